//! A guess at the noise from the shape of the spectrum, for the moments before the tracker can be trusted.
//!
//! A stream may start on hiss or on a word, and time has not told them apart yet. But hiss is level or falls
//! gently, whereas a vowel falls steeply and a sibilant rises. So what lies under a gentle line is taken for noise.

use std::ops::Range;

use super::neighbours::Neighbours;
use crate::effects::grid::Grid;
use crate::effects::math::{max, min};
use crate::transform::Buffer;

const RADIUS_HZ: f32 = 450.0;
/// The line rests on these frequencies, which low cuts and codecs spare.
const SUPPORT_HZ: Range<f32> = 400.0..7000.0;
/// It rises towards the bass as pink noise does, down to here.
const LOWEST_HZ: f32 = 150.0;
/// The least of several means is below their own mean.
const MARGIN: f32 = 2.0;
/// The guess rises no faster than this, so that a word does not pull it up.
const RISE_PER_MS: f32 = 0.01;

pub(super) struct Opening {
    radius_bins: usize,
    support: Range<usize>,
    level: Buffer<f32>,
    line: Buffer<f32>,
    guess: Buffer<f32>,
}

impl Opening {
    pub fn new(grid: &Grid) -> Self {
        Self {
            radius_bins: ((RADIUS_HZ / grid.step_hz).round() as usize).max(3),
            support: grid.bins_between(SUPPORT_HZ),
            level: grid.buffer(),
            line: grid.buffer(),
            guess: grid.buffer(),
        }
    }

    /// Raises `noise` to `share` of the guess. Until the tracker has settled, each frame stands alone.
    pub fn raise(
        &mut self,
        grid: &Grid,
        power: &[f32],
        has_settled: bool,
        share: f32,
        neighbours: &mut Neighbours,
        noise: &mut [f32],
    ) {
        neighbours.load(power).mean(self.radius_bins, &mut self.level);
        let mut least_pink = f32::MAX;
        for (k, (line, &level)) in self.line.iter_mut().zip(self.level.iter()).enumerate().rev() {
            let hz = max(grid.frequencies_hz[k], LOWEST_HZ);
            if self.support.contains(&k) {
                least_pink = min(least_pink, level * hz);
            }
            *line = least_pink / hz;
        }
        let (mut least, growth) = (f32::MAX, 1.0 + RISE_PER_MS * grid.hop_ms);
        for (k, (guess, noise)) in self.guess.iter_mut().zip(noise).enumerate() {
            if self.support.contains(&k) {
                least = min(least, self.level[k]);
            }
            let now = min(1.3 * self.level[k], MARGIN * min(min(least, self.line[k]), 1e30));
            *guess = if has_settled { min(now, *guess * growth) } else { now };
            *noise = max(*noise, share * *guess);
        }
    }
}
