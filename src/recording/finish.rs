//! The end of a recording's way: the output stage, and the latency taken out.

use super::chunk::Chunk;
use crate::effects::Readings;
use crate::engine::Output;
use crate::transform::Sample;

/// Hum that was followed for less may have been a note.
const NOTABLE_HUM_S: f64 = 0.5;

pub(crate) struct Finish<T> {
    /// None where the engine has its own.
    output: Option<Output<T>>,
    channels: usize,
    sample_rate_hz: f64,
    latency_samples: u64,
    readings: Readings,
    hum_samples: usize,
}

impl<T: Sample> Finish<T> {
    pub(super) fn new(
        output: Option<Output<T>>,
        channels: usize,
        sample_rate_hz: f64,
        latency_samples: usize,
    ) -> Self {
        let (latency_samples, readings) = (latency_samples as u64, Readings::default());
        Self { output, channels, sample_rate_hz, latency_samples, readings, hum_samples: 0 }
    }

    /// Gives the next samples of the result.
    pub fn push(&mut self, chunks: Vec<Chunk<T>>) -> Vec<Vec<T>> {
        let frames = chunks.iter().map(Chunk::len).sum();
        let mut result: Vec<_> = (0..self.channels).map(|_| Vec::with_capacity(frames)).collect();
        for mut chunk in chunks {
            self.readings.add(&chunk.readings);
            self.hum_samples += chunk.readings.hum_hz.map_or(0, |_| chunk.len());
            if let Some(output) = &mut self.output {
                output.keep_dry(&chunk.input);
                output.mix(&mut chunk.sound);
            }
            let early =
                self.latency_samples.saturating_sub(chunk.start).min(chunk.len() as u64) as usize;
            result
                .iter_mut()
                .zip(&chunk.sound)
                .for_each(|(all, part)| all.extend_from_slice(&part[early..]));
        }
        result
    }

    pub(super) fn readings(&self) -> Readings {
        let is_notable = self.hum_samples as f64 > NOTABLE_HUM_S * self.sample_rate_hz;
        Readings { hum_hz: if is_notable { self.readings.hum_hz } else { None }, ..self.readings }
    }
}
