//! The vocabulary in which controls are described.

/// What a front end needs to show, check and store a [`Control`](super::Control).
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

/// One effect's controls.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Group {
    /// Noise removal.
    Denoise,
    /// The gate.
    Gate,
    /// Holding the present sound.
    Freeze,
    /// The equaliser.
    Eq,
    /// Resonance taming.
    Tame,
    /// The compressor.
    Compressor,
    /// Gain, mix, delta and bypass.
    Output,
    /// The repair of clipping.
    Declip,
    /// The repair of clicks.
    Declick,
    /// The repair of mains hum.
    Dehum,
    /// The repair of plosives.
    Depop,
    /// Removal of a room's echo.
    Dereverb,
    /// The leveller.
    Level,
}

impl Group {
    /// Every group, in the order in which the sound passes through them.
    pub const ALL: &'static [Self] = &[
        Self::Declip,
        Self::Declick,
        Self::Dehum,
        Self::Depop,
        Self::Denoise,
        Self::Dereverb,
        Self::Gate,
        Self::Freeze,
        Self::Eq,
        Self::Tame,
        Self::Compressor,
        Self::Level,
        Self::Output,
    ];

    /// The label to show.
    pub fn name(self) -> &'static str {
        match self {
            Self::Denoise => "Denoise",
            Self::Gate => "Gate",
            Self::Freeze => "Freeze",
            Self::Eq => "EQ",
            Self::Tame => "Tame",
            Self::Compressor => "Compressor",
            Self::Output => "Output",
            Self::Declip => "Declip",
            Self::Declick => "Declick",
            Self::Dehum => "Dehum",
            Self::Depop => "Depop",
            Self::Dereverb => "Dereverb",
            Self::Level => "Level",
        }
    }
}
