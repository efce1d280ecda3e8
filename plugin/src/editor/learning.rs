//! Follows a learning of the noise, to say what came of it.

use std::sync::atomic::Ordering::Relaxed;

use fustft::Control;

use super::edits::Controls;
use super::meters::Signal;
use crate::shared::Shared;

/// The engine hands a profile over with its next block, so this long after that none is coming.
const LONGEST_WAIT_S: f32 = 1.0;
const HEARS_NOTHING: &str = "Learn hears nothing. Play a stretch that holds only the noise.";
const HEARD_NOTHING: &str = "Learn heard nothing, so no profile was made.";
const HEARS_MORE: &str = "Learn hears a sound that rises and falls, like speech or music. It needs a stretch that holds only the noise.";
const HEARD_MORE: &str = "Learn heard a sound that rose and fell, like speech or music, so the profile will remove part of that too. Undo, and learn from a stretch that holds only the noise. Neural cleans a voice without learning.";

#[derive(Default)]
pub enum Learning {
    #[default]
    Idle,
    Listening {
        hears_sound: bool,
    },
    /// The user has ended it. The session had learned this many profiles before.
    Ending {
        learnings: u64,
        waited_s: f32,
    },
}

impl Learning {
    pub fn update(&mut self, controls: Controls, signal: Signal, elapsed_s: f32) {
        let Controls { shared, params, edits } = controls;
        if !shared.is_learning() && shared.status.is_learning_unsteady.swap(false, Relaxed) {
            shared.session().notice = Some(HEARD_MORE.into());
        }
        let Self::Ending { learnings, waited_s } = self else {
            *self = match params.control(Control::DenoiseLearn).is_on() {
                true => Self::Listening { hears_sound: signal == Signal::Sound },
                false => Self::Idle,
            };
            return;
        };
        *waited_s += elapsed_s;
        if shared.session().learnings() != *learnings {
            // Whoever finishes learning wants to hear the result.
            edits.switch(params.control(Control::DenoiseUseProfile), true);
            edits.switch(params.control(Control::DenoiseEnabled), true);
            let way_back = edits.end_step();
            shared.session().history.amend(way_back);
            *self = Self::Idle;
        } else if !signal.is_passing() && shared.is_learning() {
            *waited_s = 0.0;
        } else if *waited_s > LONGEST_WAIT_S {
            shared.session().notice = Some(HEARD_NOTHING.into());
            *self = Self::Idle;
        }
    }

    /// Starts or ends a learning.
    pub fn toggle(&mut self, Controls { shared, params, edits }: Controls) {
        let learn = params.control(Control::DenoiseLearn);
        shared.session().notice = None;
        *self = match learn.is_on() {
            true => Self::Ending { learnings: shared.session().learnings(), waited_s: 0.0 },
            false => Self::Idle,
        };
        edits.switch(learn, !learn.is_on());
    }

    /// What stands in for the profile's state while this goes on.
    pub fn status(&self) -> Option<&'static str> {
        match self {
            Self::Idle => None,
            Self::Listening { hears_sound: true } => Some("Listening…"),
            Self::Listening { hears_sound: false } => Some("No sound"),
            Self::Ending { .. } => Some("Finishing…"),
        }
    }

    pub fn warning(&self, shared: &Shared) -> Option<&'static str> {
        match self {
            Self::Listening { hears_sound: false } => Some(HEARS_NOTHING),
            _ => shared.status.is_learning_unsteady.load(Relaxed).then_some(HEARS_MORE),
        }
    }
}
