//! What a project stores beside the parameters, and the checks on a project being loaded.
//!
//! nice-plug saves `params`, by id, and `fields`, which are texts that this module fills.

use std::collections::BTreeMap;

use fustft::NoiseProfile;
use nice_plug::prelude::PluginState;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::history::History;
use crate::params::{PluginParams, Role};
use crate::session::Session;
use crate::view::View;

const FORMAT_VERSION: u32 = 4;
const VERSION_FIELD: &str = "format_version";
const PROFILE_FIELD: &str = "noise_profile";
const PRESET_FIELD: &str = "preset";
const COMPARISON_FIELD: &str = "comparison";
const SIZE_FIELD: &str = "editor_size";
const VIEW_FIELD: &str = "editor_view";

pub type Fields = BTreeMap<String, String>;

/// Leaves exactly one valid value for each parameter. nice-plug would take values out of range as
/// they are, and keep the present value of a parameter that an older project lacks.
///
/// An action must not run even for one block. So nice-plug is given "off", and the stored value
/// travels to [`load`] as a field.
pub fn repair(state: &mut PluginState) {
    let stored = std::mem::take(&mut state.params);
    for parameter in PluginParams::default().all() {
        let mut value = parameter.repaired(stored.get(&parameter.id));
        if parameter.role == Role::Action {
            state.fields.insert(parameter.id.clone(), std::mem::take(&mut value).to_string());
        }
        state.params.insert(parameter.id.clone(), parameter.stored(value));
    }
}

pub fn save(params: &PluginParams, session: &mut Session) -> Fields {
    // The oldest that can play this sound, so that an older release warns only when it must.
    let version = params.release_needed();
    let profile = session.profile().map(NoiseProfile::to_json);
    let comparison = &session.comparison;
    let fields = [
        (VERSION_FIELD, Some(version.to_string())),
        (PROFILE_FIELD, profile.or_else(|| session.unreadable_profile.clone())),
        (PRESET_FIELD, session.origin.as_ref().and_then(to_json)),
        (COMPARISON_FIELD, comparison.other.as_ref().and_then(|_| to_json(comparison))),
        (SIZE_FIELD, session.editor_size.map(|[width, height]| format!("{width}x{height}"))),
        (
            VIEW_FIELD,
            Some(&session.view).filter(|&&view| view != View::default()).and_then(to_json),
        ),
    ];
    fields.into_iter().filter_map(|(name, text)| Some((name.to_owned(), text?))).collect()
}

/// Takes whatever can be understood, and leaves a notice about the rest.
pub fn load(params: &PluginParams, session: &mut Session, fields: &Fields) {
    for action in params.all().filter(|parameter| parameter.role == Role::Action) {
        action.lie_dormant(from_json(fields, &action.id).unwrap_or_default());
    }

    let version = fields.get(VERSION_FIELD).and_then(|text| text.parse::<u64>().ok());
    session.notice = (version > Some(FORMAT_VERSION.into())).then(|| {
        "A newer FUSTFT saved this project. Settings that this version lacks were left out.".into()
    });

    let stored = fields.get(PROFILE_FIELD);
    match stored.map(|text| NoiseProfile::from_json(text.as_bytes())).transpose() {
        Ok(profile) => session.set_profile(profile),
        Err(error) => {
            session.set_profile(None);
            session.unreadable_profile = stored.cloned();
            session.notice = Some(format!("This project's noise profile is not in use: {error}"));
        }
    }

    session.origin = from_json(fields, PRESET_FIELD);
    session.comparison = from_json(fields, COMPARISON_FIELD).unwrap_or_default();
    session.history = History::default();
    session.has_denoised = true;
    session.view = from_json(fields, VIEW_FIELD).map(View::limited).unwrap_or_default();
    let size = fields.get(SIZE_FIELD).and_then(|text| parse_size(text));
    session.editor_size = size.or(session.editor_size);
}

fn to_json(value: &impl Serialize) -> Option<String> {
    serde_json::to_string(value).ok()
}

fn from_json<T: DeserializeOwned>(fields: &Fields, name: &str) -> Option<T> {
    serde_json::from_str(fields.get(name)?).ok()
}

fn parse_size(text: &str) -> Option<[f32; 2]> {
    let (width, height) = text.split_once('x')?;
    Some([width.parse().ok()?, height.parse().ok()?])
        .filter(|size: &[f32; 2]| size.iter().all(|side| side.is_finite()))
}
