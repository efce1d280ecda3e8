//! Gives a reading the pauses that a publisher asks for: quiet, never dead silent, and long enough at both ends.

use crate::effects::math::{db_to_gain, lerp};
use crate::loudness::FloorMeter;

/// Meters cut their blocks elsewhere, and a codec adds a little.
const SPARE_S: f64 = 0.3;
const SPARE_DB: f64 = 8.0;
const BED_DBFS: f32 = -76.0;
const BED_HZ: f32 = 1000.0;
/// As a power against the floor: a block is a pause if it and its neighbours lie below this.
const PAUSE: f32 = 6.0;
const MOST_LOWERING_DB: f64 = 20.0;

#[derive(Clone)]
pub(crate) struct RoomTone {
    /// To add before and after.
    pub frames: [usize; 2],
    /// The gain at the start of each of the floor meter's blocks.
    gains: Vec<f32>,
    block_frames: usize,
    done_frames: usize,
    random: fastrand::Rng,
    step: f32,
    bed: f32,
}

impl RoomTone {
    /// For a sound that is to get `gain_db`, and then at least `least_s` at each end and at most this floor.
    pub fn plan(
        meter: &FloorMeter,
        gain_db: f64,
        (least_s, most_dbfs): (f64, f64),
        sample_rate_hz: f64,
    ) -> Self {
        let floor_dbfs = meter.floor_dbfs().unwrap_or(-200.0);
        let lowered = db_to_gain(
            -(floor_dbfs + gain_db + SPARE_DB - most_dbfs).clamp(0.0, MOST_LOWERING_DB) as f32,
        );
        let is_pause = |at: usize| {
            let around = &meter.powers[at.saturating_sub(1)..meter.powers.len().min(at + 1)];
            around.iter().all(|&it| it < PAUSE * db_to_gain(2.0 * floor_dbfs as f32))
        };
        let missing =
            |had_s: f64| if had_s < least_s + SPARE_S { least_s + SPARE_S - had_s } else { 0.0 };
        Self {
            frames: meter
                .ends_s()
                .unwrap_or_default()
                .map(|it| (missing(it) * sample_rate_hz) as usize),
            gains: (0..=meter.powers.len())
                .map(|at| if is_pause(at) { lowered } else { 1.0 })
                .collect(),
            block_frames: (FloorMeter::BLOCK_S * sample_rate_hz) as usize,
            done_frames: 0,
            random: fastrand::Rng::with_seed(1),
            step: std::f32::consts::TAU * BED_HZ / sample_rate_hz as f32,
            bed: 0.0,
        }
    }

    /// Lowers the pauses of the sound's next block, and lays soft noise under it.
    pub fn process(&mut self, block: &mut [Vec<f32>]) {
        let gain_at = |index: usize| self.gains[index.min(self.gains.len() - 1)];
        for samples in &mut *block {
            for (sample, at) in samples.iter_mut().zip(self.done_frames..) {
                let (index, place) = (
                    at / self.block_frames,
                    (at % self.block_frames) as f32 / self.block_frames as f32,
                );
                *sample *=
                    lerp(gain_at(index), gain_at(index + 1), place * place * (3.0 - 2.0 * place));
            }
        }
        self.done_frames += block[0].len();
        self.add_bed(block);
    }

    /// What goes before the sound at 0, and after it at 1.
    pub fn end(&mut self, which: usize, channels: usize) -> Vec<Vec<f32>> {
        let mut block = vec![vec![0.0; self.frames[which]]; channels];
        self.add_bed(&mut block);
        block
    }

    fn add_bed(&mut self, block: &mut [Vec<f32>]) {
        // Uniform noise of this width has unit power after the low-pass.
        let width = db_to_gain(BED_DBFS) * (12.0 * (2.0 - self.step) / self.step).sqrt();
        for n in 0..block[0].len() {
            self.bed = lerp(self.bed, width * (self.random.f32() - 0.5), self.step);
            block.iter_mut().for_each(|samples| samples[n] += self.bed);
        }
    }
}
