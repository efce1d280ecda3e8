//! From names and text to a preset.

use fustft::{Control, FactoryPreset, Preset, SettingError, Settings};

use crate::Error;

/// A built-in preset's name, or the text of a preset file.
pub fn open_preset(name_or_text: &str) -> Result<Preset, Error> {
    match FactoryPreset::from_name(name_or_text.trim()) {
        Some(factory) => Ok(factory.preset()),
        None if name_or_text.contains(['=', '[', '\n']) => Ok(Preset::from_toml(name_or_text)?),
        None => Err(Error::UnknownPreset(name_or_text.to_owned())),
    }
}

/// Sets controls from ids and typed values. As with `--set`, an effect or band that is named comes on, unless its
/// switch is among the pairs.
pub fn apply_settings(
    settings: &mut Settings,
    pairs: &[(impl AsRef<str>, impl AsRef<str>)],
) -> Result<(), SettingError> {
    for control in pairs.iter().filter_map(|(id, _)| Control::from_id(id.as_ref())) {
        settings.turn_on_effect_of(control);
    }
    for (id, text) in pairs {
        settings.set_from_text(id.as_ref(), text.as_ref())?;
    }
    Ok(())
}
