//! A bypass at the processed level.

use std::sync::atomic::Ordering::Relaxed;

use fustft::loudness::LoudnessMatch;
use fustft::{Control, Settings};

use crate::shared::Shared;

/// Costs nothing while Match is off. All but `new` is real-time safe.
pub struct MatchedBypass {
    levels: LoudnessMatch,
    is_matching: bool,
}

impl MatchedBypass {
    pub fn new(rate_hz: f64, channels: usize) -> Self {
        Self { levels: LoudnessMatch::new(rate_hz, channels), is_matching: false }
    }

    /// Takes new settings, and turns a matched bypass into the dry sound at the processed level.
    pub fn follow(&mut self, settings: &mut Settings, shared: &Shared) {
        let (matches, is_bypassed) =
            (shared.params.match_bypass.is_on(), settings.is_on(Control::Bypass));
        self.is_matching = matches && !is_bypassed && !settings.is_on(Control::Delta);
        if matches && is_bypassed {
            settings.switch(Control::Bypass, false);
            settings.switch(Control::Delta, false);
            settings.set_clamped(Control::MixPercent, 0.0);
            settings.set_clamped(Control::GainDb, shared.status.match_gain_db.load(Relaxed));
        }
    }

    pub fn hear_input(&mut self, block: &[&mut [f32]]) {
        if self.is_matching {
            self.levels.hear_input(block);
        }
    }

    pub fn hear_output(&mut self, block: &[&mut [f32]], shared: &Shared) {
        if self.is_matching {
            self.levels.hear_output(block);
            self.levels.gain_db().inspect(|&db| shared.status.match_gain_db.store(db, Relaxed));
        }
    }
}
