//! Writes WAV, which turns into RF64 if it grows past 4 GiB.

use super::format::format_chunk;
use super::pcm;
use crate::io::AudioSpec;
use crate::io::encoder::Encoder;
use crate::io::error::{Result, unsupported};
use crate::io::metadata::{Metadata, push_chunk, wav_chunks};
use crate::io::quantize::Quantizer;
use crate::io::sink::Sink;

const DS64_BYTES: usize = 28;
/// A file expected to stay below this gets no room for a `ds64` chunk, and so the plainest header.
const SURELY_SMALL_BYTES: u64 = 1 << 31;

pub struct WavEncoder {
    spec: AudioSpec,
    format_chunk: Vec<u8>,
    metadata: Vec<u8>,
    /// How many of the source's own chunks `metadata` holds.
    copied_chunks: usize,
    trailer: Vec<u8>,
    data_bytes: u64,
}

impl WavEncoder {
    pub fn new(spec: AudioSpec, metadata: &Metadata) -> Self {
        Self {
            spec,
            format_chunk: format_chunk(&spec, metadata.layout),
            metadata: wav_chunks(metadata, &spec),
            copied_chunks: metadata.wav_chunks.len(),
            trailer: Vec::new(),
            data_bytes: 0,
        }
    }

    fn frame_bytes(&self) -> u64 {
        (self.spec.channels * self.spec.format.bytes()) as u64
    }

    fn expected_bytes(&self) -> Option<u64> {
        self.spec.frames.map(|frames| frames.saturating_mul(self.frame_bytes()))
    }

    /// Everything before the first sample. Its length does not depend on `data_bytes`, which is
    /// `None` to tell readers to go on to the end of the file.
    fn header(&self, data_bytes: Option<u64>) -> Result<Vec<u8>> {
        let has_ds64_room = self.expected_bytes().is_none_or(|bytes| bytes >= SURELY_SMALL_BYTES);
        let frames = data_bytes.map(|bytes| bytes / self.frame_bytes());
        let short = |size: Option<u64>| {
            size.and_then(|size| u32::try_from(size).ok()).unwrap_or(u32::MAX).to_le_bytes()
        };

        let mut bytes = b"RIFF\xff\xff\xff\xffWAVE".to_vec();
        if has_ds64_room {
            push_chunk(&mut bytes, b"JUNK", &[0; DS64_BYTES]);
        }
        push_chunk(&mut bytes, b"fmt ", &self.format_chunk);
        if self.spec.format.is_float() {
            push_chunk(&mut bytes, b"fact", &short(frames));
        }
        bytes.extend(&self.metadata);
        bytes.extend(b"data\xff\xff\xff\xff");

        let (Some(data_bytes), Some(frames)) = (data_bytes, frames) else { return Ok(bytes) };
        let length = bytes.len();
        let riff_bytes = (length - 8 + self.trailer.len()) as u64 + data_bytes.next_multiple_of(2);
        if riff_bytes < u64::from(u32::MAX) {
            bytes[4..8].copy_from_slice(&short(Some(riff_bytes)));
            bytes[length - 4..].copy_from_slice(&short(Some(data_bytes)));
        } else if has_ds64_room {
            bytes[..4].copy_from_slice(b"RF64");
            bytes[12..16].copy_from_slice(b"ds64");
            let sizes = [riff_bytes, data_bytes, frames].map(u64::to_le_bytes);
            bytes[20..44].copy_from_slice(sizes.as_flattened());
        } else {
            return Err(unsupported("it passed 4 GiB, though it was to be as long as its source"));
        }
        Ok(bytes)
    }
}

impl Encoder for WavEncoder {
    fn start(&mut self, _metadata: &Metadata, sink: &mut Sink) -> Result<()> {
        let stated_bytes = self.expected_bytes().filter(|_| !sink.is_seekable());
        Ok(sink.append(&self.header(stated_bytes)?)?)
    }

    fn encode(
        &mut self,
        samples: &[f64],
        quantizer: &mut Quantizer,
        sink: &mut Sink,
    ) -> Result<()> {
        let format = self.spec.format;
        let bytes = sink.reserve(samples.len() * format.bytes())?;
        if format.is_float() {
            pcm::encode_floats(format, samples, bytes);
        } else {
            pcm::encode_integers(format, quantizer.quantize(samples), bytes);
        }
        self.data_bytes += bytes.len() as u64;
        Ok(())
    }

    fn update_metadata(&mut self, metadata: &Metadata) {
        self.trailer.clear();
        for chunk in metadata.wav_chunks.iter().skip(self.copied_chunks) {
            push_chunk(&mut self.trailer, &chunk.id, &chunk.body);
        }
    }

    fn finish(&mut self, sink: &mut Sink) -> Result<Vec<u8>> {
        // Where the header states no size, anything after the audio would be played.
        let states_size = sink.is_seekable() || self.expected_bytes().is_some();
        if states_size && self.data_bytes % 2 == 1 {
            sink.append(&[0])?;
        }
        if sink.is_seekable() {
            sink.append(&self.trailer)?;
        }
        self.header(Some(self.data_bytes))
    }
}
