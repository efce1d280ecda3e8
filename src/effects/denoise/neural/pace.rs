//! When a channel's network takes a step, and from which state. Both its halves judge this alike.

use crate::effects::grid::is_silent;
use crate::effects::math::total;

/// A frame this strong, an RMS level of −7 dBFS, is a bang or a fault and not the level to expect.
const OVERLOAD_POWER: f32 = 0.4;
const RECOVERED_POWER: f32 = 0.04;

pub(super) enum Beat<'a, S> {
    /// Time stands still in digital silence, so the sound after it meets what was known before.
    Silence,
    /// The last step still serves.
    Hold,
    Step(&'a mut S),
}

pub(super) struct Paced<S> {
    state: S,
    /// What was known before an overload, to go back to when it is over.
    before_overload: Option<S>,
    frames_left: usize,
}

impl<S: Copy> Paced<S> {
    pub fn new(state: S) -> Self {
        Self { state, before_overload: None, frames_left: 0 }
    }

    pub fn advance(&mut self, power: &[f32], frames_per_step: usize) -> Beat<'_, S> {
        if is_silent(power) {
            self.frames_left = 0;
            return Beat::Silence;
        }
        if self.frames_left > 0 {
            self.frames_left -= 1;
            return Beat::Hold;
        }
        self.frames_left = frames_per_step - 1;
        let total_power = total(power);
        if total_power > OVERLOAD_POWER {
            self.before_overload.get_or_insert(self.state);
        } else if let Some(before) = self.before_overload.take_if(|_| total_power < RECOVERED_POWER)
        {
            self.state = before;
        }
        Beat::Step(&mut self.state)
    }
}
