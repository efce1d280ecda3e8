//! All that the audio thread, the editor and the host's calls have in common.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use fustft::{Peak, Preset, SignalPath, StreamConfig};
use nice_plug::prelude::{AtomicF32, ParamPtr, Params};
use parking_lot::{Mutex, MutexGuard};

use crate::params::{PluginParams, Routing, Stream};
use crate::session::Session;
use crate::state;

pub const MOST_CHANNELS: usize = 8;

#[derive(Default)]
pub struct Shared {
    pub params: PluginParams,
    pub levels: Levels,
    pub status: Status,
    /// The host has hidden the editor without closing it.
    pub is_editor_hidden: AtomicBool,
    session: Mutex<Session>,
}

/// What the audio thread has to say.
#[derive(Default)]
pub struct Status {
    pub is_learning: AtomicBool,
    /// What Learn hears, or heard last, rises and falls as noise does not.
    pub is_learning_unsteady: AtomicBool,
    /// How much louder the output is than the input.
    pub match_gain_db: AtomicF32,
    /// `u32::MAX` while a freeze sounds.
    pub tail_samples: AtomicU32,
    /// A CLAP host has played on without the restart that a new latency needs.
    pub is_restart_ignored: AtomicBool,
}

impl Shared {
    /// Not for the audio thread, and not to be held while calling the host, which may call back.
    pub fn session(&self) -> MutexGuard<'_, Session> {
        self.session.lock()
    }

    pub fn is_learning(&self) -> bool {
        self.status.is_learning.load(Ordering::SeqCst)
    }

    /// What the parameters come to, once the host has said what its stream is.
    pub fn routing(&self) -> Option<Routing> {
        self.session().routing(&self.params.structure()).cloned()
    }

    /// The stream that is running, or else the one that would.
    pub fn config(&self) -> Option<StreamConfig> {
        let running = self.session().running().map(|running| running.config);
        running.or_else(|| Some(*self.routing()?.into_path()?.config()))
    }

    /// What the present sound comes to on that stream.
    pub fn signal_path(&self) -> Option<SignalPath> {
        Some(SignalPath::on_stream(&self.preset(), &self.config()?))
    }

    pub fn rate_hz(&self) -> f64 {
        self.config().map_or(Stream::USUAL.rate_hz, |config| config.sample_rate_hz())
    }

    /// The present sound, as the command line stores it.
    pub fn preset(&self) -> Preset {
        let mut preset = Preset::default();
        preset.transform = self.params.transform.choice().settings(self.rate_hz());
        preset.settings = self.params.settings();
        preset.profile = self.session().profile().cloned();
        preset
    }
}

// SAFETY: the pointers lead to parameters that `self` owns and never moves, replaces or drops, and
// nice-plug keeps the `Arc` around `self` for as long as it uses them.
unsafe impl Params for Shared {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.params.all().map(|p| (p.id.clone(), p.as_ptr(), p.group.clone())).collect()
    }

    fn serialize_fields(&self) -> state::Fields {
        state::save(&self.params, &mut self.session())
    }

    fn deserialize_fields(&self, fields: &state::Fields) {
        let mut session = self.session();
        if self.is_learning() {
            // That engine is about to replace the project's profile with what it has heard.
            session.unlink();
            self.params.transform.demand_rebuild();
        }
        state::load(&self.params, &mut session, fields);
        self.status.is_learning_unsteady.store(false, Ordering::Relaxed);
        session.ask_for_engine();
    }

    #[cfg(patched)]
    fn wanted_latency_samples(&self) -> Option<u32> {
        Some(self.routing()?.into_path()?.latency_samples() as u32)
    }

    #[cfg(patched)]
    fn wanted_tail_samples(&self) -> u32 {
        let routing =
            self.routing().unwrap_or_else(|| Routing::new(&self.params.structure(), Stream::USUAL));
        routing.into_path().map_or(0, |path| path.tail_samples() as u32)
    }

    #[cfg(patched)]
    fn tail_samples(&self) -> u32 {
        self.status.tail_samples.load(Ordering::Relaxed)
    }

    #[cfg(patched)]
    fn set_editor_hidden(&self, is_hidden: bool) {
        self.is_editor_hidden.store(is_hidden, Ordering::SeqCst);
        self.session().watch(!is_hidden);
    }
}

/// The peaks of each channel since the editor last looked. Real-time safe.
#[derive(Default)]
pub struct Levels {
    input: [Peak; MOST_CHANNELS],
    output: [Peak; MOST_CHANNELS],
    is_fresh: AtomicBool,
}

impl Levels {
    pub fn measure_input(&self, block: &[&mut [f32]]) {
        self.input.iter().zip(block).for_each(|(peak, samples)| peak.add(samples));
    }

    pub fn measure_output(&self, block: &[&mut [f32]]) {
        self.output.iter().zip(block).for_each(|(peak, samples)| peak.add(samples));
        self.is_fresh.store(true, Ordering::Relaxed);
    }

    /// The input's and the output's peaks, or `None` if no block has passed since the last call.
    pub fn take(&self) -> Option<[[f32; MOST_CHANNELS]; 2]> {
        let take = || [&self.input, &self.output].map(|peaks| peaks.each_ref().map(Peak::take));
        self.is_fresh.swap(false, Ordering::Relaxed).then(take)
    }
}
