//! What a song stores beside the parameters, and the checks on a song being loaded.
//!
//! nice-plug saves `params`, by id, and `fields`, which are texts that this module fills.

use std::collections::BTreeMap;

use fustft::{Control, NoiseProfile};
use nice_plug::prelude::PluginState;

use crate::engine::Session;
use crate::params::PluginParams;

const FORMAT_VERSION: u32 = 1;
const VERSION_FIELD: &str = "format_version";
const PROFILE_FIELD: &str = "noise_profile";
const SIZE_FIELD: &str = "editor_size";

/// A song reopened with one of these on would replace its profile with whatever played first, or
/// freeze on silence.
const OFF_AFTER_LOADING: [Control; 2] = [Control::DenoiseLearn, Control::FreezeHold];

pub type Fields = BTreeMap<String, String>;

/// Leaves exactly one valid value for each parameter. nice-plug would take values out of range as
/// they are, and keep the present value of a parameter that an older song lacks.
pub fn repair(state: &mut PluginState) {
    let params = PluginParams::default();
    let mut stored = std::mem::take(&mut state.params);
    for control in OFF_AFTER_LOADING {
        stored.remove(&params.control(control).id);
    }
    state.params = params.all().map(|p| (p.id.clone(), p.repaired(stored.get(&p.id)))).collect();
}

pub fn save(session: &mut Session) -> Fields {
    let profile = session.profile().map(NoiseProfile::to_json);
    let fields = [
        (VERSION_FIELD, Some(FORMAT_VERSION.to_string())),
        (PROFILE_FIELD, profile.or_else(|| session.unreadable_profile.clone())),
        (SIZE_FIELD, session.editor_size.map(|[width, height]| format!("{width}x{height}"))),
    ];
    fields.into_iter().filter_map(|(name, text)| Some((name.to_owned(), text?))).collect()
}

/// Takes whatever can be understood, and leaves a notice about the rest.
pub fn load(session: &mut Session, fields: &Fields) {
    let version = fields.get(VERSION_FIELD).and_then(|text| text.parse::<u64>().ok());
    session.notice = (version > Some(FORMAT_VERSION.into())).then(|| {
        "A newer FUSTFT saved this song. Settings that this version lacks were left out.".into()
    });

    let stored = fields.get(PROFILE_FIELD);
    match stored.map(|text| NoiseProfile::from_json(text.as_bytes())).transpose() {
        Ok(profile) => session.set_profile(profile),
        Err(error) => {
            session.set_profile(None);
            session.unreadable_profile = stored.cloned();
            session.notice = Some(format!("This song's noise profile is not in use: {error}"));
        }
    }

    let size = fields.get(SIZE_FIELD).and_then(|text| parse_size(text));
    session.editor_size = size.or(session.editor_size);
}

fn parse_size(text: &str) -> Option<[f32; 2]> {
    let (width, height) = text.split_once('x')?;
    Some([width.parse().ok()?, height.parse().ok()?])
        .filter(|size: &[f32; 2]| size.iter().all(|side| side.is_finite()))
}
