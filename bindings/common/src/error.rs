//! What a caller can get wrong.

use fustft::{ConfigError, Control, FactoryPreset, LoadError, SettingError};

/// Why an engine cannot be made or changed.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum Error {
    #[error("there is no preset \"{0}\": use {names}, or the text of a preset file", names = preset_names())]
    UnknownPreset(String),
    #[error("the preset cannot be read: {0}")]
    Preset(#[from] LoadError),
    #[error(transparent)]
    Setting(#[from] SettingError),
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error(
        "{} would change the latency, which is fixed: make a new engine with it among the settings",
        .0.info().id
    )]
    Latency(Control),
}

fn preset_names() -> String {
    FactoryPreset::ALL.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
