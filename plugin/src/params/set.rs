//! All parameters: the transform's, and one for each of the library's controls.

use std::collections::BTreeMap;

use fustft::{BandControl, Control, ControlKind, Group, Preset, Settings};

use super::notation::Notation;
use super::parameter::{ChangeFlag, Description, Domain, Parameter, Role};
use super::transform::TransformParams;

/// Plain values by parameter id.
pub type Values = BTreeMap<String, f32>;

pub struct PluginParams {
    pub transform: TransformParams,
    effects: Vec<(Control, Parameter)>,
    pub effects_changed: ChangeFlag,
}

impl Default for PluginParams {
    fn default() -> Self {
        let changed = ChangeFlag::default();
        let effect = |control| Some((control, Parameter::new(describe(control)?, &changed)));
        Self {
            transform: TransformParams::default(),
            effects: Control::all().filter_map(effect).collect(),
            effects_changed: changed,
        }
    }
}

impl PluginParams {
    pub fn effects(&self) -> impl Iterator<Item = (Control, &Parameter)> {
        self.effects.iter().map(|(control, parameter)| (*control, parameter))
    }

    /// In the order that hosts see. Some, Ardour for one, store automation by a parameter's place
    /// in this list, so each release's new parameters come after all the older ones.
    pub fn all(&self) -> impl Iterator<Item = &Parameter> {
        let mut effects: Vec<_> = self.effects().collect();
        effects.sort_by_key(|&(control, _)| control.info().release);
        self.transform.all().into_iter().chain(effects.into_iter().map(|(_, parameter)| parameter))
    }

    /// All that are part of a sound, which presets and undo deal with.
    pub fn lasting(&self) -> impl Iterator<Item = &Parameter> {
        self.all().filter(|parameter| parameter.role.is_lasting())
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

    /// The present value of each lasting parameter.
    pub fn values(&self) -> Values {
        self.lasting().map(|parameter| (parameter.id.clone(), parameter.value())).collect()
    }

    /// What each lasting parameter must be set to for a preset.
    pub fn values_for(&self, preset: &Preset, rate_hz: f64) -> Values {
        let effects = self.effects().map(|(control, p)| (p, preset.settings.get(control)));
        let all = self.transform.values_for(&preset.transform, rate_hz).into_iter().chain(effects);
        all.filter(|(p, _)| p.role.is_lasting()).map(|(p, value)| (p.id.clone(), value)).collect()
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
        role: match control {
            Control::Bypass => Role::Bypass,
            _ if control.is_momentary() => Role::Action,
            _ => Role::Automatable,
        },
        suggestions: &[],
    })
}
