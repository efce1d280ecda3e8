//! Decides what follows a fault.

use std::mem::discriminant;
use std::time::{Duration, Instant};

use super::{Outage, Supervisor};
use crate::live::description::Direction;
use crate::live::devices::{BufferRequest, Choice};
use crate::live::error::LiveError;
use crate::live::event::Event;
use crate::live::side::Fault;

/// Long enough for a sound server to be restarted. Devices are waited for without limit.
const HOST_PATIENCE: Duration = Duration::from_secs(5);
/// How often a stream that has never worked may stall or fail before the session gives up.
const MOST_FALSE_STARTS: u32 = 3;

impl Supervisor {
    /// Closes what the fault ended and prepares the next attempt, or returns why there is none.
    pub(super) fn recover(&mut self, (direction, error): Fault) -> Result<(), LiveError> {
        // The output reads from the input's bridge, so it cannot stay open alone.
        self.output.close();
        let side = match direction {
            Direction::Input => &mut self.input,
            Direction::Output => &mut self.output,
        };
        side.close();
        let was_found = matches!(side.choice, Choice::Same { .. });
        if !matches!(error, LiveError::HostUnavailable { .. }) {
            self.host_lost_at = None;
        }
        match (&error, &mut side.buffer) {
            (LiveError::Refused { .. }, BufferRequest::Automatic { .. }) if !self.has_started => {
                side.buffer = BufferRequest::DeviceDefault;
                return Ok(());
            }
            (LiveError::Stalled { .. }, buffer)
                if !self.has_worked && self.false_starts < MOST_FALSE_STARTS =>
            {
                // Some devices take a buffer that is too small for them, and then never call.
                self.false_starts += 1;
                if let BufferRequest::Automatic { doublings } = buffer {
                    *doublings += 1;
                    side.least_doublings = *doublings;
                }
            }
            (LiveError::BufferTooSmall { .. }, BufferRequest::Automatic { doublings }) => {
                *doublings += 1;
                self.halving.note_doubling();
            }
            // Opening a headset's microphone changes its rate, which can end either stream at once.
            (LiveError::Gone { .. }, _) if was_found => {}
            (LiveError::Device { .. }, _)
                if was_found && !self.has_worked && self.false_starts < MOST_FALSE_STARTS =>
            {
                self.false_starts += 1;
            }
            _ if self.options.wait && may_pass(&error) => {}
            _ if !self.has_worked => return Err(error),
            (&LiveError::HostUnavailable { host, .. }, _)
                if self.host_lost_at.get_or_insert_with(Instant::now).elapsed()
                    >= HOST_PATIENCE =>
            {
                return Err(LiveError::HostStopped { host });
            }
            _ => {}
        }
        if self.options.wait && !self.has_started {
            self.outage = Outage::Waiting;
            if self.awaited.replace(discriminant(&error)) != Some(discriminant(&error)) {
                self.shared.tell(Event::Waiting(error));
            }
            return Ok(());
        }
        let outage = match error {
            LiveError::BufferTooSmall { .. } => Outage::Doubling,
            _ => Outage::Waiting,
        };
        if outage > self.outage {
            self.shared.status().dropouts.outages += u64::from(self.outage == Outage::None);
            self.outage = outage;
            self.shared.tell(Event::Interrupted(error));
        }
        Ok(())
    }
}

/// Whether time alone may bring what is missing.
fn may_pass(error: &LiveError) -> bool {
    use LiveError::*;
    matches!(
        error,
        HostUnavailable { .. }
            | NoDevice { .. }
            | NoMatch { .. }
            | NoMicrophone { .. }
            | OnlyVirtualMic { .. }
            | VirtualMicBusy { .. }
            | Gone { .. }
            | Device { .. }
            | Stalled { .. }
    )
}
