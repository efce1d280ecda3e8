//! Talks to a running [`Chain`](super::Chain) from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::grid::Grid;
use super::learn::{power_from_profile, profile_from_power};
use super::spectrum::{Snapshot, Spectrum};
use crate::settings::{NoiseProfile, Settings};
use crate::stream::{MailboxReceiver, MailboxSender, mailbox};
use crate::transform::Planes;

/// Changes a [`Chain`](super::Chain)'s settings and reads its results, and never makes the audio thread wait.
///
/// The chain works on unchanged if its handle is dropped.
pub struct ChainHandle {
    grid: Grid,
    settings: MailboxSender<Settings>,
    profile: MailboxSender<Option<Planes<f32>>>,
    learned: MailboxReceiver<Planes<f32>>,
    snapshot: MailboxReceiver<Snapshot>,
    is_watched: Arc<AtomicBool>,
    spectrum: Spectrum,
}

/// The audio thread's end of a handle.
pub(super) struct Port {
    pub settings: MailboxReceiver<Settings>,
    pub profile: MailboxReceiver<Option<Planes<f32>>>,
    pub learned: MailboxSender<Planes<f32>>,
    pub snapshot: MailboxSender<Snapshot>,
    is_watched: Arc<AtomicBool>,
}

impl Port {
    pub fn is_watched(&self) -> bool {
        self.is_watched.load(Ordering::Relaxed)
    }
}

pub(super) fn connect(grid: &Grid, settings: &Settings) -> (Port, ChainHandle) {
    let settings = mailbox(settings);
    let profile = mailbox(&None);
    let learned = mailbox(&grid.planes());
    let snapshot = mailbox(&Snapshot::silent(grid));
    let is_watched = Arc::new(AtomicBool::new(false));
    let port = Port {
        settings: settings.1,
        profile: profile.1,
        learned: learned.0,
        snapshot: snapshot.0,
        is_watched: is_watched.clone(),
    };
    let handle = ChainHandle {
        grid: grid.clone(),
        settings: settings.0,
        profile: profile.0,
        learned: learned.1,
        snapshot: snapshot.1,
        is_watched,
        spectrum: Spectrum::silent(grid),
    };
    (port, handle)
}

impl ChainHandle {
    /// Changes the settings from the next frame on, without a click.
    pub fn set_settings(&mut self, settings: &Settings) {
        self.settings.send(*settings);
    }

    /// Replaces or removes the noise profile from the next frame on.
    ///
    /// It may come from any rate and mode. A mono stream gets the mean of its channels; otherwise they are
    /// used in turn. Above its highest frequency its last value continues.
    pub fn set_profile(&mut self, profile: Option<&NoiseProfile>) {
        // A profile that was learned before this call is out of date.
        self.learned.receive();
        self.profile.send(profile.map(|profile| power_from_profile(&self.grid, profile)));
    }

    /// The profile that the chain learned last, once. It is made when [`DenoiseLearn`](crate::Control::DenoiseLearn)
    /// goes off, unless nothing but digital silence was heard, and the chain is already using it.
    pub fn take_learned_profile(&mut self) -> Option<NoiseProfile> {
        self.learned.receive().map(|power| profile_from_power(&self.grid, power))
    }

    /// Starts or stops the updates of [`spectrum`](Self::spectrum), which cost a little time on the audio thread.
    pub fn watch_spectrum(&self, is_watched: bool) {
        self.is_watched.store(is_watched, Ordering::Relaxed);
    }

    /// The latest frame that was processed while watched.
    pub fn spectrum(&mut self) -> &Spectrum {
        if let Some(snapshot) = self.snapshot.receive() {
            self.spectrum.update(&self.grid, snapshot);
        }
        &self.spectrum
    }
}
