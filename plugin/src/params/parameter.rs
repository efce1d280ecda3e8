//! One parameter, in the plain numbers that the engine and the editor use.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use fustft::Scale;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use super::notation::{Notation, choice_text};

/// The values that a parameter can take.
#[derive(Clone, Copy)]
pub enum Domain {
    Switch,
    Choice(&'static [&'static str]),
    Number { min: f32, max: f32, scale: Scale, notation: Notation },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Automatable,
    /// Does something for as long as it is not zero, as Learn does. See [`Parameter::lie_dormant`].
    Action,
    /// Stands in for the host's own bypass, so that the latency stays.
    Bypass,
    /// Changes how a sound is compared, and is no part of it.
    Monitoring,
    /// Changes the latency, and so cannot be automated.
    Structural,
}

impl Role {
    /// Whether such a parameter is part of a sound.
    pub fn is_lasting(self) -> bool {
        matches!(self, Self::Automatable | Self::Structural)
    }
}

/// Raised when a parameter changes, on whichever thread changed it. Real-time safe.
#[derive(Clone, Default)]
pub struct ChangeFlag(Arc<AtomicBool>);

impl ChangeFlag {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Release);
    }

    pub fn take(&self) -> bool {
        self.0.swap(false, Ordering::Acquire)
    }
}

/// Everything that is fixed about a parameter.
pub struct Description {
    pub id: String,
    /// The name in the editor, where the panel says which effect it belongs to.
    pub label: String,
    /// The name in a host's list of all parameters.
    pub name: String,
    /// The path in a host's tree of parameters, with `/` between levels.
    pub group: String,
    pub help: String,
    pub default: f32,
    pub domain: Domain,
    pub role: Role,
    /// For a number, the values that the editor offers in a menu.
    pub suggestions: &'static [f32],
}

pub struct Parameter {
    description: Description,
    host: HostParam,
    changed: ChangeFlag,
    /// The value of an action that counts as off, or zero.
    dormant: Arc<AtomicU32>,
}

enum HostParam {
    Switch(BoolParam),
    Choice(IntParam),
    Number(FloatParam),
}

/// Runs an expression on whichever kind of nice-plug parameter is inside.
macro_rules! on_host_param {
    ($parameter:expr, $param:ident => $body:expr) => {
        match &$parameter.host {
            HostParam::Switch($param) => $body,
            HostParam::Choice($param) => $body,
            HostParam::Number($param) => $body,
        }
    };
}

impl std::ops::Deref for Parameter {
    type Target = Description;

    fn deref(&self) -> &Description {
        &self.description
    }
}

impl Parameter {
    pub fn new(description: Description, changed: &ChangeFlag) -> Self {
        let Description { ref name, default, domain, role, .. } = description;
        let dormant = Arc::<AtomicU32>::default();
        let (flag, sleeping) = (changed.clone(), dormant.clone());
        let on_change = move |value: f32| {
            if value as u32 != sleeping.load(Ordering::SeqCst) {
                sleeping.store(0, Ordering::SeqCst);
            }
            flag.raise();
        };
        let is_structural = role == Role::Structural;
        let host = match domain {
            Domain::Switch => {
                let param = BoolParam::new(name, default != 0.0)
                    .with_callback(Arc::new(move |on| on_change(f32::from(on))));
                HostParam::Switch(match role {
                    Role::Automatable | Role::Action | Role::Monitoring => param,
                    Role::Bypass => param.make_bypass(),
                    Role::Structural => param.non_automatable(),
                })
            }
            Domain::Choice(names) => {
                let param = choice_param(name, default, names)
                    .with_callback(Arc::new(move |index| on_change(index as f32)));
                HostParam::Choice(if is_structural { param.non_automatable() } else { param })
            }
            Domain::Number { min, max, scale, notation } => {
                let param = FloatParam::new(name, default, float_range(min, max, scale))
                    .with_value_to_string(Arc::new(move |value| notation.format(value)))
                    .with_string_to_value(Arc::new(move |text| notation.parse(text)))
                    .with_callback(Arc::new(on_change));
                HostParam::Number(if is_structural { param.non_automatable() } else { param })
            }
        };
        Self { description, host, changed: changed.clone(), dormant }
    }

