//! FLAC output. flac-codec encodes the blocks. The stream around them is written here, so that it
//! can go to a pipe, takes constant memory, and plays after a crash.

use std::num::NonZero;

use crc::{CRC_16_UMTS, Crc, Table};
use flac_codec::encode::{FlacStreamWriter, Options};
use flac_codec::metadata::Streaminfo;
use flac_codec::stream::{FrameHeader, FrameNumber};

use super::encoder::Encoder;
use super::error::{FileErrorKind, Result, unsupported};
use super::metadata::{Metadata, flac_blocks};
use super::quantize::Quantizer;
use super::sink::Sink;
use super::spec::AudioSpec;

const BLOCK_FRAMES: usize = 4096;
const MAX_CHANNELS: usize = 8;
const MAX_SAMPLE_RATE_HZ: u32 = (1 << 20) - 1;
/// Blocks are encoded at this rate, since flac-codec's block writer refuses unusual ones.
const STAND_IN_RATE_HZ: u32 = 48_000;
/// Below this, flac-codec may cut a block into partitions shorter than its predictor, which is illegal.
const MIN_PARTITIONED_FRAMES: usize = 64;
static BLOCK_CRC: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_UMTS);

pub struct FlacEncoder {
    spec: AudioSpec,
    info: Streaminfo,
    checksum: md5::Context,
    pending: Vec<i32>,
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
        let info = Streaminfo {
            minimum_block_size: BLOCK_FRAMES as u16,
            maximum_block_size: BLOCK_FRAMES as u16,
            minimum_frame_size: None,
            maximum_frame_size: None,
            sample_rate: rate_hz,
            channels: (channels as u8).try_into().map_err(encoder_failed)?,
            bits_per_sample: spec.format.bits().try_into().map_err(encoder_failed)?,
            total_samples: None,
            md5: None,
        };
        Ok(Self { spec, info, checksum: md5::Context::new(), pending: Vec::new(), frames: 0 })
    }

    /// The signature and the STREAMINFO block. Zeros stand for what is not known.
    fn header(&self, md5: [u8; 16]) -> Vec<u8> {
        let mut bytes = b"fLaC\0\0\0\x22".to_vec();
        bytes.extend([(BLOCK_FRAMES as u16).to_be_bytes(); 2].as_flattened());
        for size in [self.info.minimum_frame_size, self.info.maximum_frame_size] {
            bytes.extend(&size.map_or(0, NonZero::get).to_be_bytes()[1..]);
        }
        let packed = u64::from(self.spec.sample_rate_hz) << 44
            | (self.spec.channels as u64 - 1) << 41
            | u64::from(self.spec.format.bits() - 1) << 36
            | if self.frames < 1 << 36 { self.frames } else { 0 };
        bytes.extend(packed.to_be_bytes());
        bytes.extend(md5);
        bytes
    }

    /// Encodes `samples` as a stream of their own, then gives the block its true number and rate.
    fn block(&self, samples: &[i32]) -> std::result::Result<Vec<u8>, flac_codec::Error> {
        let is_short = samples.len() < MIN_PARTITIONED_FRAMES * self.spec.channels;
        let options = Options::default()
            .fast_channel_correlation(true)
            .max_partition_order(if is_short { 0 } else { 5 })
            .unwrap_or_default();
        let mut lone = Vec::new();
        let (channels, bits) = (self.info.channels.get(), self.spec.format.bits());
        FlacStreamWriter::new(&mut lone, options).write(
            STAND_IN_RATE_HZ,
            channels,
            bits,
            samples,
        )?;

        let mut body = &lone[..lone.len() - size_of::<u16>()];
        let header = FrameHeader {
            frame_number: FrameNumber(self.frames / BLOCK_FRAMES as u64),
            sample_rate: self.spec.sample_rate_hz.try_into()?,
            ..FrameHeader::read_subset(&mut body)?
        };
        let mut block = Vec::new();
        header.write(&mut block, &self.info)?;
        block.extend(body);
        block.extend(BLOCK_CRC.checksum(&block).to_be_bytes());
        Ok(block)
    }

    fn encode_block(&mut self, count: usize, sink: &mut Sink) -> Result<()> {
        let samples = &self.pending[..count];
        let block = self.block(samples).map_err(encoder_failed)?;
        let width = self.spec.format.bytes();
        let mut bytes = Vec::with_capacity(count * size_of::<i32>());
        for sample in samples {
            bytes.extend(sample.to_le_bytes());
            bytes.truncate(bytes.len() - (size_of::<i32>() - width));
        }
        self.checksum.consume(bytes);
        self.pending.drain(..count);
        self.frames += (count / self.spec.channels) as u64;

        let size = NonZero::new(block.len() as u32);
        self.info.minimum_frame_size = self.info.minimum_frame_size.or(size).min(size);
        self.info.maximum_frame_size = self.info.maximum_frame_size.max(size);
        Ok(sink.append(&block)?)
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
        Ok(self.header(self.checksum.clone().finalize().0))
    }
}
