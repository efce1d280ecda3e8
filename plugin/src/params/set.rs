//! The parameters, made from the library's controls, and all else that the threads share.

mod notation;
mod parameter;
mod transform;

pub use notation::choice_text;
pub use parameter::{Domain, Parameter};
pub use transform::TransformChoice;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fustft::{Control, ControlKind, Group, Preset, Settings};
use nice_plug::prelude::{ParamPtr, Params};
use parking_lot::{Mutex, MutexGuard};

use crate::engine::{Peaks, Session};
use crate::state;
use notation::Notation;
use parameter::{Description, Role};
use transform::TransformParams;

/// Stands in for the host's rate in presets that are loaded before the first activation.
const USUAL_RATE_HZ: f64 = 48_000.0;

pub struct PluginParams {
    pub transform: TransformParams,
    effects: Vec<(Control, Parameter)>,
    changed: Arc<AtomicBool>,
    session: Mutex<Session>,
    pub input_peaks: Peaks,
    pub output_peaks: Peaks,
}

impl Default for PluginParams {
    fn default() -> Self {
        let changed = Arc::default();
        let effect = |control| Some((control, Parameter::new(describe(control)?, &changed)));
        Self {
            transform: TransformParams::new(&changed),
            effects: Control::all().filter_map(effect).collect(),
            changed,
            session: Mutex::default(),
            input_peaks: Peaks::default(),
            output_peaks: Peaks::default(),
        }
    }
}

impl PluginParams {
    pub fn effects(&self) -> impl Iterator<Item = (Control, &Parameter)> {
        self.effects.iter().map(|(control, parameter)| (*control, parameter))
    }

    pub fn all(&self) -> impl Iterator<Item = &Parameter> {
        self.transform.all().into_iter().chain(self.effects().map(|(_, parameter)| parameter))
    }

    pub fn control(&self, wanted: Control) -> &Parameter {
        let found = self.effects().find(|(control, _)| *control == wanted);
        found.expect("every control has a parameter").1
    }

    /// Real-time safe.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        self.effects()
            .for_each(|(control, parameter)| settings.set_clamped(control, parameter.value()));
        settings
    }

    /// Whether any parameter changed since the last call. Real-time safe.
    pub fn take_change(&self) -> bool {
        self.changed.swap(false, Ordering::Acquire)
    }

    /// Not for the audio thread, and not to be held while calling the host, which may call back.
    pub fn session(&self) -> MutexGuard<'_, Session> {
        self.session.lock()
    }

    pub fn rate_hz(&self) -> f64 {
        self.session().config.map_or(USUAL_RATE_HZ, |config| config.sample_rate_hz())
    }

    /// The present sound, as the command line stores it.
    pub fn preset(&self) -> Preset {
        let mut preset = Preset::default();
        preset.transform = self.transform.choice().settings(self.rate_hz());
        preset.settings = self.settings();
        preset.profile = self.session().profile().cloned();
        preset
    }

    /// What each parameter that presets store must be set to.
    pub fn values_for(&self, preset: &Preset) -> impl Iterator<Item = (&Parameter, f32)> {
        let settings = preset.settings;
        let stored = self.effects().filter(|(control, _)| !control.is_momentary());
        let transform = self.transform.values_for(&preset.transform, self.rate_hz());
        transform.into_iter().chain(stored.map(move |(control, p)| (p, settings.get(control))))
    }
}

// SAFETY: the pointers lead to parameters that `self` owns and never moves, replaces or drops, and
// nice-plug keeps the `Arc` around `self` for as long as it uses them.
unsafe impl Params for PluginParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.all().map(|p| (p.id.clone(), p.as_ptr(), p.group.clone())).collect()
    }

    fn serialize_fields(&self) -> state::Fields {
        state::save(&mut self.session())
    }

    fn deserialize_fields(&self, fields: &state::Fields) {
        state::load(&mut self.session(), fields);
    }
}

/// `None` for a kind of control that the plugin has yet to learn, which the tests would catch.
fn describe(control: Control) -> Option<Description> {
    let info = control.info();
    let domain = match info.kind {
        ControlKind::Switch => Domain::Switch,
        ControlKind::Choice(names) => Domain::Choice(names),
        ControlKind::Number { min, max, unit, scale, .. } => {
            let notation = Notation::Quantity { unit, is_signed: min < 0.0 };
            Domain::Number { min, max, scale, notation }
        }
        _ => return None,
    };
    let effect = info.group.name();
    let (group, owner) = match control {
        Control::Eq(band, _) => {
            let number = band.get() + 1;
            (format!("{effect}/{effect} band {number}"), format!("{effect} {number}"))
        }
        _ => (effect.into(), effect.into()),
    };
    // Many hosts show one flat list, so each name says whose it is.
    let name = match info.group {
        Group::Output if control != Control::GainDb => info.name.into(),
        _ => format!("{owner} {}", info.name.to_lowercase()),
    };
    Some(Description {
        id: info.id.into(),
        label: info.name.into(),
        name,
        group,
        help: info.help.into(),
        default: info.default,
        domain,
        role: if control == Control::Bypass { Role::Bypass } else { Role::Automatable },
        suggestions: &[],
    })
}
