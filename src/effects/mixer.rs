//! Gain, mix, delta and bypass. They are applied to frames, so the dry sound is in time by construction.

use num_complex::Complex;

use super::grid::Grid;
use super::math::db_to_gain;
use super::ramps::Ramps;
use crate::settings::Control;
use crate::stream::Frame;
use crate::transform::{Planes, Sample};

/// The output is `dry·input + wet·processed`.
#[derive(Clone, Copy)]
pub(super) struct Mix {
    pub dry: f32,
    pub wet: f32,
}

impl Mix {
    pub const WET: Self = Self { dry: 0.0, wet: 1.0 };

    pub fn new(controls: &Ramps) -> Self {
        let (mix, delta) = (controls.share(Control::MixPercent), controls.get(Control::Delta));
        let bypass = controls.get(Control::Bypass);
        let gain = (1.0 - bypass) * db_to_gain(controls.get(Control::GainDb));
        Self {
            dry: bypass + gain * ((1.0 - mix) * (1.0 - delta) + mix * delta),
            wet: gain * mix * (1.0 - 2.0 * delta),
        }
    }

    /// For a frame that is still the input, and whose processing is `gain`, or nothing.
    pub fn apply<T: Sample>(self, grid: &Grid, gain: Option<&Planes<f32>>, frame: &mut Frame<T>) {
        let frame_grid = frame.bin_grid();
        match gain {
            Some(gain) => {
                for (channel, gain) in gain.iter().enumerate() {
                    grid.apply(gain, self.dry, self.wet, frame_grid, frame.channel_mut(channel));
                }
            }
            None if self.dry + self.wet == 1.0 => {}
            None => frame.apply_gain(|_| T::cast((self.dry + self.wet).into())),
        }
    }
}

/// A copy of the input, for when an effect replaces the frame's contents.
pub(super) struct DryCopy(Planes<Complex<f64>>);

impl DryCopy {
    pub fn new(grid: &Grid) -> Self {
        Self(Planes::new(grid.channels(), grid.config.transform().bins()))
    }

    pub fn keep<T: Sample>(&mut self, frame: &Frame<T>) {
        for (channel, copy) in self.0.iter_mut().enumerate() {
            for (copy, bin) in copy.iter_mut().zip(frame.channel(channel)) {
                *copy = Complex::new(bin.re.as_f64(), bin.im.as_f64());
            }
        }
    }

    pub fn add_to<T: Sample>(&self, gain: f32, frame: &mut Frame<T>) {
        for (channel, copy) in self.0.iter().enumerate() {
            for (bin, copy) in frame
                .channel_mut(channel)
                .iter_mut()
                .zip(copy.iter().map(|copy| copy * f64::from(gain)))
            {
                *bin += Complex::new(T::cast(copy.re), T::cast(copy.im));
            }
        }
    }
}
