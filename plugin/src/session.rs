//! What outlives any one engine or window and is no parameter. The audio thread never touches it.

use std::path::PathBuf;
use std::thread::Thread;

use fustft::{EngineHandle, NoiseProfile, Readings, Spectrum, StreamConfig};

use crate::history::{Change, Comparison, Extras, History, Origin};
use crate::params::{Routing, Stream, Structure};
use crate::view::View;

/// The latest engine.
#[derive(Clone, Copy)]
pub struct Running {
    pub structure: Structure,
    pub config: StreamConfig,
    /// With any delay that makes up the latency which the host knows.
    pub latency_samples: usize,
}

impl Running {
    pub fn latency_ms(&self) -> f64 {
        1000.0 * self.latency_samples as f64 / self.config.sample_rate_hz()
    }
}

#[derive(Default)]
pub struct Session {
    stream: Option<Stream>,
    routing: Option<(Structure, Routing)>,
    engine: Option<(EngineHandle, Running)>,
    pub rebuilder: Option<Thread>,
    is_watched: bool,
    profile: Option<NoiseProfile>,
    /// How many profiles have been learned.
    learnings: u64,
    /// A stored profile that this version cannot read. It is saved again as it came.
    pub unreadable_profile: Option<String>,
    /// The denoiser has been on, or a project has been loaded, so its method is somebody's choice.
    pub has_denoised: bool,
    /// The user has been told that this host keeps its latency.
    pub knows_of_fixed_latency: bool,
    pub origin: Option<Origin>,
    pub history: History,
    pub comparison: Comparison,
    /// Something that the editor shows until it is dismissed.
    pub notice: Option<String>,
    /// In points, which are pixels at a scale of 100%.
    pub editor_size: Option<[f32; 2]>,
    pub view: View,
    /// Where the last preset or profile was opened or saved.
    pub folder: Option<PathBuf>,
}

/// The engine.
impl Session {
    pub fn set_stream(&mut self, stream: Stream) {
        if self.stream.replace(stream) != Some(stream) {
            self.routing = None;
        }
    }

    /// `None` before the first activation.
    pub fn routing(&mut self, structure: &Structure) -> Option<&Routing> {
        let stream = self.stream?;
        self.routing.take_if(|(known, _)| known != structure);
        Some(&self.routing.get_or_insert_with(|| (*structure, Routing::new(structure, stream))).1)
    }

    /// Has the engine for the present parameters built, to be ready for the next block.
    pub fn ask_for_engine(&self) {
        self.rebuilder.iter().for_each(Thread::unpark);
    }

    pub fn link(&mut self, mut handle: EngineHandle, running: Running) {
        handle.set_profile(self.profile());
        handle.watch_spectrum(self.is_watched);
        self.engine = Some((handle, running));
    }

    pub fn unlink(&mut self) {
        self.collect_learned_profile();
        self.engine = None;
    }

    pub fn running(&self) -> Option<Running> {
        self.engine.as_ref().map(|&(_, running)| running)
    }

    pub fn readings(&mut self) -> Readings {
        self.handle().map(EngineHandle::readings).unwrap_or_default()
    }

    fn handle(&mut self) -> Option<&mut EngineHandle> {
        self.engine.as_mut().map(|(handle, _)| handle)
    }

    /// The engine measures the spectrum only while somebody watches.
    pub fn watch(&mut self, is_watched: bool) {
        self.is_watched = is_watched;
        if let Some(handle) = self.handle() {
            handle.watch_spectrum(is_watched);
        }
    }

    pub fn spectrum(&mut self) -> Option<&Spectrum> {
        self.handle().map(EngineHandle::spectrum)
    }
}

/// The noise profile, and the preset that the sound started from.
impl Session {
    fn collect_learned_profile(&mut self) {
        if let Some(learned) = self.handle().and_then(EngineHandle::take_learned_profile) {
            let before =
                Extras { profile: self.profile.replace(learned), origin: self.origin.clone() };
            self.history.record(Change { extras: Some(before), ..Change::default() });
            self.origin.iter_mut().for_each(|origin| origin.has_other_profile = true);
            self.unreadable_profile = None;
            self.learnings += 1;
        }
    }

    /// The profile that was learned or loaded last.
    pub fn profile(&mut self) -> Option<&NoiseProfile> {
        self.collect_learned_profile();
        self.profile.as_ref()
    }

    pub fn learnings(&mut self) -> u64 {
        self.collect_learned_profile();
        self.learnings
    }

    pub fn set_profile(&mut self, profile: Option<NoiseProfile>) {
        if let Some(handle) = self.handle() {
            handle.set_profile(profile.as_ref());
        }
        (self.profile, self.unreadable_profile) = (profile, None);
    }

    pub fn extras(&mut self) -> Extras {
        Extras { profile: self.profile().cloned(), origin: self.origin.clone() }
    }

    pub fn set_extras(&mut self, Extras { profile, origin }: Extras) {
        if self.profile() != profile.as_ref() {
            self.set_profile(profile);
        }
        self.origin = origin;
    }
}
