//! The options that add a repair to whatever else is chosen.

use fustft::{Control, Group, Unit};

use crate::values::in_unit;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Repairs (alone they add to the voice preset)")]
pub struct RepairOptions {
    /// Remove a room's echo from a voice, by at most this much
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = in_unit(Unit::Decibels))]
    dereverb: Option<f32>,
    /// Remove mains hum and buzz, also under words
    #[arg(long)]
    dehum: bool,
    /// Rebuild clipped peaks
    #[arg(long)]
    declip: bool,
    /// Remove crackle, digital spikes and mouth clicks
    #[arg(long)]
    declick: bool,
    /// Lower the thumps of plosives
    #[arg(long)]
    depop: bool,
    /// Bring speakers and passages to one loudness
    #[arg(long)]
    level: bool,
}

impl RepairOptions {
    /// Each option's name, its control, and its value if it was given.
    pub fn values(&self) -> [(&'static str, Control, Option<f32>); 6] {
        [
            ("--dereverb", Control::DereverbReductionDb, self.dereverb),
            ("--dehum", Control::DehumEnabled, self.dehum.then_some(1.0)),
            ("--declip", Control::DeclipEnabled, self.declip.then_some(1.0)),
            ("--declick", Control::DeclickEnabled, self.declick.then_some(1.0)),
            ("--depop", Control::DepopEnabled, self.depop.then_some(1.0)),
            ("--level", Control::LevelEnabled, self.level.then_some(1.0)),
        ]
    }
}

/// Whether to name this control is to choose effects, in place of the `voice` preset.
pub fn replaces_default(control: Control) -> bool {
    use Group::*;
    !matches!(control.info().group, Output | Dereverb | Dehum | Declip | Declick | Depop | Level)
}