    /// The present value, with any modulation. Real-time safe.
    pub fn value(&self) -> f32 {
        let value = match &self.host {
            HostParam::Switch(param) => f32::from(param.value()),
            HostParam::Choice(param) => param.value() as f32,
            HostParam::Number(param) => self.domain.tidied(param.value()),
        };
        if value == self.dormant.load(Ordering::SeqCst) as f32 { 0.0 } else { value }
    }

    /// Gives an action a value that the host sees and saves, but that counts as off until the
    /// host changes it or the editor sets it. A project must reopen with the values that it was saved
    /// with, yet a Learn that ran on would replace its profile, and a Hold would freeze on silence.
    pub fn lie_dormant(&self, value: f32) {
        self.dormant.store(value as u32, Ordering::SeqCst);
        self.set_without_host(value);
        self.changed.raise();
    }

    /// Ends an action without the host, and leaves the value that the host knows.
    pub fn fall_dormant(&self) {
        if self.is_on() {
            self.dormant.store(self.value() as u32, Ordering::SeqCst);
            self.changed.raise();
        }
    }

    pub fn is_on(&self) -> bool {
        self.value() != 0.0
    }

    pub fn highest(&self) -> f32 {
        self.domain.span().1
    }

    /// The last level of the group's path.
    pub fn group_name(&self) -> &str {
        self.group.rsplit('/').next().unwrap_or_default()
    }

    pub fn options(&self) -> Vec<f32> {
        match self.domain {
            Domain::Choice(names) => (0..names.len()).map(|index| index as f32).collect(),
            _ => self.suggestions.to_vec(),
        }
    }

    fn normalized(&self, value: f32) -> f32 {
        match &self.host {
            HostParam::Number(param) => param.preview_normalized(value),
            _ => self.position_of(value),
        }
    }

    pub fn text_of(&self, value: f32) -> String {
        on_host_param!(self, param => param.normalized_value_to_string(self.normalized(value), true))
    }

    /// Reads a typed number.
    pub fn parse(&self, text: &str) -> Option<f32> {
        let Domain::Number { min, max, notation, .. } = self.domain else { return None };
        Some(notation.parse(text)?.clamp(min, max))
    }

    /// A value with no more digits than are shown.
    pub fn as_shown(&self, value: f32) -> f32 {
        self.parse(&self.text_of(value)).unwrap_or(value)
    }

    /// Where a value lies on a knob, from 0 to 1.
    pub fn position_of(&self, value: f32) -> f32 {
        let (min, max, scale) = self.domain.span();
        let value = value.clamp(min, max);
        match scale {
            Scale::Logarithmic => (value / min).ln() / (max / min).ln(),
            _ if self.domain.is_wide_gain() => {
                0.5 + 0.5 * (value / max).abs().sqrt().copysign(value)
            }
            _ => (value - min) / (max - min),
        }
    }

    pub fn value_at(&self, position: f32) -> f32 {
        let (min, max, scale) = self.domain.span();
        let value = match scale {
            Scale::Logarithmic => min * (max / min).powf(position),
            _ if self.domain.is_wide_gain() => {
                let offset = 2.0 * position - 1.0;
                max * offset * offset.abs()
            }
            _ => min + (max - min) * position,
        };
        value.clamp(min, max)
    }

    /// Where a knob's arc starts: at zero if the value can lie on either side of it.
    pub fn rest_position(&self) -> f32 {
        if self.highest() > 0.0 { self.position_of(0.0) } else { 0.0 }
    }

