//! The presets that are built in.

use std::fmt;

use super::{Control, Mode, Preset};

/// A built-in preset.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FactoryPreset {
    /// Removes noise from speech with the neural denoiser, in `voice` mode.
    Voice,
    /// Removes noise carefully and keeps held notes, in `studio` mode.
    Music,
    /// Changes nothing.
    Flat,
}

impl FactoryPreset {
    /// Every built-in preset.
    pub const ALL: &'static [Self] = &[Self::Voice, Self::Music, Self::Flat];

    /// The preset with this name, in any case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|preset| preset.to_string().eq_ignore_ascii_case(name))
    }

    /// The preset's settings.
    pub fn preset(self) -> Preset {
        let (mode, values): (_, &[_]) = match self {
            Self::Voice => (
                Some(Mode::Voice),
                &[(Control::DenoiseEnabled, 1.0), (Control::DenoiseMethod, 1.0)],
            ),
            Self::Music => (
                Some(Mode::Studio),
                &[
                    (Control::DenoiseEnabled, 1.0),
                    (Control::DenoiseReductionDb, 10.0),
                    (Control::DenoiseKeepNotesPercent, 100.0),
                    (Control::DenoiseKeepOnsetsPercent, 100.0),
                ],
            ),
            Self::Flat => (None, &[]),
        };
        let mut preset = Preset::default();
        preset.transform.mode = mode;
        values.iter().for_each(|&(control, value)| preset.settings.set_clamped(control, value));
        preset
    }
}

impl fmt::Display for FactoryPreset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Voice => "voice",
            Self::Music => "music",
            Self::Flat => "flat",
        })
    }
}
