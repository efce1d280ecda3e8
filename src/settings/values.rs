//! A value for every control.

use std::fmt;

use super::{BandControl, Control, ControlKind, EqBandIndex, EqShape, Group};

/// A value that a control does not take, or a control that does not exist.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingError {
    /// The value is of the wrong kind or out of range.
    #[error("{value} is not valid for {}: use {}", control.info().id, control.info().kind)]
    #[non_exhaustive]
    Value {
        /// The control that was being set.
        control: Control,
        /// The value as it was given.
        value: String,
    },

    /// No control has this id.
    #[error("unknown setting \"{id}\"{}", nearest.map(|id| format!("; did you mean \"{id}\"?")).unwrap_or_default())]
    #[non_exhaustive]
    UnknownId {
        /// The id as it was given.
        id: String,
        /// A valid id that is spelt much the same.
        nearest: Option<&'static str>,
    },
}

impl SettingError {
    pub(super) fn unknown_id(id: &str) -> Self {
        let nearest = Control::all()
            .map(|control| (strsim::jaro_winkler(id, control.info().id), control.info().id))
            .filter(|&(similarity, _)| similarity > 0.85)
            .max_by(|a, b| a.0.total_cmp(&b.0));
        Self::UnknownId { id: id.to_owned(), nearest: nearest.map(|(_, id)| id) }
    }
}

/// A value for every [`Control`], always within its range. The default changes nothing.
#[derive(Clone, Copy, PartialEq)]
pub struct Settings([f32; Control::COUNT]);

impl Default for Settings {
    fn default() -> Self {
        let mut settings = Self([0.0; Control::COUNT]);
        Control::all().for_each(|control| settings.0[control.slot()] = control.info().default);
        settings
    }
}

impl Settings {
    /// The control's value: a quantity, 0 or 1 for a switch, or the index of a choice.
    #[inline]
    pub fn get(&self, control: Control) -> f32 {
        self.0[control.slot()]
    }

    /// Whether a switch is on.
    #[inline]
    pub fn is_on(&self, control: Control) -> bool {
        self.get(control) >= 0.5
    }

    /// Sets a control, or says which values it takes. Only the error allocates.
    pub fn set(&mut self, control: Control, value: f32) -> Result<(), SettingError> {
        if nearest_valid(control, value) != value {
            return Err(SettingError::Value { control, value: value.to_string() });
        }
        self.0[control.slot()] = value;
        Ok(())
    }

    /// Like [`set`](Self::set), for chaining.
    pub fn with(mut self, control: Control, value: f32) -> Result<Self, SettingError> {
        self.set(control, value).map(|()| self)
    }

    /// Sets a control to the nearest value that it takes, or to its default if `value` is not a number.
    pub fn set_clamped(&mut self, control: Control, value: f32) {
        self.0[control.slot()] = nearest_valid(control, value);
    }

    /// Turns a switch on or off.
    pub fn switch(&mut self, control: Control, is_on: bool) {
        self.set_clamped(control, f32::from(is_on));
    }

    /// Sets the control with this id from text as a user would type it, such as `3k` or `on`, and says which control that was.
    pub fn set_from_text(&mut self, id: &str, text: &str) -> Result<Control, SettingError> {
        let control = Control::from_id(id).ok_or_else(|| SettingError::unknown_id(id))?;
        let word = text.trim().to_ascii_lowercase();
        let value = match control.info().kind {
            ControlKind::Switch => match word.as_str() {
                "true" | "on" | "1" => Some(1.0),
                "false" | "off" | "0" => Some(0.0),
                _ => None,
            },
            ControlKind::Choice(names) => {
                names.iter().position(|name| *name == word).map(|index| index as f32)
            }
            ControlKind::Number { unit, .. } => unit.parse(&word),
        };
        self.set(
            control,
            value.ok_or_else(|| SettingError::Value { control, value: format!("{text:?}") })?,
        )?;
        Ok(control)
    }

    /// The control's value as [`set_from_text`](Self::set_from_text) reads it.
    pub fn text(&self, control: Control) -> String {
        match control.info().kind {
            ControlKind::Switch => self.is_on(control).to_string(),
            ControlKind::Choice(names) => names[self.get(control) as usize].to_owned(),
            ControlKind::Number { .. } => self.get(control).to_string(),
        }
    }

    /// The shape of one band of the equaliser.
    pub fn eq_shape(&self, band: EqBandIndex) -> EqShape {
        EqShape::ALL[self.get(Control::Eq(band, BandControl::Shape)) as usize]
    }

    /// Whether the group does anything to the sound.
    pub fn is_active(&self, group: Group) -> bool {
        let is_switched_on = group.switch().is_none_or(|switch| self.is_on(switch));
        is_switched_on
            && match group {
                Group::Eq => EqBandIndex::all()
                    .any(|band| self.is_on(Control::Eq(band, BandControl::Enabled))),
                Group::Output => self.get(Control::GainDb) != 0.0 || self.is_on(Control::Delta),
                _ => true,
            }
    }

    /// Whether the output equals the input.
    pub fn is_neutral(&self) -> bool {
        let is_dry = self.get(Control::MixPercent) == 0.0;
        let is_heard = |group| self.is_active(group) && (group == Group::Output || !is_dry);
        self.is_on(Control::Bypass) || !Group::ALL.iter().copied().any(is_heard)
    }

    /// Turns on the effect and the band that a control belongs to, as naming it in an option does.
    pub fn turn_on_effect_of(&mut self, control: Control) {
        if let Some(switch) = control.info().group.switch().filter(|it| !it.is_momentary()) {
            self.switch(switch, true);
        }
        if let Control::Eq(band, _) = control {
            self.switch(Control::Eq(band, BandControl::Enabled), true);
        }
    }

    /// These settings, with the controls that [change the latency](Control::changes_latency) as `other` has them.
    /// Those of an effect that is off there get their defaults, since they change nothing.
    #[must_use]
    pub fn with_latency_of(mut self, other: &Self) -> Self {
        for &group in Group::ALL {
            let is_on = group.switch().is_some_and(|switch| other.is_on(switch));
            for &control in group.info().latency {
                self.0[control.slot()] =
                    if is_on { other.get(control) } else { control.info().default };
            }
        }
        self
    }

    /// Whether engines that are built for the two would differ in what adds latency.
    pub(crate) fn differs_in_latency(&self, other: &Self) -> bool {
        self.with_latency_of(self) != self.with_latency_of(other)
    }

    /// The values in the order of [`Control::all`].
    pub(crate) fn values(&self) -> &[f32; Control::COUNT] {
        &self.0
    }
}

fn nearest_valid(control: Control, value: f32) -> f32 {
    let info = control.info();
    let (min, max) = info.kind.range();
    match info.kind {
        _ if value.is_nan() => info.default,
        ControlKind::Number { .. } => value.clamp(min, max),
        ControlKind::Switch | ControlKind::Choice(_) => value.round().clamp(min, max),
    }
}

/// Shows only what differs from the default.
impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let changed = Control::all().filter(|&control| self.get(control) != control.info().default);
        f.debug_map()
            .entries(changed.map(|control| (control.info().id, self.get(control))))
            .finish()
    }
}
