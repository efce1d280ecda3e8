//! All parameters: the transform's, and one for each of the library's controls, and the plugin's own.

use std::collections::BTreeMap;

use fustft::{Control, ControlKind, Group, Preset, Settings};

use super::notation::Notation;
use super::parameter::{ChangeFlag, Description, Domain, Parameter, Role};
use super::structure::Structure;
use super::transform::TransformParams;

/// Plain values by parameter id.
pub type Values = BTreeMap<String, f32>;

const MATCH_BYPASS_RELEASE: u32 = 3;

pub struct PluginParams {
    pub transform: TransformParams,
    effects: Vec<(Control, Parameter)>,
    pub match_bypass: Parameter,
    pub effects_changed: ChangeFlag,
}

impl Default for PluginParams {
    fn default() -> Self {
        let (transform, changed) = (TransformParams::default(), ChangeFlag::default());
        let effect = |control: Control| {
            let flag = if control.changes_latency() { &transform.changed } else { &changed };
            Some((control, Parameter::new(describe(control)?, flag)))
        };
        Self {
            effects: Control::all().filter_map(effect).collect(),
            transform,
            match_bypass: Parameter::new(describe_match_bypass(), &changed),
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
        self.by_release().map(|(_, parameter)| parameter)
    }

    fn by_release(&self) -> impl Iterator<Item = (u32, &Parameter)> {
        let mut all = Vec::from(self.transform.all().map(|parameter| (1, parameter)));
        all.extend(self.effects().map(|(control, parameter)| (control.info().release, parameter)));
        all.push((MATCH_BYPASS_RELEASE, &self.match_bypass));
        all.sort_by_key(|&(release, _)| release);
        all.into_iter()
    }

    /// The oldest release that has every parameter that is in use.
    pub fn release_needed(&self) -> u32 {
        let in_use = self.by_release().filter(|(_, it)| it.value() != it.default);
        in_use.map(|(release, _)| release).max().unwrap_or(1)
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

    /// Real-time safe.
    pub fn structure(&self) -> Structure {
        Structure::new(self.transform.choice(), &self.settings())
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

fn describe_match_bypass() -> Description {
    Description {
        id: "output.match_bypass".into(),
        label: "Match".into(),
        name: "Match bypass level".into(),
        group: Group::Output.name().into(),
        help: "Makes Bypass as loud as the processed sound was in its last few seconds, for a fair comparison."
            .into(),
        default: 0.0,
        domain: Domain::Switch,
        role: Role::Monitoring,
        suggestions: &[],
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
            _ if control.changes_latency() => Role::Structural,
            _ if control.is_momentary() => Role::Action,
            _ => Role::Automatable,
        },
        suggestions: &[],
    })
}
