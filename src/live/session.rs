//! The handle that a front end holds.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

use super::devices::{Backend, CpalBackend};
use super::meters::Meters;
use super::recorder::Recorder;
use super::supervisor::Supervisor;
use super::{LiveError, SessionOptions, Status};
use crate::{Chain, ChainHandle, ConfigError, NoiseProfile, Preset, Processor, Settings, Spectrum};

/// A frozen device may hold up the end for this long.
const CLOSING_PATIENCE: Duration = Duration::from_secs(1);

/// News from a [`Session`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// Both devices are open. Comes once.
    Started,
    /// A device failed and is being waited for. Comes once, however many attempts that takes.
    Interrupted(LiveError),
    /// Sound flows again.
    Resumed,
    /// The input came back in another format, so the recording goes on in this new file.
    RecordingMoved(PathBuf),
    /// A finished FLAC recording holds this many samples that were beyond full scale.
    RecordingClipped(u64),
    /// The recording has stopped. The sound goes on.
    RecordingFailed(LiveError),
    /// The session is over.
    Failed(LiveError),
}

struct Engine {
    /// Always current, so that a reopened input carries on with the same sound.
    preset: Preset,
    handle: Option<ChainHandle>,
    watch_spectrum: bool,
    has_new_profile: bool,
}

impl Engine {
    fn collect_profile(&mut self) {
        if let Some(profile) = self.handle.as_mut().and_then(ChainHandle::take_learned_profile) {
            self.preset.profile = Some(profile);
            self.has_new_profile = true;
        }
    }
}

/// What a session's threads share. The callbacks touch only the atomics and the start time.
pub(super) struct Shared {
    pub meters: Meters,
    pub stopping: AtomicBool,
    began: Instant,
    status: Mutex<Status>,
    engine: Mutex<Engine>,
    events: Sender<Event>,
}

impl Shared {
    pub fn new(preset: Preset) -> (Arc<Self>, Receiver<Event>) {
        let (events, receiver) = unbounded();
        let engine = Engine { preset, handle: None, watch_spectrum: false, has_new_profile: false };
        let shared = Self {
            meters: Meters::default(),
            stopping: AtomicBool::new(false),
            began: Instant::now(),
            status: Mutex::default(),
            engine: Mutex::new(engine),
            events,
        };
        (Arc::new(shared), receiver)
    }

    pub fn seconds_at(&self, instant: Instant) -> f64 {
        instant.saturating_duration_since(self.began).as_secs_f64()
    }

    pub fn tell(&self, event: Event) {
        // With the session dropped there is nobody to tell.
        let _ = self.events.send(event);
    }

    pub fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn engine(&self) -> MutexGuard<'_, Engine> {
        self.engine.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn build_engine(
        &self,
        sample_rate_hz: f64,
        channels: usize,
    ) -> Result<Processor<Chain>, ConfigError> {
        let mut engine = self.engine();
        engine.collect_profile();
        let config = engine.preset.transform.stream_config(sample_rate_hz, channels)?;
        let (chain, mut handle) = Chain::new(&config, &engine.preset.settings);
        handle.set_profile(engine.preset.profile.as_ref());
        handle.watch_spectrum(engine.watch_spectrum);
        engine.handle = Some(handle);
        Processor::new(&config, chain)
    }
}

/// Sound flowing from an input device through the built-in effects to an output device.
///
/// No method waits for a device. Dropping the session fades the sound out, closes the devices and
/// finishes the recording.
///
/// ```no_run
/// use fustft::FactoryPreset;
/// use fustft::live::{Event, Session, SessionOptions};
///
/// let session = Session::start(&SessionOptions::default(), FactoryPreset::Voice.preset());
/// loop {
///     if let Some(Event::Failed(error)) = session.next_event(std::time::Duration::from_secs(1)) {
///         break eprintln!("{error}");
///     }
/// }
/// ```
pub struct Session {
    shared: Arc<Shared>,
    events: Receiver<Event>,
    /// Disconnects when the supervisor has closed the devices.
    closed: Option<Receiver<()>>,
    recorder: Option<Recorder>,
}

impl Session {
    /// Begins to open the devices. [`Event::Started`] or [`Event::Failed`] tells how that went.
    pub fn start(options: &SessionOptions, preset: Preset) -> Self {
        Self::start_on(Arc::new(CpalBackend { host: options.host.clone() }), options, preset)
    }

    pub(super) fn start_on(
        backend: Arc<dyn Backend>,
        options: &SessionOptions,
        preset: Preset,
    ) -> Self {
        let (shared, events) = Shared::new(preset);
        let recorder = (options.record.clone())
            .map(|path| Recorder::spawn(path, options.overwrite, Arc::clone(&shared)));
        let takes = recorder.as_ref().map(Recorder::takes);
        let supervisor = Supervisor::new(backend, options, takes, Arc::clone(&shared));
        let (closing, closed) = bounded(0);
        thread::spawn(move || {
            supervisor.run();
            drop::<Sender<()>>(closing);
        });
        Self { shared, events, closed: Some(closed), recorder }
    }

    /// The next event, if one comes within `timeout`.
    pub fn next_event(&self, timeout: Duration) -> Option<Event> {
        self.events.recv_timeout(timeout).ok()
    }

    /// The measurements so far.
    pub fn status(&self) -> Status {
        self.shared.status().clone().with_meters(&self.shared.meters)
    }

    /// The largest magnitudes before and after the effects since the last call.
    pub fn take_peaks(&self) -> (f32, f32) {
        (self.shared.meters.input_peak.take(), self.shared.meters.output_peak.take())
    }

    /// Moves the effects smoothly to `settings`.
    pub fn set_settings(&self, settings: &Settings) {
        let mut engine = self.shared.engine();
        engine.preset.settings = *settings;
        if let Some(handle) = &mut engine.handle {
            handle.set_settings(settings);
        }
    }

    /// The noise profile that was learned since the last call, if any.
    pub fn take_learned_profile(&self) -> Option<NoiseProfile> {
        let mut engine = self.shared.engine();
        engine.collect_profile();
        std::mem::take(&mut engine.has_new_profile).then(|| engine.preset.profile.clone())?
    }

    /// Shows `read` the latest spectrum, if there is an input. The first call starts the measuring.
    pub fn with_spectrum<R>(&self, read: impl FnOnce(&Spectrum) -> R) -> Option<R> {
        let mut engine = self.shared.engine();
        engine.watch_spectrum = true;
        let handle = engine.handle.as_mut()?;
        handle.watch_spectrum(true);
        Some(read(handle.spectrum()))
    }

    /// Does what dropping does, but leaves the last events and the final status to be read.
    pub fn stop(&mut self) {
        self.shared.stopping.store(true, Relaxed);
        if let Some(closed) = self.closed.take() {
            let _ = closed.recv_timeout(CLOSING_PATIENCE);
        }
        if let Some(recorder) = self.recorder.take() {
            recorder.finish();
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.stop();
    }
}
