//! When a channel's network takes a step, and from which state.

use crate::effects::grid::is_silent;
use crate::effects::math::total;

/// A frame this strong, an RMS level of −7 dBFS, is a bang or a fault and not the level to expect.
const OVERLOAD_POWER: f32 = 0.4;
const RECOVERED_POWER: f32 = 0.04;

/// What the network does with one channel of one frame.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Beat {
    /// Time stands still in digital silence, so the sound after it meets what was known before.
    Silence,
    /// The last step still serves.
    Hold,
    Step(Load),
    /// The channel has always been the same as the first.
    Twin,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Load {
    Usual,
    High,
    Over,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Pace {
    frames_left: usize,
}

impl Pace {
    pub fn advance(&mut self, power: &[f32], frames_per_step: usize) -> Beat {
        if is_silent(power) {
            self.frames_left = 0;
            return Beat::Silence;
        }
        if self.frames_left > 0 {
            self.frames_left -= 1;
            return Beat::Hold;
        }
        self.frames_left = frames_per_step - 1;
        Beat::Step(match total(power) {
            ..RECOVERED_POWER => Load::Usual,
            ..=OVERLOAD_POWER => Load::High,
            _ => Load::Over,
        })
    }
}

/// A state that goes back to what it was before an overload, when that is over.
#[derive(Clone, Copy)]
pub(super) struct Guarded<S> {
    state: S,
    before_overload: Option<S>,
}

impl<S: Copy> Guarded<S> {
    pub fn new(state: S) -> Self {
        Self { state, before_overload: None }
    }

    pub fn for_step(&mut self, load: Load) -> &mut S {
        match (load, &self.before_overload) {
            (Load::Over, None) => self.before_overload = Some(self.state),
            (Load::Usual, &Some(before)) => *self = Self::new(before),
            _ => {}
        }
        &mut self.state
    }
}
