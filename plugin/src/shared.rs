//! All that the audio thread, the editor and the host's calls have in common.

use std::sync::atomic::{AtomicBool, Ordering};

use fustft::{Peak, Preset, StreamConfig};
use nice_plug::prelude::{ParamPtr, Params};
use parking_lot::{Mutex, MutexGuard};

use crate::params::{Plan, PluginParams};
use crate::session::Session;
use crate::state;

/// Stands in for the host's rate in presets, while there is no engine to say it.
const USUAL_RATE_HZ: f64 = 48_000.0;

#[derive(Default)]
pub struct Shared {
    pub params: PluginParams,
    pub levels: Levels,
    /// Whether the engine has a learning under way.
    pub is_learning: AtomicBool,
    session: Mutex<Session>,
}

impl Shared {
    /// Not for the audio thread, and not to be held while calling the host, which may call back.
    pub fn session(&self) -> MutexGuard<'_, Session> {
        self.session.lock()
    }

    pub fn is_learning(&self) -> bool {
        self.is_learning.load(Ordering::SeqCst)
    }

    /// What the transform parameters come to, once the host has said what its stream is.
    pub fn plan(&self) -> Option<Plan> {
        self.session().plan(self.params.transform.choice()).cloned()
    }

    pub fn config(&self) -> Option<StreamConfig> {
        self.plan()?.config()
    }

    pub fn rate_hz(&self) -> f64 {
        self.config().map_or(USUAL_RATE_HZ, |config| config.sample_rate_hz())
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
            // That engine is about to replace the song's profile with what it has heard.
            session.unlink();
            self.params.transform.demand_rebuild();
        }
        state::load(&self.params, &mut session, fields);
    }

    #[cfg(patched)]
    fn wanted_latency_samples(&self) -> Option<u32> {
        self.config().map(|config| config.latency_samples() as u32)
    }
}

/// The peaks of each channel since the editor last looked. Real-time safe.
#[derive(Default)]
pub struct Levels {
    input: [Peak; 2],
    output: [Peak; 2],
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
    pub fn take(&self) -> Option<[[f32; 2]; 2]> {
        let take = || [&self.input, &self.output].map(|peaks| peaks.each_ref().map(Peak::take));
        self.is_fresh.swap(false, Ordering::Relaxed).then(take)
    }
}
