//! FLAC output. flacenc encodes the blocks; the stream around them is written here, because
//! flacenc's own holds the whole file in memory.

use flacenc::bitsink::ByteSink;
use flacenc::component::{BitRepr, StreamInfo};
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};

use super::AudioSpec;
use super::error::{FileErrorKind, Result, unsupported};
use super::metadata::{Metadata, flac_blocks};
use super::quantize::Quantizer;
use super::sink::Sink;
use super::writer::Encoder;

const BLOCK_FRAMES: usize = 4096;
const MAX_CHANNELS: usize = 8;
const MAX_SAMPLE_RATE_HZ: u32 = (1 << 20) - 1;
const FLACENC_MAX_RATE_HZ: u32 = 96_000;
/// No block header can state this rate, so flacenc makes the blocks refer to the stream's header,
/// which holds the true one. That is how rates above its own limit are written.
const UNSTATED_RATE_HZ: u32 = 95_999;

pub struct FlacEncoder {
    spec: AudioSpec,
    config: Verified<flacenc::config::Encoder>,
    info: StreamInfo,
    block: FrameBuf,
    checksum: Context,
    pending: Vec<i32>,
    encoded: ByteSink,
    frames: u64,
}

fn encoder_failed(cause: impl std::fmt::Display) -> FileErrorKind {
    unsupported(format!("the FLAC encoder refused: {cause}"))
}

impl FlacEncoder {
    pub fn new(spec: AudioSpec) -> Result<Self> {
        let AudioSpec { channels, sample_rate_hz: rate_hz, .. } = spec;
        if channels > MAX_CHANNELS || rate_hz > MAX_SAMPLE_RATE_HZ {
            return Err(unsupported(format!(
                "FLAC holds up to {MAX_CHANNELS} channels and {MAX_SAMPLE_RATE_HZ} Hz, \
                 not {channels} channels at {rate_hz} Hz; use .wav"
            )));
        }
        let block_rate_hz = if rate_hz > FLACENC_MAX_RATE_HZ { UNSTATED_RATE_HZ } else { rate_hz };
        let bits = spec.format.bits() as usize;
        let config = flacenc::config::Encoder::default().into_verified();
        Ok(Self {
            spec,
            config: config.map_err(|(_, cause)| encoder_failed(cause))?,
            info: StreamInfo::new(block_rate_hz as usize, channels, bits)
                .map_err(encoder_failed)?,
            block: FrameBuf::with_size(channels, BLOCK_FRAMES).map_err(encoder_failed)?,
            checksum: Context::new(bits, channels),
            pending: Vec::new(),
            encoded: ByteSink::new(),
            frames: 0,
        })
    }

    /// The signature and the STREAMINFO block. Zeros stand for what is not known.
    fn header(&self, md5: [u8; 16]) -> Vec<u8> {
        let mut bytes = b"fLaC\0\0\0\x22".to_vec();
        bytes.extend([(BLOCK_FRAMES as u16).to_be_bytes(); 2].as_flattened());
        for size in [self.info.min_frame_size(), self.info.max_frame_size()] {
            let size = if self.frames == 0 { 0 } else { size as u32 };
            bytes.extend(&size.to_be_bytes()[1..]);
        }
        let packed = u64::from(self.spec.sample_rate_hz) << 44
            | (self.spec.channels as u64 - 1) << 41
            | u64::from(self.spec.format.bits() - 1) << 36
            | if self.frames < 1 << 36 { self.frames } else { 0 };
        bytes.extend(packed.to_be_bytes());
        bytes.extend(md5);
        bytes
    }

    fn encode_block(&mut self, samples: usize, sink: &mut Sink) -> Result<()> {
        (&mut self.block, &mut self.checksum)
            .fill_interleaved(&self.pending[..samples])
            .map_err(encoder_failed)?;
        self.pending.drain(..samples);
        let index = (self.frames / BLOCK_FRAMES as u64) as usize;
        let block = flacenc::encode_fixed_size_frame(&self.config, &self.block, index, &self.info)
            .map_err(encoder_failed)?;
        self.info.update_frame_info(&block);
        self.frames += (samples / self.spec.channels) as u64;
        self.encoded.clear();
        block.write(&mut self.encoded).map_err(encoder_failed)?;
        Ok(sink.append(self.encoded.as_slice())?)
    }
}

impl Encoder for FlacEncoder {
    fn start(&mut self, metadata: &Metadata, sink: &mut Sink) -> Result<()> {
        sink.append(&self.header([0; 16]))?;
        Ok(sink.append(&flac_blocks(metadata, &self.spec))?)
    }

    fn encode(
        &mut self,
        samples: &[f64],
        quantizer: &mut Quantizer,
        sink: &mut Sink,
    ) -> Result<()> {
        self.pending.extend(quantizer.quantize(samples));
        let block_samples = BLOCK_FRAMES * self.spec.channels;
        while self.pending.len() >= block_samples {
            self.encode_block(block_samples, sink)?;
        }
        Ok(())
    }

    fn finish(&mut self, sink: &mut Sink) -> Result<Vec<u8>> {
        if !self.pending.is_empty() {
            self.encode_block(self.pending.len(), sink)?;
        }
        Ok(self.header(self.checksum.md5_digest()))
    }
}
