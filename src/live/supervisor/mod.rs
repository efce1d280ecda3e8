//! Opens the streams, watches them, and reopens them when they fail.

mod changes;
mod opening;
mod recovery;

use std::mem::Discriminant;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use super::bridge::Bridge;
use super::description::Direction;
use super::devices::{Backend, Keepers};
use super::error::LiveError;
use super::event::Event;
use super::halving::HalvingTimer;
use super::options::SessionOptions;
use super::recorder::{Take, Takes};
use super::shared::Shared;
use super::side::{Fault, Side};

const CHECK_INTERVAL: Duration = Duration::from_millis(20);
const RETRY_INTERVAL: Duration = Duration::from_millis(500);

/// Why there is no sound, as far as the user has been told.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Outage {
    None,
    /// A dying device drops out too, so a worse fault after this one is still news.
    Doubling,
    Waiting,
}

pub struct Supervisor {
    shared: Arc<Shared>,
    backend: Arc<dyn Backend>,
    options: SessionOptions,
    keepers: Keepers,
    input: Side,
    output: Side,
    bridge: Option<Arc<Bridge>>,
    takes: Option<Takes>,
    /// Held back until both devices are open, so that a failed start leaves no file.
    first_take: Option<Take>,
    has_started: bool,
    has_worked: bool,
    false_starts: u32,
    outage: Outage,
    /// What the user was last told that the start waits for.
    awaited: Option<Discriminant<LiveError>>,
    host_lost_at: Option<Instant>,
    retry_at: Instant,
    halving: HalvingTimer,
    /// When the virtual microphone was last needed, or `None` while the session rests.
    needed_at: Option<Instant>,
    /// Whether each call gets the default input of its time.
    follows_default: bool,
    has_judged_channels: bool,
}

impl Supervisor {
    pub fn new(
        backend: Arc<dyn Backend>,
        options: &SessionOptions,
        takes: Option<Takes>,
        shared: Arc<Shared>,
    ) -> Self {
        Self {
            shared,
            keepers: Keepers::new(Arc::clone(&backend)),
            backend,
            options: options.clone(),
            input: Side::new(Direction::Input, options.input.as_ref(), options.buffer_frames),
            output: Side::new(Direction::Output, options.output.as_ref(), options.buffer_frames),
            bridge: None,
            takes,
            first_take: None,
            has_started: false,
            has_worked: false,
            false_starts: 0,
            outage: Outage::None,
            awaited: None,
            host_lost_at: None,
            retry_at: Instant::now(),
            halving: HalvingTimer::default(),
            needed_at: Some(Instant::now()),
            follows_default: options.input.is_none(),
            has_judged_channels: false,
        }
    }

    pub fn run(mut self) {
        let mut checked_at = Instant::now();
        while !self.shared.stopping.load(Relaxed) {
            let step = std::mem::replace(&mut checked_at, Instant::now()).elapsed();
            if let Err(fault) = self.tend(step) {
                // Many faults are over as soon as they are noticed.
                self.retry_at = Instant::now()
                    + if self.outage != Outage::None { RETRY_INTERVAL } else { CHECK_INTERVAL };
                if let Err(error) = self.recover(fault) {
                    self.shared.tell(Event::Failed(error));
                    break;
                }
            }
            thread::sleep(CHECK_INTERVAL);
        }
        self.shared.stopping.store(true, Relaxed);
        self.close_softly(Direction::Input);
        self.backend.close();
    }

    fn tend(&mut self, step: Duration) -> Result<(), Fault> {
        self.check(step)?;
        if self.shared.wants_next_input.swap(false, Relaxed) {
            self.change_input();
        }
        if self.input.info().is_some() && self.shared.engine().needs_rebuild() {
            self.close_softly(Direction::Input);
        }
        if self.rest_or_wake() || Instant::now() < self.retry_at {
            return Ok(());
        }
        self.open_what_is_closed()
    }

    fn check(&mut self, step: Duration) -> Result<(), Fault> {
        let is_steady =
            self.input.check(step, &self.shared)? & self.output.check(step, &self.shared)?;
        self.shared.status().priority_refused =
            self.input.priority_refused || self.output.priority_refused;
        let dropouts =
            std::mem::take(&mut self.input.dropouts) + std::mem::take(&mut self.output.dropouts);
        if is_steady {
            self.has_worked = true;
            if std::mem::replace(&mut self.outage, Outage::None) != Outage::None {
                self.shared.tell(Event::Resumed);
            }
            self.judge_channels();
            self.halve_buffers_if_calm(step, dropouts);
        }
        Ok(())
    }

    fn judge_channels(&mut self) {
        let channel = self.shared.meters.sole_channel.load(Relaxed);
        if channel > 0 && !std::mem::replace(&mut self.has_judged_channels, true) {
            self.shared.tell(Event::OneSidedInput { channel });
        }
    }

    /// Fades the sound out, and closes one stream and all that comes after it.
    fn close_softly(&mut self, first: Direction) {
        self.shared.fading.store(true, Relaxed);
        if let Some(output) = self.output.info() {
            // Lets the fade out reach the speaker.
            let queued_seconds = self.shared.meters.output_delay_seconds.get();
            let seconds = queued_seconds + 2.0 * output.cadence().block_seconds();
            thread::sleep(Duration::from_secs_f64(seconds.clamp(0.0, 0.3)));
        }
        if first == Direction::Input {
            self.input.close();
        }
        self.output.close();
        self.keepers.wait_for_closing(self.input.info().iter().count());
        self.shared.fading.store(false, Relaxed);
    }
}
