//! The handle that a front end holds.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::devices::{Backend, SystemBackend};
use super::event::Event;
use super::options::SessionOptions;
use super::recorder::Recorder;
use super::shared::Shared;
use super::status::Status;
use super::supervisor::Supervisor;
use crate::{NoiseProfile, Preset, Readings, Settings, Spectrum};

/// A frozen device may hold up the end for this long.
const CLOSING_PATIENCE: Duration = Duration::from_secs(1);
/// Removing the virtual microphone needs answers from the server, and is worth waiting for.
const REMOVAL_PATIENCE: Duration = Duration::from_secs(5);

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
    closing_patience: Duration,
    recorder: Option<Recorder>,
}

impl Session {
    /// Begins to open the devices. [`Event::Started`] or [`Event::Failed`] tells how that went.
    pub fn start(options: &SessionOptions, preset: Preset) -> Self {
        Self::start_on(Arc::new(SystemBackend::new(options, &preset)), options, preset)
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
        let closing_patience =
            if options.virtual_mic { REMOVAL_PATIENCE } else { CLOSING_PATIENCE };
        Self { shared, events, closed: Some(closed), closing_patience, recorder }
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

    /// What the effects are doing. The counts start again whenever the input is reopened.
    pub fn readings(&self) -> Readings {
        self.shared.engine().readings()
    }

    /// Changes to the next input that the host lists. A virtual microphone stays in place meanwhile.
    /// [`Event::InputChanged`] or [`Event::InputKept`] tells how that went.
    pub fn next_input(&self) {
        self.shared.wants_next_input.store(true, Relaxed);
    }

    /// Moves the effects smoothly to `settings`. For one that
    /// [changes the latency](crate::Control::changes_latency), the sound fades out and back in.
    pub fn set_settings(&self, settings: &Settings) {
        self.shared.engine().set_settings(settings);
    }

    /// The noise profile that was learned since the last call, if any.
    pub fn take_learned_profile(&self) -> Option<NoiseProfile> {
        self.shared.engine().take_learned_profile()
    }

    /// Shows `read` the latest spectrum, if there is an input. The first call starts the measuring.
    pub fn with_spectrum<R>(&self, read: impl FnOnce(&Spectrum) -> R) -> Option<R> {
        self.shared.engine().spectrum().map(read)
    }

    /// Does what dropping does, but leaves the last events and the final status to be read.
    pub fn stop(&mut self) {
        self.shared.stopping.store(true, Relaxed);
        if let Some(closed) = self.closed.take() {
            let _ = closed.recv_timeout(self.closing_patience);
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
