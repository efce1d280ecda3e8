//! Presets as TOML files.

use std::path::Path;

use serde::Serialize;
use toml::{Table, Value};

use super::stored::{LoadError, MAX_OTHER_BYTES, check_version, decode_text, read_limited};
use super::{Control, ControlKind, NoiseProfile, SettingError, Settings, TransformSettings};

const FORMAT_VERSION: u64 = 4;
const VERSION_KEY: &str = "format_version";
const TRANSFORM_KEY: &str = "transform";
const PROFILE_KEY: &str = "profile";

/// Everything that decides how the processor sounds. The default changes nothing.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Preset {
    /// The mode and its refinements.
    pub transform: TransformSettings,
    /// The effects' controls. [Momentary](Control::is_momentary) ones are not stored.
    pub settings: Settings,
    /// The learned noise, if any.
    pub profile: Option<NoiseProfile>,
}

impl Preset {
    /// Reads a preset file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        Self::from_toml(read_limited(path.as_ref())?)
    }

    /// Reads the contents of a preset file. What it leaves out keeps its default, except that an effect
    /// or band with a table of its own is on unless it says `enabled = false`.
    pub fn from_toml(bytes: impl AsRef<[u8]>) -> Result<Self, LoadError> {
        let mut text = decode_text(bytes.as_ref())?;
        let is_long = text.len() > MAX_OTHER_BYTES;
        let density_db = is_long.then(|| take_density_db(&mut text)).transpose()?;
        let mut file: Table = text.parse().map_err(LoadError::malformed)?;
        if file.is_empty() {
            return Err(LoadError::malformed("it is empty"));
        }
        if let Some(version) = file.remove(VERSION_KEY) {
            check_version(section(VERSION_KEY, version)?, FORMAT_VERSION)?;
        }
        let mut preset = Self::default();
        if let Some(mut transform) = file.remove(TRANSFORM_KEY) {
            // People write `type = 2`, as they do on the command line.
            if let Some(number @ Value::Integer(_)) = transform.get_mut("type") {
                *number = Value::String(number.to_string());
            }
            preset.transform = section(TRANSFORM_KEY, transform)?;
        }
        preset.profile =
            file.remove(PROFILE_KEY).map(|profile| section(PROFILE_KEY, profile)).transpose()?;
        if let Some((profile, rows)) = preset.profile.as_mut().zip(density_db) {
            *profile = profile.clone().with_density_db(rows)?;
        }
        read_controls("", &file, &mut preset.settings)?;
        Ok(preset)
    }

    /// The contents of a preset file. An effect or band that is at its defaults is left out.
    ///
    /// It has the oldest format version that can hold it, so that older releases open what they can play.
    pub fn to_toml(&self) -> String {
        let is_changed = |&control: &Control| self.settings.get(control) != control.info().default;
        let stored = Control::all().filter(|control| !control.is_momentary());
        let version =
            stored.clone().filter(is_changed).map(|it| it.info().release).max().unwrap_or(1);
        let mut text = format!("{VERSION_KEY} = {version}\n");
        if self.transform != TransformSettings::default() {
            text += &table_text(TRANSFORM_KEY, &self.transform);
        }
        let controls: Vec<_> =
            stored.filter(|&control| control.info().release <= version).collect();
        for table in controls.chunk_by(|&a, &b| split_id(a).0 == split_id(b).0) {
            if !table.iter().any(is_changed) {
                continue;
            }
            text += &format!("\n[{}]\n", split_id(table[0]).0);
            for &control in table {
                let quote =
                    if matches!(control.info().kind, ControlKind::Choice(_)) { "\"" } else { "" };
                text += &format!(
                    "{} = {quote}{}{quote}\n",
                    split_id(control).1,
                    self.settings.text(control)
                );
            }
        }
        if let Some(profile) = &self.profile {
            text += &table_text(PROFILE_KEY, profile);
        }
        text
    }
}

/// Reads a long profile's values and leaves one in their place, since the TOML parser needs 200 bytes for each.
fn take_density_db(text: &mut String) -> Result<Vec<Vec<f64>>, LoadError> {
    let mut starts = text.match_indices("density_db").filter_map(|(at, key)| {
        let is_comment = text[..at].rsplit('\n').next()?.contains('#');
        let value =
            text[at + key.len()..].trim_start_matches(['"', ' ', '\t']).strip_prefix('=')?;
        let rows = value.trim_start().strip_prefix('[').filter(|_| !is_comment)?;
        Some(text.len() - rows.len())
    });
    let start = starts.next().ok_or(LoadError::TooLarge)?;
    let malformed = || LoadError::malformed("density_db must be lists of plain numbers");
    let (mut rows, mut rest) = (Vec::new(), text[start..].trim_start());
    while let Some(row) = rest.strip_prefix('[') {
        let (row, after) = row.split_once(']').ok_or_else(malformed)?;
        let values = row.trim_end().split_terminator(',').map(|value| value.trim().parse().ok());
        rows.push(values.collect::<Option<_>>().ok_or_else(malformed)?);
        rest = after.trim_start_matches(|letter: char| letter.is_whitespace() || letter == ',');
    }
    let taken = start..text.len() - rest.len();
    // Later lines keep their numbers in messages, unless there are too many to parse.
    let lines = text[taken.clone()].matches('\n').take(MAX_OTHER_BYTES / 4).count();
    text.replace_range(taken, &format!("[0.0]{}", "\n".repeat(lines)));
    if text.len() > 2 * MAX_OTHER_BYTES { Err(LoadError::TooLarge) } else { Ok(rows) }
}

fn table_text(name: &str, contents: &impl Serialize) -> String {
    format!("\n[{name}]\n{}", toml::to_string(contents).expect("a flat struct is a valid table"))
}

/// The table and the key under which a control is stored.
fn split_id(control: Control) -> (&'static str, &'static str) {
    control.info().id.rsplit_once('.').expect("every id starts with its group")
}

fn section<V: serde::de::DeserializeOwned>(name: &str, value: Value) -> Result<V, LoadError> {
    value.try_into().map_err(|error| {
        LoadError::malformed(format_args!("in {name}: {}", error.to_string().replace('\n', " ")))
    })
}

/// `prefix` is the table's path with a final dot, or empty at the top.
fn read_controls(prefix: &str, table: &Table, settings: &mut Settings) -> Result<(), LoadError> {
    if let Some(switch) = Control::from_id(&format!("{prefix}enabled")) {
        settings.switch(switch, true);
    }
    for (key, value) in table {
        let id = format!("{prefix}{key}");
        let text = match value {
            Value::Table(inner) => {
                let prefix = format!("{id}.");
                if inner.is_empty()
                    && !Control::all().any(|control| control.info().id.starts_with(&prefix))
                {
                    return Err(SettingError::unknown_id(&id).into());
                }
                read_controls(&prefix, inner, settings)?;
                continue;
            }
            Value::String(text) => text.clone(),
            other => other.to_string(),
        };
        if settings.set_from_text(&id, &text)?.is_momentary() {
            return Err(LoadError::malformed(format_args!(
                "{id} is an action, which a preset cannot hold"
            )));
        }
    }
    Ok(())
}
