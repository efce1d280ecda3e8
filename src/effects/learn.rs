//! Measures a noise's mean spectrum.

use super::grid::{Grid, MAX_POWER, MIN_POWER};
use super::math::lerp;
use crate::settings::NoiseProfile;
use crate::stream::{Frame, StreamConfig};
use crate::transform::{Buffer, Planes, Sample};

/// Speech comes and goes in at least one of these bands, whatever noise fills the others.
const BAND_EDGES_HZ: [f32; 4] = [200.0, 800.0, 2000.0, 5000.0];
/// Long enough to even out the chance changes of a noise, and shorter than a syllable.
const LEVEL_MS: f32 = 50.0;
/// How far a band's mean power may lie above the mean of its level in decibels.
const UNSTEADY_DB: f64 = 2.0;

/// One band's power over time.
#[derive(Clone, Copy, Default)]
struct Swing {
    smoothed: f32,
    sum: f64,
    log_sum: f64,
}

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
    swings: [Swing; BAND_EDGES_HZ.len() - 1],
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
            swings: Default::default(),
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
            self.follow_swings();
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

    /// Whether the sound so far kept its level, as a noise does. If not, it holds speech or clatter, and
    /// the profile would take away too much.
    pub fn is_steady(&self) -> bool {
        let frames = self.sounding_frames as f64;
        let excess_db =
            |swing: &Swing| 10.0 * ((swing.sum / frames).log10() - swing.log_sum / frames);
        !self.has_heard_sound() || self.swings.iter().all(|swing| excess_db(swing) < UNSTEADY_DB)
    }

    fn follow_swings(&mut self) {
        let step = self.grid.step_for_ms(LEVEL_MS).max(1.0 / self.sounding_frames as f32);
        for (swing, edges) in self.swings.iter_mut().zip(BAND_EDGES_HZ.windows(2)) {
            let bins = self.grid.bins_between(edges[0]..edges[1]);
            let power: f32 = self.power.iter().flat_map(|power| &power[bins.clone()]).sum();
            swing.smoothed = lerp(swing.smoothed, power, step).max(MIN_POWER);
            swing.sum += f64::from(swing.smoothed);
            swing.log_sum += f64::from(swing.smoothed).log10();
        }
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
        self.swings = Default::default();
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
