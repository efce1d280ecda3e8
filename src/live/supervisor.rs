//! Opens the streams, watches them, and reopens them when they fail.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use super::bridge::{Bridge, Receiver};
use super::capture::Capture;
use super::description::{Direction, StreamInfo};
use super::devices::{Backend, BufferRequest, Callback, Choice, Keeper, Keepers};
use super::error::LiveError;
use super::event::Event;
use super::options::SessionOptions;
use super::playback::Playback;
use super::recorder::{Take, Takes};
use super::shared::Shared;
use super::side::{Fault, Side};

const CHECK_INTERVAL: Duration = Duration::from_millis(20);
const RETRY_INTERVAL: Duration = Duration::from_millis(500);
/// Long enough for a sound server to be restarted. Devices are waited for without limit.
const HOST_PATIENCE: Duration = Duration::from_secs(5);
/// How often a stream that has never worked may stall or fail before the session gives up.
const MOST_FALSE_STARTS: u32 = 3;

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
    keepers: Keepers,
    input: Side,
    output: Side,
    channels: Vec<usize>,
    bridge: Option<Arc<Bridge>>,
    takes: Option<Takes>,
    /// Held back until both devices are open, so that a failed start leaves no file.
    first_take: Option<Take>,
    has_started: bool,
    has_worked: bool,
    false_starts: u32,
    outage: Outage,
    host_lost_at: Option<Instant>,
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
            input: Side::new(Direction::Input, options.input.as_ref(), options.buffer_frames),
            output: Side::new(Direction::Output, options.output.as_ref(), options.buffer_frames),
            channels: options.channels.clone(),
            bridge: None,
            takes,
            first_take: None,
            has_started: false,
            has_worked: false,
            false_starts: 0,
            outage: Outage::None,
            host_lost_at: None,
        }
    }

    pub fn run(mut self) {
        let (mut checked_at, mut retry_at) = (Instant::now(), Instant::now());
        while !self.shared.stopping.load(Relaxed) {
            let now = Instant::now();
            let mut outcome = self.check(now - checked_at);
            checked_at = now;
            if outcome.is_ok() && now >= retry_at {
                outcome = self.open_what_is_closed();
            }
            if let Err(fault) = outcome {
                // Many faults are over as soon as they are noticed.
                retry_at = Instant::now()
                    + if self.outage != Outage::None { RETRY_INTERVAL } else { CHECK_INTERVAL };
                if let Err(error) = self.recover(fault) {
                    self.shared.tell(Event::Failed(error));
                    break;
                }
            }
            thread::sleep(CHECK_INTERVAL);
        }
        self.close();
    }

    fn check(&mut self, step: Duration) -> Result<(), Fault> {
        let is_steady =
            self.input.check(step, &self.shared)? & self.output.check(step, &self.shared)?;
        self.shared.status().priority_refused =
            self.input.priority_refused || self.output.priority_refused;
        if is_steady {
            self.has_worked = true;
            if std::mem::replace(&mut self.outage, Outage::None) != Outage::None {
                self.shared.tell(Event::Resumed);
            }
        }
        Ok(())
    }

    fn open_what_is_closed(&mut self) -> Result<(), Fault> {
        let input = self.input.find_if_closed(&mut self.keepers)?;
        // Once the session works, the input and the recording go on without an output.
        let output = match self.output.find_if_closed(&mut self.keepers) {
            Err(fault) if !self.has_worked => return Err(fault),
            output => output,
        };
        if let (Some(input), Ok(Some(output))) = (&input, &output)
            && matches!(self.input.choice, Choice::Default)
            && input.info.id.strip_suffix(".monitor") == Some(&output.info.id)
        {
            let name = input.info.name.clone();
            return Err((Direction::Input, LiveError::NoMicrophone { name }));
        }
        if let Some(keeper) = input {
            self.start_input(keeper).map_err(|error| (Direction::Input, error))?;
        }
        if let Some(keeper) = output? {
            self.start_output(keeper)?;
        }
        self.host_lost_at = None;
        if !std::mem::replace(&mut self.has_started, true) {
            self.shared.tell(Event::Started);
            let take = self.first_take.take();
            self.record(take);
        }
        Ok(())
    }

    fn start_input(&mut self, keeper: Keeper) -> Result<(), LiveError> {
        let info = &keeper.info;
        let sources = sources(&self.channels, info)?;
        let (rate_hz, channels) = (info.format.sample_rate_hz, sources.len());
        let engine = self.shared.engine().build(rate_hz.into(), channels)?;
        let engine_ms = engine.latency_ms();
        let (bridge, sender) = Bridge::new(info.cadence(), channels);
        let (tap, take) = self.takes.as_ref().map(|_| Take::new(rate_hz, channels)).unzip();
        let shared = Arc::clone(&self.shared);
        let capture = Capture::new(engine, info, sources, sender, tap, shared);
        self.input.start(keeper, Callback::Input(Box::new(capture)))?;

        self.bridge = Some(bridge);
        if self.has_started {
            self.record(take);
        } else {
            self.first_take = take;
        }
        let mut status = self.shared.status();
        status.input = self.input.info().cloned();
        status.latency_ms.engine = engine_ms;
        Ok(())
    }

    fn start_output(&mut self, keeper: Keeper) -> Result<(), Fault> {
        let (direction, info) = (Direction::Output, &keeper.info);
        let outlet = self.bridge.as_ref().and_then(Bridge::outlet);
        let (Some(input), Some(outlet)) = (self.input.info(), outlet) else {
            // The old output stream is stuck with the bridge. A new input brings a new one.
            return Err((Direction::Input, LiveError::stalled(info)));
        };
        let receiver = Receiver::new(outlet, input.cadence(), info.cadence()).map_err(|error| {
            let (name, cause) = (info.name.clone(), error.to_string());
            (direction, LiveError::Device { direction, name, cause })
        })?;
        let playback = Box::new(Playback::new(receiver, info, Arc::clone(&self.shared)));
        self.output
            .start(keeper, Callback::Output(playback))
            .map_err(|error| (direction, error))?;
        let mut status = self.shared.status();
        status.output = self.output.info().cloned();
        status.virtual_mic = self.backend.virtual_mic_name();
        Ok(())
    }

    fn record(&self, take: Option<Take>) {
        if let (Some(takes), Some(take)) = (&self.takes, take) {
            takes.begin(take);
        }
    }

    /// Closes what the fault ended and prepares the next attempt, or returns why there is none.
    fn recover(&mut self, (direction, error): Fault) -> Result<(), LiveError> {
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
                }
            }
            (LiveError::BufferTooSmall { .. }, BufferRequest::Automatic { doublings }) => {
                *doublings += 1;
            }
            // Opening a headset's microphone changes its rate, which can end either stream at once.
            (LiveError::Gone { .. }, _) if was_found => {}
            (LiveError::Device { .. }, _)
                if was_found && !self.has_worked && self.false_starts < MOST_FALSE_STARTS =>
            {
                self.false_starts += 1;
            }
            _ if !self.has_worked => return Err(error),
            (&LiveError::HostUnavailable { host, .. }, _)
                if self.host_lost_at.get_or_insert_with(Instant::now).elapsed()
                    >= HOST_PATIENCE =>
            {
                return Err(LiveError::HostStopped { host });
            }
            _ => {}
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

    fn close(mut self) {
        self.shared.stopping.store(true, Relaxed);
        if let Some(output) = self.output.info() {
            // Lets the fade out reach the speaker.
            let queued_seconds = self.shared.meters.output_delay_seconds.get();
            let seconds = queued_seconds + 2.0 * output.cadence().block_seconds();
            thread::sleep(Duration::from_secs_f64(seconds.clamp(0.0, 0.3)));
        }
        self.input.close();
        self.output.close();
        self.keepers.wait_for_closing(Duration::from_millis(500));
        self.backend.close();
    }
}

/// The device's channels to process, counted from 0.
fn sources(wanted: &[usize], input: &StreamInfo) -> Result<Vec<usize>, LiveError> {
    let channels = input.format.channels;
    if wanted.is_empty() {
        return Ok((0..channels.min(2)).collect());
    }
    let index = |&wanted: &usize| match (1..=channels).contains(&wanted) {
        true => Ok(wanted - 1),
        false => Err(LiveError::NoSuchChannel { name: input.name.clone(), wanted, channels }),
    };
    wanted.iter().map(index).collect()
}
