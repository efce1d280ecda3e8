//! The gains that a frame is still owed. Effects multiply theirs together here, and the frame is touched once.

use multiversion::multiversion;

use super::grid::{Grid, MAX_POWER, MIN_POWER};
use super::math::{clamp, min};
use super::routing::apply_to_part;
use crate::settings::Route;
use crate::stream::Frame;
use crate::transform::{Planes, Sample};

/// Gains below this become zero, so that no product of them is subnormal.
const MIN_GAIN: f32 = 1e-8;
/// Twelve overlapping boosts could otherwise overflow.
const MAX_GAIN: f32 = 1e5;

pub(super) struct PendingGains {
    total: Planes<f32>,
    has_gain: bool,
    frame_power: Planes<f32>,
    is_measured: bool,
    scaled_power: Planes<f32>,
}

impl PendingGains {
    pub fn new(grid: &Grid) -> Self {
        Self {
            total: grid.planes(),
            has_gain: false,
            frame_power: grid.planes(),
            is_measured: false,
            scaled_power: grid.planes(),
        }
    }

    /// Each channel's power, as it will be once the gains are applied.
    pub fn power<T: Sample>(&mut self, grid: &Grid, frame: &Frame<T>) -> &Planes<f32> {
        if !std::mem::replace(&mut self.is_measured, true) {
            grid.measure_frame(frame, &mut self.frame_power);
        }
        if !self.has_gain {
            return &self.frame_power;
        }
        for ((scaled, power), gain) in
            self.scaled_power.iter_mut().zip(self.frame_power.iter()).zip(self.total.iter())
        {
            scale_power(power, gain, scaled);
        }
        &self.scaled_power
    }

    /// To be called when something else has changed the frame.
    pub fn forget_power(&mut self) {
        self.is_measured = false;
    }

    /// Adds a gain for each channel.
    pub fn multiply<'a>(&mut self, gains: impl Iterator<Item = &'a [f32]>) {
        for (total, gain) in self.total.iter_mut().zip(gains) {
            multiply_bounded(gain, total, self.has_gain);
        }
        self.has_gain = true;
    }

    /// Gives one part of the frame a gain. That mixes the channels, so what they are owed comes first.
    pub fn apply_to_part<T: Sample>(
        &mut self,
        grid: &Grid,
        route: Route,
        gain: &[f32],
        frame: &mut Frame<T>,
    ) {
        self.apply(grid, frame);
        multiply_bounded(gain, &mut self.total[0], false);
        apply_to_part(grid, route, &self.total[0], frame);
    }

    pub fn has_gain(&self) -> bool {
        self.has_gain
    }

    /// Multiplies the frame by the gains, after which nothing is owed.
    pub fn apply<T: Sample>(&mut self, grid: &Grid, frame: &mut Frame<T>) {
        self.is_measured = false;
        if std::mem::take(&mut self.has_gain) {
            let frame_grid = frame.bin_grid();
            for (channel, gain) in self.total.iter().enumerate() {
                grid.apply(gain, frame_grid, frame.channel_mut(channel));
            }
        }
    }
}

#[multiversion(targets = "simd")]
fn scale_power(power: &[f32], gain: &[f32], scaled: &mut [f32]) {
    for ((scaled, power), gain) in scaled.iter_mut().zip(power).zip(gain) {
        *scaled = clamp(power * (gain * gain), MIN_POWER, MAX_POWER);
    }
}

#[multiversion(targets = "simd")]
pub(super) fn multiply_bounded(gain: &[f32], total: &mut [f32], has_total: bool) {
    let bounded = |gain: f32| if gain > MIN_GAIN { min(gain, MAX_GAIN) } else { 0.0 };
    for (&gain, total) in gain.iter().zip(total) {
        *total = if has_total { bounded(*total * bounded(gain)) } else { bounded(gain) };
    }
}
