//! One of a session's two streams, open or not.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::description::{Direction, StreamInfo};
use super::devices::{BufferRequest, Callback, Choice, JACK, Keeper, Keepers};
use super::error::LiveError;
use super::event::{Event, Muted};
use super::shared::Shared;
use super::watchdog::{Verdict, Watchdog};

/// Beyond eight times the automatic size, the delay would be as bad as the dropouts.
const MOST_DOUBLINGS: u32 = 3;

/// A failure, and the stream that it ends.
pub type Fault = (Direction, LiveError);

/// The input or the output.
pub struct Side {
    direction: Direction,
    pub choice: Choice,
    pub buffer: BufferRequest,
    /// The doublings without which the device does not run at all.
    pub least_doublings: u32,
    pub priority_refused: bool,
    /// Since the supervisor last took them.
    pub dropouts: u64,
    /// As the user has been told.
    muted: Option<Muted>,
    stream: Option<(Keeper, Watchdog)>,
    /// The bridge's count of the times that this side was late, at the last check.
    times_late: u64,
}

impl Side {
    pub fn new(direction: Direction, name: Option<&String>, buffer_frames: Option<u32>) -> Self {
        Self {
            direction,
            choice: name.cloned().map_or(Choice::Default, Choice::Named),
            buffer: buffer_frames
                .map_or(BufferRequest::Automatic { doublings: 0 }, BufferRequest::Frames),
            least_doublings: 0,
            priority_refused: false,
            dropouts: 0,
            muted: None,
            stream: None,
            times_late: 0,
        }
    }

    pub fn info(&self) -> Option<&StreamInfo> {
        self.stream.as_ref().map(|(keeper, _)| &keeper.info)
    }

    pub fn close(&mut self) {
        self.stream = None;
    }

    /// Takes one doubling back for the next opening, if there is one to take.
    pub fn halve_buffer(&mut self) -> bool {
        match &mut self.buffer {
            BufferRequest::Automatic { doublings } if *doublings > self.least_doublings => {
                *doublings -= 1;
                true
            }
            _ => false,
        }
    }

    pub fn find_if_closed(&self, keepers: &mut Keepers) -> Result<Option<Keeper>, Fault> {
        if self.stream.is_some() {
            return Ok(None);
        }
        let found = keepers.find(self.direction, &self.choice, self.buffer);
        found.map(Some).map_err(|error| (self.direction, error))
    }

    pub fn start(&mut self, mut keeper: Keeper, callback: Callback) -> Result<(), LiveError> {
        self.choice = Choice::same_as(&keeper.info);
        keeper.start(callback)?;
        self.stream = Some((keeper, Watchdog::default()));
        Ok(())
    }

    /// Whether the stream is open and steady.
    pub fn check(&mut self, step: Duration, shared: &Shared) -> Result<bool, Fault> {
        let direction = self.direction;
        let Some((Keeper { info, health, .. }, watchdog)) = &mut self.stream else {
            return Ok(false);
        };
        let xruns = health.take_xruns();
        shared.status().dropouts.device_xruns += xruns;
        self.priority_refused = health.priority_refused();
        if let Some(error) = health.fault(info) {
            return Err((direction, error));
        }
        if let Some(muted) = health.muted.get().filter(|muted| **muted != self.muted) {
            self.muted.clone_from(muted);
            muted.iter().for_each(|muted| shared.tell(Event::Muted(muted.clone())));
        }
        let cadence = info.cadence();
        let moved_seconds = health.frames() as f64 / cadence.sample_rate_hz;
        let verdict = watchdog.check(moved_seconds, cadence.block_seconds(), step.as_secs_f64());
        if let Some(error) = health.take_complaint(info).filter(|_| watchdog.is_idle()) {
            return Err((direction, error));
        }
        let times_late = match direction {
            Direction::Input => shared.meters.underruns.load(Relaxed),
            Direction::Output => shared.meters.overruns.load(Relaxed),
        };
        let dropouts = xruns + times_late - std::mem::replace(&mut self.times_late, times_late);
        self.dropouts += dropouts;
        if watchdog.is_struggling(dropouts, step.as_secs_f64())
            && matches!(self.buffer, BufferRequest::Automatic { doublings: ..MOST_DOUBLINGS })
            && info.host != JACK
        {
            let (name, buffer_frames) = (info.name.clone(), info.buffer_frames);
            return Err((direction, LiveError::BufferTooSmall { direction, name, buffer_frames }));
        }
        match verdict {
            Verdict::Starting => Ok(false),
            Verdict::Steady => Ok(true),
            Verdict::Stalled => Err((direction, LiveError::stalled(info))),
            Verdict::Racing => {
                Err((direction, LiveError::NoClock { direction, name: info.name.clone() }))
            }
        }
    }
}
