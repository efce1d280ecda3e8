//! Talks to a running engine from another thread.

use crate::effects::{Readings, SpectralHandle, Spectrum};
use crate::settings::{NoiseProfile, Settings};
use crate::stream::{MailboxReceiver, MailboxSender, mailbox};

/// Changes an [`Engine`](super::Engine)'s settings and reads its meters, and never makes the audio thread wait.
///
/// The engine works on unchanged if its handle is dropped.
pub struct EngineHandle {
    spectral: SpectralHandle,
    settings: MailboxSender<Settings>,
    readings: MailboxReceiver<Readings>,
}

/// The audio thread's end of a handle.
pub(super) struct Port {
    pub settings: MailboxReceiver<Settings>,
    pub readings: MailboxSender<Readings>,
}

pub(super) fn connect(spectral: SpectralHandle, settings: &Settings) -> (Port, EngineHandle) {
    let (settings, readings) = (mailbox(settings), mailbox(&Readings::default()));
    let port = Port { settings: settings.1, readings: readings.0 };
    (port, EngineHandle { spectral, settings: settings.0, readings: readings.1 })
}

impl EngineHandle {
    /// As [`Engine::set_settings`](super::Engine::set_settings), from the next block on.
    pub fn set_settings(&mut self, settings: &Settings) {
        self.settings.send(*settings);
    }

    /// Replaces or removes the noise profile, which may come from any rate, mode and channel count.
    ///
    /// A mono stream gets the mean of its channels; otherwise they are used in turn.
    pub fn set_profile(&mut self, profile: Option<&NoiseProfile>) {
        self.spectral.set_profile(profile);
    }

    /// The profile that the engine made when [`DenoiseLearn`](crate::Control::DenoiseLearn) last went off, once.
    /// The engine is already using it.
    pub fn take_learned_profile(&mut self) -> Option<NoiseProfile> {
        self.spectral.take_learned_profile()
    }

    /// Starts or stops the updates of [`spectrum`](Self::spectrum), which cost a little time on the audio thread.
    pub fn watch_spectrum(&self, is_watched: bool) {
        self.spectral.watch_spectrum(is_watched);
    }

    /// The latest frame that was processed while watched. It shows the repairs' result, and not the leveller's.
    pub fn spectrum(&mut self) -> &Spectrum {
        self.spectral.spectrum()
    }

    /// The readings after the latest block.
    pub fn readings(&mut self) -> Readings {
        *self.readings.latest()
    }
}
