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
}

/// A copy of the input, for when an effect does more than give the frame a gain.
pub(super) struct DryCopy {
    bins: Planes<Complex<f64>>,
    gain: f32,
    is_kept: bool,
}

impl DryCopy {
    pub fn new(grid: &Grid) -> Self {
        Self {
            bins: Planes::new(grid.channels(), grid.config.transform().bins()),
            gain: 0.0,
            is_kept: false,
        }
    }

    /// Starts on a frame, of which the output will hold this much unprocessed.
    pub fn begin(&mut self, gain: f32) {
        (self.gain, self.is_kept) = (gain, false);
    }

    /// To be called before the frame is changed. Only the first call copies, and only if the copy will be heard.
    pub fn keep<T: Sample>(&mut self, frame: &Frame<T>) {
        if self.gain == 0.0 || std::mem::replace(&mut self.is_kept, true) {
            return;
        }
        for (channel, copy) in self.bins.iter_mut().enumerate() {
            for (copy, bin) in copy.iter_mut().zip(frame.channel(channel)) {
                *copy = Complex::new(bin.re.as_f64(), bin.im.as_f64());
            }
        }
    }

    pub fn is_kept(&self) -> bool {
        self.is_kept
    }

    pub fn add_to<T: Sample>(&self, frame: &mut Frame<T>) {
        for (channel, copy) in self.bins.iter().enumerate() {
            for (bin, copy) in frame
                .channel_mut(channel)
                .iter_mut()
                .zip(copy.iter().map(|copy| copy * f64::from(self.gain)))
            {
                *bin += Complex::new(T::cast(copy.re), T::cast(copy.im));
            }
        }
    }
}
