//! The latest frame, for drawing.

use multiversion::multiversion;

use super::grid::{Grid, MIN_POWER, is_silent};
use super::math::power_to_db;
use crate::transform::{Buffer, Planes};

/// What the audio thread sends: powers, averaged over the channels.
#[derive(Clone)]
pub(super) struct Snapshot {
    pub input: Buffer<f32>,
    pub output: Buffer<f32>,
    pub noise: Buffer<f32>,
    pub sidechain: Buffer<f32>,
    pub gain: Buffer<f32>,
}

impl Snapshot {
    pub fn silent(grid: &Grid) -> Self {
        let mut gain = grid.buffer();
        gain.fill(1.0);
        Self {
            input: grid.buffer(),
            output: grid.buffer(),
            noise: grid.buffer(),
            sidechain: grid.buffer(),
            gain,
        }
    }
}

#[multiversion(targets = "simd")]
pub(super) fn mean_over_channels(planes: &Planes<f32>, mean: &mut [f32]) {
    let weight = 1.0 / planes.len() as f32;
    mean.iter_mut().zip(planes[0].iter()).for_each(|(mean, value)| *mean = weight * value);
    for plane in &planes[1..] {
        mean.iter_mut().zip(plane.iter()).for_each(|(mean, value)| *mean += weight * value);
    }
}

/// One frame as the effects saw it, averaged over the channels. All slices have one value for each bin.
///
/// A sine on a bin reads its peak level, and silence reads about −200.
#[derive(Debug, Clone)]
pub struct Spectrum {
    frequencies_hz: Vec<f32>,
    input_dbfs: Vec<f32>,
    output_dbfs: Vec<f32>,
    noise_dbfs: Vec<f32>,
    sidechain_dbfs: Vec<f32>,
    gain_db: Vec<f32>,
}

impl Spectrum {
    pub(super) fn silent(grid: &Grid) -> Self {
        let [input_dbfs, output_dbfs, noise_dbfs, sidechain_dbfs, gain_db] =
            std::array::from_fn(|_| vec![0.0; grid.bins()]);
        let mut spectrum = Self {
            frequencies_hz: grid.frequencies_hz.to_vec(),
            input_dbfs,
            output_dbfs,
            noise_dbfs,
            sidechain_dbfs,
            gain_db,
        };
        spectrum.update(grid, &Snapshot::silent(grid));
        spectrum
    }

    pub(super) fn update(&mut self, grid: &Grid, snapshot: &Snapshot) {
        let convert = |decibels: &mut [f32], values: &[f32], to_power: &dyn Fn(f32) -> f32| {
            decibels
                .iter_mut()
                .zip(values)
                .for_each(|(db, &value)| *db = power_to_db(to_power(value).max(MIN_POWER)));
        };
        let peak_power = |power| power * grid.noise_bandwidth_bins;
        convert(&mut self.input_dbfs, &snapshot.input, &peak_power);
        convert(&mut self.output_dbfs, &snapshot.output, &peak_power);
        convert(&mut self.noise_dbfs, &snapshot.noise, &peak_power);
        convert(&mut self.sidechain_dbfs, &snapshot.sidechain, &peak_power);
        let is_silent = is_silent(&snapshot.input) && is_silent(&snapshot.output);
        convert(&mut self.gain_db, &snapshot.gain, &|gain| {
            if is_silent { 1.0 } else { gain * gain }
        });
    }

    /// The bins' frequencies, rising in equal steps.
    pub fn frequencies_hz(&self) -> &[f32] {
        &self.frequencies_hz
    }

    /// The level before the effects.
    pub fn input_dbfs(&self) -> &[f32] {
        &self.input_dbfs
    }

    /// The level after the effects, mix and gain.
    pub fn output_dbfs(&self) -> &[f32] {
        &self.output_dbfs
    }

    /// What the denoiser takes to be noise. While it is off: the learned profile, or silence.
    pub fn noise_dbfs(&self) -> &[f32] {
        &self.noise_dbfs
    }

    /// The sidechain's level while an effect listens to it, and otherwise silence.
    pub fn sidechain_dbfs(&self) -> &[f32] {
        &self.sidechain_dbfs
    }

    /// The gain of the effects that react to the sound: all but the equaliser and the output. In silence it is 0.
    pub fn gain_db(&self) -> &[f32] {
        &self.gain_db
    }
}
