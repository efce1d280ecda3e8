//! Sound at a rate other than its own.

use super::error::FileError;
use super::interleave::{BATCH_SAMPLES, deinterleave, interleave};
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

/// Converts planar blocks. The result is in time with the input, and lasts as long.
pub struct Resampler {
    converter: RateConverter,
    channels: usize,
    interleaved: Vec<f64>,
    converted: Vec<f64>,
}

impl Resampler {
    /// Fails if the rates are more than 48 times apart.
    pub fn new(from_hz: u32, to_hz: u32, channels: usize) -> Result<Self, FileError> {
        let converter = RateConverter::new(from_hz, to_hz, channels)
            .map_err(|kind| FileError::reading(None, kind))?;
        Ok(Self { converter, channels, interleaved: Vec::new(), converted: Vec::new() })
    }

    pub fn push<T: Sample>(&mut self, block: &[Vec<T>]) -> Vec<Vec<T>> {
        interleave(block, 0..block[0].len(), &mut self.interleaved);
        self.converter.push(&self.interleaved, &mut self.converted);
        self.take()
    }

    pub fn finish<T: Sample>(mut self) -> Vec<Vec<T>> {
        self.converter.finish(&mut self.converted);
        self.take()
    }

    fn take<T: Sample>(&mut self) -> Vec<Vec<T>> {
        let mut block = vec![vec![T::zero(); self.converted.len() / self.channels]; self.channels];
        deinterleave(&self.converted, &mut block, 0);
        self.converted.clear();
        block
    }
}
