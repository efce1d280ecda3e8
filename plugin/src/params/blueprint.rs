//! What an engine is built for, and cannot change while it runs.

use fustft::{Control, Preset, Settings};

use super::transform::TransformChoice;

#[derive(Clone, Copy, PartialEq)]
pub struct Blueprint {
    pub transform: TransformChoice,
    /// Only the controls that change the latency differ from their defaults.
    settings: Settings,
}

impl Blueprint {
    /// Real-time safe.
    pub fn new(transform: TransformChoice, settings: &Settings) -> Self {
        Self { transform, settings: with_latency_of(settings, Settings::default()) }
    }

    /// A preset with these settings, except where the blueprint decides.
    pub fn preset(&self, settings: Settings) -> Preset {
        let mut preset = Preset::default();
        preset.settings = with_latency_of(&self.settings, settings);
        preset
    }

    /// Whether the engine holds the effect that has this switch.
    pub fn has(&self, switch: Control) -> bool {
        !switch.changes_latency() || self.settings.is_on(switch)
    }
}

fn with_latency_of(source: &Settings, mut settings: Settings) -> Settings {
    for control in Control::all().filter(|control| control.changes_latency()) {
        settings.set_clamped(control, source.get(control));
    }
    settings
}
