//! Reads a file at a rate other than its own.

use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters};

use super::AudioReader;
use super::error::{FileError, unsupported};
use crate::Sample;

const CHUNK_FRAMES: usize = 1024;
/// The engine's highest rate over its lowest. It bounds the buffers.
const MAX_RATIO: f64 = 48.0;

/// A file at a chosen rate, aligned in time and followed by endless silence, as a sidechain needs.
pub struct ResamplingReader {
    reader: AudioReader,
    /// `None` if the file has the chosen rate already.
    resampler: Option<Async<f64>>,
    input: Vec<Vec<f64>>,
    output: Vec<Vec<f64>>,
    /// The next frame of `output`. It starts ahead by the resampler's delay.
    position: usize,
    available: usize,
    ended: bool,
}

impl ResamplingReader {
    /// Fails if the rates are more than 48 times apart.
    pub fn new(reader: AudioReader, sample_rate_hz: u32) -> Result<Self, FileError> {
        let spec = reader.spec();
        let ratio = f64::from(sample_rate_hz) / f64::from(spec.sample_rate_hz);
        let refusal = || {
            let reason = format!(
                "its rate of {} Hz is too far from {sample_rate_hz} Hz to convert",
                spec.sample_rate_hz
            );
            FileError::reading(None, unsupported(reason))
        };
        if !(1.0 / MAX_RATIO..=MAX_RATIO).contains(&ratio) {
            return Err(refusal());
        }
        let resampler = (spec.sample_rate_hz != sample_rate_hz)
            .then(|| {
                let sinc = SincInterpolationParameters::default();
                Async::new_sinc(ratio, 1.0, &sinc, CHUNK_FRAMES, spec.channels, FixedAsync::Input)
            })
            .transpose()
            .map_err(|_| refusal())?;
        let output_frames = resampler.as_ref().map_or(CHUNK_FRAMES, Resampler::output_frames_max);
        Ok(Self {
            input: vec![vec![0.0; CHUNK_FRAMES]; spec.channels],
            output: vec![vec![0.0; output_frames]; spec.channels],
            // Rubato states one frame more than its output lags.
            position: resampler.as_ref().map_or(0, |sinc| sinc.output_delay().saturating_sub(1)),
            available: 0,
            ended: false,
            reader,
            resampler,
        })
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
        assert_eq!(channels.len(), self.output.len(), "one buffer per channel");
        let wanted = channels.iter_mut().map(|channel| channel.as_mut().len()).min().unwrap_or(0);
        let mut filled = 0;
        while filled < wanted {
            while self.position >= self.available {
                self.position -= self.available;
                self.available = self.convert_chunk()?;
            }
            let frames = (self.available - self.position).min(wanted - filled);
            for (channel, converted) in channels.iter_mut().zip(&self.output) {
                let samples = &mut channel.as_mut()[filled..filled + frames];
                for (sample, converted) in samples.iter_mut().zip(&converted[self.position..]) {
                    *sample = T::cast(*converted);
                }
            }
            self.position += frames;
            filled += frames;
        }
        Ok(())
    }

    fn convert_chunk(&mut self) -> Result<usize, FileError> {
        let frames = self.reader.read(&mut self.input)?;
        self.ended = frames == 0;
        for channel in &mut self.input {
            channel[frames..].fill(0.0);
        }
        let Some(resampler) = &mut self.resampler else {
            std::mem::swap(&mut self.input, &mut self.output);
            return Ok(CHUNK_FRAMES);
        };
        const SIZED: &str = "the buffers were sized for this resampler";
        let (channels, capacity) = (self.output.len(), self.output[0].len());
        let input = SequentialSliceOfVecs::new(&self.input, channels, CHUNK_FRAMES).expect(SIZED);
        let mut output =
            SequentialSliceOfVecs::new_mut(&mut self.output, channels, capacity).expect(SIZED);
        Ok(resampler.process_into_buffer(&input, &mut output, None).expect(SIZED).1)
    }
}
