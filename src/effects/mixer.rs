//! What gain, mix, delta and bypass come to.

use super::math::db_to_gain;
use crate::settings::Control;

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
    pub(super) fn apply_to_power(self, input_power: &[f32], power: &mut [f32]) {
        for (power, input) in power.iter_mut().zip(input_power).filter(|_| self != Self::WET) {
            *power = (self.dry * input.sqrt() + self.wet * power.sqrt()).powi(2);
        }
    }
}
