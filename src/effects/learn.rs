//! Measures a noise's mean spectrum.

use super::grid::{Grid, MAX_POWER, MIN_POWER};
use crate::settings::NoiseProfile;
use crate::stream::{Frame, StreamConfig};
use crate::transform::{Buffer, Planes, Sample};

/// Why no profile could be learned.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LearnError {
    /// Not even one whole window of audio was given.
    #[error(
        "the noise is too short to learn from: it must last at least {min_ms:.0} ms, and a second or more is best"
    )]
    #[non_exhaustive]
    TooShort {
        /// The length of the window.
        min_ms: f64,
    },
}

/// Makes a [`NoiseProfile`] from the frames of an [`Analyzer`](crate::Analyzer).
///
/// It passes over digital silence and the frames that reach back before the stream's start, because
/// they would make the noise seem quieter than it is. For the same reason, do not flush the analyzer into it.
pub struct ProfileLearner {
    grid: Grid,
    power_sum: Planes<f64>,
    sounding_frames: u64,
    has_whole_frame: bool,
    power: Planes<f32>,
}

impl ProfileLearner {
    /// A learner for frames of this stream.
    pub fn new(config: &StreamConfig) -> Self {
        let grid = Grid::new(config);
        Self {
            power_sum: Planes::new(grid.channels(), grid.bins()),
            sounding_frames: 0,
            has_whole_frame: false,
            power: grid.planes(),
            grid,
        }
    }

    /// Measures one frame, without allocating. A frame of another stream is passed over.
    pub fn add<T: Sample>(&mut self, frame: &Frame<T>) {
        if !self.grid.fits(frame) || !self.grid.is_whole_frame(frame.index()) {
            return;
        }
        self.has_whole_frame = true;
        self.grid.measure_frame(frame, &mut self.power);
        if self.power.iter().flat_map(Buffer::as_slice).any(|&power| power > MIN_POWER) {
            self.sounding_frames += 1;
            for (sums, power) in self.power_sum.iter_mut().zip(self.power.iter()) {
                sums.iter_mut()
                    .zip(power.iter())
                    .for_each(|(sum, &power)| *sum += f64::from(power));
            }
        }
    }

    /// The profile of the frames so far. That of digital silence removes nothing.
    pub fn finish(&self) -> Result<NoiseProfile, LearnError> {
        if !self.has_whole_frame {
            let config = self.grid.config;
            let min_ms =
                1000.0 * config.transform().window_length() as f64 / config.sample_rate_hz();
            return Err(LearnError::TooShort { min_ms });
        }
        let mut mean_power = self.grid.planes();
        self.write_mean(&mut mean_power);
        Ok(profile_from_power(&self.grid, &mean_power))
    }

    pub(super) fn has_heard_sound(&self) -> bool {
        self.sounding_frames > 0
    }

    pub(super) fn write_mean(&self, mean_power: &mut Planes<f32>) {
        let frames = self.sounding_frames.max(1) as f64;
        for (means, sums) in mean_power.iter_mut().zip(self.power_sum.iter()) {
            means
                .iter_mut()
                .zip(sums.iter())
                .for_each(|(mean, sum)| *mean = ((sum / frames) as f32).max(MIN_POWER));
        }
    }

    pub(super) fn restart(&mut self) {
        self.power_sum.fill(0.0);
        self.sounding_frames = 0;
        self.has_whole_frame = false;
    }
}

pub(super) fn profile_from_power(grid: &Grid, power: &Planes<f32>) -> NoiseProfile {
    let densities = |power: &Buffer<f32>| {
        power.iter().map(|&power| f64::from(power) / grid.power_per_density()).collect()
    };
    NoiseProfile::from_densities(
        grid.frequencies_hz[0].into(),
        grid.step_hz.into(),
        power.iter().map(densities).collect(),
    )
}

pub(super) fn power_from_profile(grid: &Grid, profile: &NoiseProfile) -> Planes<f32> {
    let mut planes = grid.planes();
    for (channel, power) in planes.iter_mut().enumerate() {
        let densities =
            profile.densities(channel, grid.channels(), &grid.frequencies_hz, grid.step_hz.into());
        for (power, density) in power.iter_mut().zip(densities) {
            *power = ((density * grid.power_per_density()) as f32).clamp(MIN_POWER, MAX_POWER);
        }
    }
    planes
}
