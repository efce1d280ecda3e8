//! The end of a recording's way: the leveller, the output stage, and the latency taken out.

use super::chunk::Chunk;
use super::level::PlannedLeveller;
use super::observations::Loss;
use super::voiceless::Voiceless;
use crate::effects::Readings;
use crate::engine::Output;
use crate::stream::StreamConfig;
use crate::transform::Sample;

/// Hum that was followed for less may have been a note.
const NOTABLE_HUM_S: f64 = 0.5;

pub(crate) struct Finish<T> {
    /// Each is None where the engine has its own.
    leveller: Option<PlannedLeveller<T>>,
    output: Option<Output<T>>,
    config: StreamConfig,
    latency_samples: u64,
    readings: Readings,
    hum_samples: usize,
    voiceless: Voiceless,
}

impl<T: Sample> Finish<T> {
    pub(super) fn new(
        config: &StreamConfig,
        leveller: Option<PlannedLeveller<T>>,
        output: Option<Output<T>>,
        latency_samples: usize,
    ) -> Self {
        let (latency_samples, readings, voiceless) =
            (latency_samples as u64, Readings::default(), Voiceless::default());
        Self {
            leveller,
            output,
            config: *config,
            latency_samples,
            readings,
            hum_samples: 0,
            voiceless,
        }
    }

    /// Gives the next samples of the result.
    pub fn push(&mut self, mut chunks: Vec<Chunk<T>>) -> Vec<Vec<T>> {
        for chunk in &chunks {
            self.readings.add(&chunk.readings);
            self.hum_samples += chunk.readings.hum_hz.map_or(0, |_| chunk.len());
            self.voiceless.hear(chunk, self.config.sample_rate_hz());
        }
        if let Some(leveller) = &mut self.leveller {
            chunks = chunks.into_iter().flat_map(|chunk| leveller.push(chunk)).collect();
        }
        self.mix(chunks)
    }

    pub(super) fn finish(&mut self) -> Vec<Vec<T>> {
        let chunks = self.leveller.as_mut().map_or(Vec::new(), PlannedLeveller::finish);
        self.mix(chunks)
    }

    fn mix(&mut self, chunks: Vec<Chunk<T>>) -> Vec<Vec<T>> {
        let frames = chunks.iter().map(Chunk::len).sum();
        let mut result: Vec<_> =
            (0..self.config.channels()).map(|_| Vec::with_capacity(frames)).collect();
        for mut chunk in chunks {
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
        let is_notable = self.hum_samples as f64 > NOTABLE_HUM_S * self.config.sample_rate_hz();
        let level_range_db =
            self.leveller.as_ref().map_or(self.readings.level_range_db, |it| it.plan.range_db);
        Readings {
            hum_hz: if is_notable { self.readings.hum_hz } else { None },
            level_range_db,
            ..self.readings
        }
    }

    pub(super) fn loss(&self) -> Option<Loss> {
        self.voiceless.loss()
    }
}
