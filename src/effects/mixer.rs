//! What gain, mix, delta and bypass come to, and their work on frames in a chain that runs without an engine.

use num_complex::Complex;

use super::grid::Grid;
use super::math::db_to_gain;
use super::ramps::Ramps;
use crate::settings::Control;
use crate::stream::Frame;
use crate::transform::{Planes, Sample};

/// The output is `dry·input + wet·processed`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Mix {
    pub dry: f32,
    pub wet: f32,
}

impl Mix {
    pub const WET: Self = Self { dry: 0.0, wet: 1.0 };

    pub fn new(value_of: impl Fn(Control) -> f32) -> Self {
        let (mix, delta) = (value_of(Control::MixPercent) / 100.0, value_of(Control::Delta));
        let bypass = value_of(Control::Bypass);
        let gain = (1.0 - bypass) * db_to_gain(value_of(Control::GainDb));
        Self {
            dry: bypass + gain * ((1.0 - mix) * (1.0 - delta) + mix * delta),
            wet: gain * mix * (1.0 - 2.0 * delta),
        }
    }

    /// Turns the processed sound's power into the output's, taking it to be in phase with the input.
    pub(super) fn foresee(self, input_power: &[f32], power: &mut [f32]) {
        for (power, input) in power.iter_mut().zip(input_power).filter(|_| self != Self::WET) {
            *power = (self.dry * input.sqrt() + self.wet * power.sqrt()).powi(2);
        }
    }
}

pub(super) struct FrameMixer {
    mix: Mix,
    dry: Planes<Complex<f64>>,
}

impl FrameMixer {
    pub fn new(grid: &Grid) -> Self {
        Self { mix: Mix::WET, dry: Planes::new(grid.channels(), grid.config.transform().bins()) }
    }

    pub fn keep_dry<T: Sample>(&mut self, controls: &Ramps, frame: &Frame<T>) {
        self.mix = Mix::new(|control| controls.get(control));
        for (channel, dry) in self.dry.iter_mut().enumerate().filter(|_| self.mix.dry != 0.0) {
            for (dry, bin) in dry.iter_mut().zip(frame.channel(channel)) {
                *dry = Complex::new(bin.re.as_f64(), bin.im.as_f64()) * f64::from(self.mix.dry);
            }
        }
    }

    pub fn mix<T: Sample>(&self, frame: &mut Frame<T>) {
        if self.mix.wet != 1.0 {
            frame.apply_gain(|_| T::cast(self.mix.wet.into()));
        }
        for (channel, dry) in self.dry.iter().enumerate().filter(|_| self.mix.dry != 0.0) {
            for (bin, dry) in frame.channel_mut(channel).iter_mut().zip(dry.iter()) {
                *bin += Complex::new(T::cast(dry.re), T::cast(dry.im));
            }
        }
    }
}
