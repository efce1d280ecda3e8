//! Takes a noise profile to the spectral effects, and their spectrum back, and never makes the audio thread wait.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::grid::Grid;
use super::learn::{power_from_profile, profile_from_power};
use super::spectrum::{Snapshot, Spectrum};
use crate::settings::NoiseProfile;
use crate::stream::{MailboxReceiver, MailboxSender, mailbox};
use crate::transform::Planes;

pub(crate) struct SpectralHandle {
    grid: Grid,
    profile: MailboxSender<Option<Planes<f32>>>,
    learned: MailboxReceiver<Planes<f32>>,
    snapshot: MailboxReceiver<Snapshot>,
    is_watched: Arc<AtomicBool>,
    spectrum: Spectrum,
}

/// The audio thread's end of a handle.
pub(super) struct Port {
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

pub(super) fn connect(grid: &Grid) -> (Port, SpectralHandle) {
    let profile = mailbox(&None);
    let learned = mailbox(&grid.planes());
    let snapshot = mailbox(&Snapshot::silent(grid));
    let is_watched = Arc::new(AtomicBool::new(false));
    let port = Port {
        profile: profile.1,
        learned: learned.0,
        snapshot: snapshot.0,
        is_watched: is_watched.clone(),
    };
    let handle = SpectralHandle {
        grid: grid.clone(),
        profile: profile.0,
        learned: learned.1,
        snapshot: snapshot.1,
        is_watched,
        spectrum: Spectrum::silent(grid),
    };
    (port, handle)
}

impl SpectralHandle {
    /// Replaces or removes the noise profile from the next frame on.
    ///
    /// It may come from any rate and mode. A mono stream gets the mean of its channels; otherwise they are
    /// used in turn. Above its highest frequency its last value continues.
    pub fn set_profile(&mut self, profile: Option<&NoiseProfile>) {
        // A profile that was learned before this call is out of date.
        self.learned.receive();
        self.profile.send(profile.map(|profile| power_from_profile(&self.grid, profile)));
    }

    /// The profile that was learned last, once. It is made when [`DenoiseLearn`](crate::Control::DenoiseLearn)
    /// goes off, unless nothing but digital silence was heard, and it is already in use.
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
