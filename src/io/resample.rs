//! Reads a file at a rate other than its own.

use super::error::FileError;
use super::interleave::{BATCH_SAMPLES, deinterleave};
use super::rate::RateConverter;
use super::reader::AudioReader;
use crate::Sample;

/// A file at a chosen rate, aligned in time and followed by endless silence, as a sidechain needs.
pub struct ResamplingReader {
    reader: AudioReader,
    converter: RateConverter,
    converted: Vec<f64>,
    ended: bool,
}

impl ResamplingReader {
    /// Fails if the rates are more than 48 times apart.
    pub fn new(reader: AudioReader, sample_rate_hz: u32) -> Result<Self, FileError> {
        let spec = reader.spec();
        let converter = RateConverter::new(spec.sample_rate_hz, sample_rate_hz, spec.channels)
            .map_err(|kind| FileError::reading(None, kind))?;
        Ok(Self { reader, converter, converted: Vec::new(), ended: false })
    }

    /// The file itself, for its spec and warnings.
    pub fn source(&self) -> &AudioReader {
        &self.reader
    }

    /// Whether the file has run out.
    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// Fills one buffer per channel, up to the length of the shortest.
    ///
    /// # Panics
    /// If the number of buffers is not the number of channels.
    pub fn fill<T: Sample>(&mut self, channels: &mut [impl AsMut<[T]>]) -> Result<(), FileError> {
        let count = self.reader.spec().channels;
        assert_eq!(channels.len(), count, "one buffer per channel");
        let frames = channels.iter_mut().map(|channel| channel.as_mut().len()).min().unwrap_or(0);
        while self.converted.len() < frames * count {
            let samples = self.reader.take_interleaved()?;
            self.ended = samples.is_empty();
            if self.ended {
                self.converter.push(&vec![0.0; BATCH_SAMPLES / count * count], &mut self.converted);
            } else {
                self.converter.push(samples, &mut self.converted);
            }
        }
        deinterleave(&self.converted[..frames * count], channels, 0);
        self.converted.drain(..frames * count);
        Ok(())
    }
}
