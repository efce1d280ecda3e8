//! What an engine is built for, and cannot change while it runs.

use fustft::{Control, Preset, Settings};

use super::transform::TransformChoice;

#[derive(Clone, Copy, PartialEq)]
pub struct Structure {
    pub transform: TransformChoice,
    /// Only the controls that change the latency differ from their defaults.
    settings: Settings,
}

impl Structure {
    /// Real-time safe.
    pub fn new(transform: TransformChoice, settings: &Settings) -> Self {
        Self { transform, settings: Settings::default().with_latency_of(settings) }
    }

    /// A preset with these settings, except where the structure decides.
    pub fn preset(&self, settings: Settings) -> Preset {
        let mut preset = Preset::default();
        preset.settings = settings.with_latency_of(&self.settings);
        preset
    }

    /// Whether the engine holds the effect that has this switch.
    pub fn has(&self, switch: Control) -> bool {
        !switch.changes_latency() || self.settings.is_on(switch)
    }
}
