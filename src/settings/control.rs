//! The vocabulary in which controls are described.

use super::{Control, Group};

/// What a front end needs to show, check and store a [`Control`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ControlInfo {
    /// The name in presets, in `--set` and for plugin hosts, such as `gate.threshold_db`. It never changes.
    pub id: &'static str,
    /// A short label, to be shown under the group's name.
    pub name: &'static str,
    /// The effect that the control belongs to.
    pub group: Group,
    /// One sentence on what the control does.
    pub help: &'static str,
    /// The value in [`Settings::default`](super::Settings::default).
    pub default: f32,
    /// The values that the control takes.
    pub kind: ControlKind,
    /// The release that brought the control, counted from 1. It is also the format version that a preset or a
    /// plugin's state needs to hold it.
    pub release: u32,
}

/// The values that a control takes. Each is held as an `f32`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum ControlKind {
    /// 0 for off, 1 for on.
    Switch,
    /// An index into these names.
    Choice(&'static [&'static str]),
    /// A quantity.
    #[non_exhaustive]
    Number {
        /// The smallest value.
        min: f32,
        /// The largest value.
        max: f32,
        /// What it is measured in.
        unit: Unit,
        /// How a knob should spread the range.
        scale: Scale,
    },
}

impl ControlKind {
    pub(super) const CHANNELS: Self = Self::Choice(&["all", "left", "right", "mid", "side"]);

    /// The smallest and the largest value.
    pub fn range(self) -> (f32, f32) {
        match self {
            Self::Switch => (0.0, 1.0),
            Self::Choice(names) => (0.0, names.len() as f32 - 1.0),
            Self::Number { min, max, .. } => (min, max),
        }
    }

    pub(super) const fn linear(min: f32, max: f32, unit: Unit) -> Self {
        Self::Number { min, max, unit, scale: Scale::Linear }
    }

    pub(super) const fn logarithmic(min: f32, max: f32, unit: Unit) -> Self {
        Self::Number { min, max, unit, scale: Scale::Logarithmic }
    }
}

/// Says in words which values are valid, such as `0 to 60 dB`.
impl std::fmt::Display for ControlKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Switch => f.write_str("true or false"),
            Self::Choice(names) => f.write_str(&names.join(", ")),
            Self::Number { min, max, unit, .. } => write!(f, "{min} to {max}{}", unit.suffix()),
        }
    }
}

/// How a knob spreads a control's range.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// Equal steps add equal amounts.
    Linear,
    /// Equal steps multiply by equal amounts.
    Logarithmic,
}

/// What a control is measured in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// A change of level.
    Decibels,
    /// A level, where a sine with a peak of 1 is 0.
    DecibelsFullScale,
    /// A slope.
    DecibelsPerOctave,
    /// A frequency.
    Hertz,
    /// A time.
    Milliseconds,
    /// A bandwidth.
    Octaves,
    /// A proportion from 0 to 100.
    Percent,
    /// A ratio to 1.
    Ratio,
    /// A loudness, as ITU-R BS.1770 measures it.
    Lufs,
}

impl Unit {
    /// What follows a number, with a leading space where one belongs.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Decibels => " dB",
            Self::DecibelsFullScale => " dBFS",
            Self::DecibelsPerOctave => " dB/oct",
            Self::Hertz => " Hz",
            Self::Milliseconds => " ms",
            Self::Octaves => " oct",
            Self::Percent => "%",
            Self::Ratio => ":1",
            Self::Lufs => " LUFS",
        }
    }
}

/// The program's option for an effect.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Flag {
    /// Without its dashes.
    pub name: &'static str,
    /// What it sets. The option of a switch takes no value.
    pub control: Control,
    /// One line on what it does.
    pub help: &'static str,
    /// Whether it adds to whatever else is chosen, where other effects take the place of the `voice` preset.
    pub is_repair: bool,
}

/// What an effect's entry in the table says of it, beside its controls.
#[derive(Clone, Copy)]
pub(super) struct GroupInfo {
    pub switch: Option<Control>,
    /// The control that chooses a side, the mid or the side.
    pub channels: Option<Control>,
    /// The controls that have a say in the latency.
    pub latency: &'static [Control],
    pub flag: Option<Flag>,
}

impl GroupInfo {
    pub const NONE: Self = Self { switch: None, channels: None, latency: &[], flag: None };

    pub const fn switch(switch: Control) -> Self {
        Self { switch: Some(switch), ..Self::NONE }
    }

    pub const fn channels(self, control: Control) -> Self {
        Self { channels: Some(control), ..self }
    }

    pub const fn latency(self, latency: &'static [Control]) -> Self {
        Self { latency, ..self }
    }

    pub const fn flag(self, name: &'static str, control: Control, help: &'static str) -> Self {
        Self { flag: Some(Flag { name, control, help, is_repair: false }), ..self }
    }

    pub const fn repair(self, name: &'static str, control: Control, help: &'static str) -> Self {
        Self { flag: Some(Flag { name, control, help, is_repair: true }), ..self }
    }
}