    /// The nearest valid value to what a project holds, or else the default.
    pub fn repaired(&self, stored: Option<&ParamValue>) -> f32 {
        let (min, max, _) = self.domain.span();
        match stored {
            Some(&ParamValue::F32(value)) if value.is_finite() => value.clamp(min, max),
            // A choice that is off the list is one that a newer version added.
            Some(&ParamValue::I32(index)) if (min..=max).contains(&(index as f32)) => index as f32,
            Some(&ParamValue::Bool(on)) if matches!(self.domain, Domain::Switch) => on.into(),
            _ => self.default,
        }
    }

    /// A valid value as a project holds it.
    pub fn stored(&self, value: f32) -> ParamValue {
        match self.host {
            HostParam::Switch(_) => ParamValue::Bool(value != 0.0),
            HostParam::Choice(_) => ParamValue::I32(value as i32),
            HostParam::Number(_) => ParamValue::F32(value),
        }
    }

    pub fn as_ptr(&self) -> ParamPtr {
        on_host_param!(self, param => param.as_ptr())
    }

    pub fn add_to(&self, page: &mut impl RemoteControlsPage) {
        on_host_param!(self, param => page.add_param(param));
    }

    pub fn begin_gesture(&self, setter: &ParamSetter) {
        on_host_param!(self, param => setter.begin_set_parameter(param));
    }

    pub fn set(&self, setter: &ParamSetter, value: f32) {
        if self
            .dormant
            .compare_exchange(value as u32, 0, Ordering::SeqCst, Ordering::SeqCst)
            .is_ok()
        {
            self.changed.raise();
        }
        on_host_param!(self, param => setter.set_parameter_normalized(param, self.normalized(value)));
    }

    pub fn set_without_host(&self, value: f32) {
        // SAFETY: the pointer is to a parameter that `self` owns. Setting it only stores to
        // atomics, as nice-plug itself does from the editor when it knows that no audio is running.
        unsafe { self.as_ptr()._internal_set_normalized_value(self.normalized(value)) };
    }

    pub fn end_gesture(&self, setter: &ParamSetter) {
        on_host_param!(self, param => setter.end_set_parameter(param));
    }
}

impl Domain {
    fn span(self) -> (f32, f32, Scale) {
        match self {
            Self::Switch => (0.0, 1.0, Scale::Linear),
            Self::Choice(names) => (0.0, (names.len() - 1) as f32, Scale::Linear),
            Self::Number { min, max, scale, .. } => (min, max, scale),
        }
    }

    /// A boost or cut whose knob needs more of its travel near zero.
    fn is_wide_gain(self) -> bool {
        let (min, max, _) = self.span();
        min == -max && max > 24.0
    }

    /// Hosts carry values as fractions of the range, from which 0 dB comes back as 0.000002.
    /// Rounding restores what was typed, so that it sounds exactly as on the command line.
    fn tidied(self, value: f32) -> f32 {
        let (min, max, scale) = self.span();
        let magnitude = if matches!(scale, Scale::Logarithmic) { value } else { max - min };
        let per_unit = 10f64.powi(5 - magnitude.log10().floor() as i32);
        (((f64::from(value) * per_unit).round() / per_unit) as f32 + 0.0).clamp(min, max)
    }
}

fn choice_param(name: &str, default: f32, names: &'static [&'static str]) -> IntParam {
    // "Low shelf", "low-shelf" and "lowshelf" are all the same choice.
    let letters = |text: &str| text.to_lowercase().replace([' ', '-', '_'], "");
    IntParam::new(name, default as i32, IntRange::Linear { min: 0, max: names.len() as i32 - 1 })
        .with_value_to_string(Arc::new(|index| choice_text(names[index as usize])))
        .with_string_to_value(Arc::new(move |text| {
            names.iter().position(|name| letters(name) == letters(text)).map(|index| index as i32)
        }))
}

/// nice-plug has no logarithmic range. This power law agrees with one at both ends and the middle.
fn float_range(min: f32, max: f32, scale: Scale) -> FloatRange {
    match scale {
        Scale::Logarithmic => {
            let middle = ((min * max).sqrt() - min) / (max - min);
            FloatRange::Skewed { min, max, factor: 0.5f32.log(middle) }
        }
        _ => FloatRange::Linear { min, max },
    }
}
