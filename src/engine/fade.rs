//! A switch that does not click.

use crate::transform::Sample;

const FADE_MS: f64 = 20.0;

#[derive(Clone, Copy)]
pub(super) struct Fade {
    length_samples: u32,
    /// From 0 for off to the length for on.
    progress: u32,
}

impl Fade {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self { length_samples: (FADE_MS / 1000.0 * sample_rate_hz) as u32, progress: 0 }
    }

    pub fn jump(&mut self, is_on: bool) {
        self.progress = if is_on { self.length_samples } else { 0 };
    }

    pub fn rests_at(&self, is_on: bool) -> bool {
        self.progress == if is_on { self.length_samples } else { 0 }
    }

    /// Moves a sample towards `is_on`, and gives the blend of two samples there. At either end that is one of them.
    pub fn step<T: Sample>(&mut self, is_on: bool, off: T, on: T) -> T {
        self.progress = match is_on {
            true => self.length_samples.min(self.progress + 1),
            false => self.progress.saturating_sub(1),
        };
        let ramp = f64::from(self.progress) / f64::from(self.length_samples);
        let share = T::cast(ramp * ramp * (3.0 - 2.0 * ramp));
        share * on + (T::one() - share) * off
    }
}
