//! Closes streams that work, to open them differently or later.

use std::time::{Duration, Instant};

use super::{Outage, Supervisor};
use crate::live::description::Direction;
use crate::live::devices::Choice;
use crate::live::event::Event;
use crate::live::halving::Halving;

/// Call programs close and open their microphone several times as a call starts.
const LINGER: Duration = Duration::from_secs(2);
/// Longer than the gaps between words.
const PAUSE_SECONDS: f64 = 0.5;

impl Supervisor {
    /// The old input plays on until the new one has been found.
    pub(super) fn change_input(&mut self) {
        let status = self.shared.status().clone();
        let (Some(input), Some(output)) = (status.input, status.output) else { return };
        let next = Choice::After { host: input.host, id: input.id, output_id: output.id };
        let found = self.keepers.find(Direction::Input, &next, self.input.buffer);
        match found.map(|keeper| keeper.info) {
            Ok(info) => {
                self.close_softly(Direction::Input);
                self.input.choice = Choice::same_as(&info);
                (self.follows_default, self.retry_at) = (false, Instant::now());
                self.note_input(info);
            }
            Err(error) => self.shared.tell(Event::InputKept(error)),
        }
    }

    pub(super) fn halve_buffers_if_calm(&mut self, step: Duration, dropouts: u64) {
        let halving = self.halving.pass(step.as_secs_f64(), dropouts);
        let is_pause = self.shared.meters.quiet_seconds.get() > PAUSE_SECONDS;
        let is_due = halving == Halving::Overdue || (halving == Halving::InAPause && is_pause);
        // Reopening the input leaves a cut in the recording, which must not fall in a word.
        let is_input_due = is_due && (is_pause || self.takes.is_none());
        let mut first = None;
        for (side, is_due) in [(&mut self.output, is_due), (&mut self.input, is_input_due)] {
            if let Some(info) = side.info().filter(|_| is_due) {
                let (direction, buffer_frames) = (info.direction, info.buffer_frames);
                if side.halve_buffer() {
                    self.shared.tell(Event::BufferHalved { direction, buffer_frames });
                    first = Some(direction);
                }
            }
        }
        if let Some(first) = first {
            self.halving.note_halving();
            self.close_softly(first);
        }
    }

    /// Returns whether the devices are to stay closed.
    pub(super) fn rest_or_wake(&mut self) -> bool {
        let is_spare = self.options.rest_when_unheard
            && self.takes.is_none()
            && self.has_worked
            && self.backend.is_unheard()
            && !self.shared.engine().is_learning();
        if !is_spare {
            if self.needed_at.replace(Instant::now()).is_none() {
                self.retry_at = Instant::now();
                self.shared.tell(Event::Woken);
            }
        } else if self.needed_at.take_if(|at| at.elapsed() >= LINGER).is_some() {
            self.close_softly(Direction::Input);
            // The next call may find the machine idle, and another microphone chosen.
            while self.input.halve_buffer() | self.output.halve_buffer() {}
            if self.follows_default {
                self.input.choice = Choice::Default;
            }
            self.outage = Outage::None;
            self.shared.tell(Event::Resting);
        }
        self.needed_at.is_none()
    }
}
