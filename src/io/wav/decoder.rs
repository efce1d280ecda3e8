//! Reads the audio of a WAV file.

use std::io::{self, Read};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::chunks::{Header, read_header, read_trailer};
use super::format::{Encoding, Format, encoding_name};
use super::pcm;
use crate::io::decoder::{Decoder, Discovered};
use crate::io::error::{Result, unsupported};
use crate::io::input::Input;
use crate::io::interleave::BATCH_SAMPLES;
use crate::io::metadata::ByteOrder;
use crate::io::sniff::Container;
use crate::io::{AudioSpec, ReadWarning, compressed};

/// Holds the largest block, whose size is a 16-bit number, twice over.
const BUFFER_BYTES: usize = 128 * 1024;

struct WavDecoder {
    input: Input,
    header: Header,
    /// `None` for plain samples.
    codec: Option<Box<dyn AudioDecoder>>,
    batch_blocks: usize,
    buffer: Vec<u8>,
    unread: Range<usize>,
    bytes_left: u64,
}

/// A WAV file whose header is in order.
pub enum Wav {
    Readable(Box<dyn Decoder>),
    /// Says which encoding it is in.
    Foreign(String),
}

pub fn open(mut input: Input, discovered: &mut Discovered) -> Result<Wav> {
    let header = read_header(&mut input, discovered)?;
    let format = header.format;
    let bytes_left = header.data_bytes.unwrap_or(u64::MAX);
    let batch_blocks = (BATCH_SAMPLES / (format.block_frames * format.spec.channels)).max(1);
    let codec = match format.encoding {
        Encoding::Linear { .. } | Encoding::Wide => None,
        Encoding::Coded(codec) => Some(make_codec(codec, &format, batch_blocks)?),
        Encoding::Mpeg => {
            let frames = Input::stream(input.take(bytes_left));
            return compressed::open(frames, Container::Mpeg, discovered).map(Wav::Readable);
        }
        Encoding::Foreign(tag) => {
            let name = encoding_name(tag);
            return Ok(Wav::Foreign(format!("it is a WAV file in {name} (format {tag:#06x})")));
        }
    };
    let buffer = vec![0; BUFFER_BYTES];
    Ok(Wav::Readable(Box::new(WavDecoder {
        input,
        header,
        codec,
        batch_blocks,
        buffer,
        unread: 0..0,
        bytes_left,
    })))
}

fn make_codec(
    codec: AudioCodecId,
    format: &Format,
    batch_blocks: usize,
) -> Result<Box<dyn AudioDecoder>> {
    let mut parameters = AudioCodecParameters::new();
    parameters
        .for_codec(codec)
        .with_sample_rate(format.spec.sample_rate_hz)
        .with_channels(Channels::Discrete(format.spec.channels as u16))
        .with_frames_per_block(format.block_frames as u64)
        .with_max_frames_per_packet((format.block_frames * batch_blocks) as u64);
    symphonia::default::get_codecs()
        .make_audio_decoder(&parameters, &Default::default())
        .map_err(|cause| unsupported(cause.to_string()))
}

impl WavDecoder {
    /// Reads until a whole block is buffered or the audio ends.
    fn refill(&mut self, discovered: &mut Discovered) -> Result<()> {
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        while self.unread.end < self.header.format.block_bytes && self.bytes_left > 0 {
            let room = ((BUFFER_BYTES - self.unread.end) as u64).min(self.bytes_left) as usize;
            match self.input.read(&mut self.buffer[self.unread.end..][..room]) {
                Ok(0) => {
                    if self.header.data_bytes.is_some() {
                        discovered.warnings.add(ReadWarning::CutShort);
                    }
                    self.bytes_left = 0;
                }
                Ok(count) => {
                    self.unread.end += count;
                    self.bytes_left -= count as u64;
                    if self.bytes_left == 0 && self.input.length().is_none() {
                        read_trailer(&mut self.input, &self.header, discovered)?;
                    }
                }
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause.into()),
            }
        }
        Ok(())
    }
}

impl Decoder for WavDecoder {
    fn spec(&self) -> AudioSpec {
        let format = &self.header.format;
        AudioSpec {
            frames: self.header.data_bytes.map(|bytes| format.frames_in(bytes)),
            ..format.spec
        }
    }

    fn exact_frames(&self) -> Option<u64> {
        self.input.length().and(self.spec().frames)
    }

    fn decode(&mut self, interleaved: &mut Vec<f64>, discovered: &mut Discovered) -> Result<()> {
        let format = self.header.format;
        if self.unread.len() < format.block_bytes {
            self.refill(discovered)?;
        }
        let count = match (self.unread.len() / format.block_bytes).min(self.batch_blocks) {
            0 => self.unread.len(),
            blocks => blocks * format.block_bytes,
        };
        let bytes = &mut self.buffer[self.unread.start..][..count];
        self.unread.start += count;
        let samples = format.frames_in(count as u64) as usize * format.spec.channels;

        match &mut self.codec {
            Some(codec) if samples > 0 => {
                let blocks = count.div_ceil(format.block_bytes);
                let mut padded = bytes.to_vec();
                padded.resize(blocks * format.block_bytes, 0);
                let frames = Duration::new((blocks * format.block_frames) as u64);
                let packet = Packet::new(0, Timestamp::new(0), frames, padded);
                // Symphonia's ADPCM arithmetic overflows on damaged blocks, which panics in debug builds.
                let decoded = catch_unwind(AssertUnwindSafe(|| {
                    codec.decode(&packet).map(|audio| audio.copy_to_vec_interleaved(interleaved))
                }));
                if !matches!(decoded, Ok(Ok(()))) {
                    discovered.warnings.add(ReadWarning::DamagedAudio);
                    interleaved.clear();
                }
                interleaved.resize(samples, 0.0);
            }
            _ => {
                let width = format.block_bytes / format.spec.channels;
                if self.header.order == ByteOrder::Big {
                    bytes.chunks_exact_mut(width).for_each(<[u8]>::reverse);
                }
                if format.encoding == (Encoding::Linear { padded: true })
                    && bytes.iter().step_by(width).any(|lowest| *lowest != 0)
                {
                    discovered.warnings.add(ReadWarning::DataInPadding);
                }
                interleaved.resize(samples, 0.0);
                match format.encoding {
                    Encoding::Wide => pcm::decode_wide(width, bytes, interleaved),
                    _ => pcm::decode(format.spec.format, bytes, interleaved),
                }
            }
        }
        Ok(())
    }
}
