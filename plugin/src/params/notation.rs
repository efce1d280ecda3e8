//! Numbers as they are shown and typed.

use fustft::{Quantity, Unit};

const AUTO: &str = "Auto";

#[derive(Clone, Copy)]
pub enum Notation {
    /// A quantity. A signed one shows its plus sign.
    Quantity { unit: Unit, is_signed: bool },
    /// A number with no unit.
    Plain,
    /// A number that follows the mode while it is below `least`.
    OrAuto { least: f32, suffix: &'static str, is_whole: bool },
}

impl Notation {
    pub fn format(self, value: f32) -> String {
        match self {
            Self::Quantity { unit, is_signed } => quantity_text(value, unit, is_signed),
            Self::Plain => short_text(value),
            Self::OrAuto { suffix, is_whole, .. } => match self.chosen(value) {
                None => AUTO.into(),
                Some(value) if is_whole => format!("{value:.0}{suffix}"),
                Some(value) => format!("{}{suffix}", short_text(value)),
            },
        }
    }

    /// The value, unless it stands for "Auto".
    pub fn chosen(self, value: f32) -> Option<f32> {
        match self {
            Self::OrAuto { least, is_whole, .. } => {
                // Adding zero turns a negative zero into a plain one.
                Some(if is_whole { value.round() + 0.0 } else { value }).filter(|&v| v >= least)
            }
            _ => Some(value),
        }
    }

    /// Reads what the command line would, and also "Auto" and this notation's own suffix.
    pub fn parse(self, text: &str) -> Option<f32> {
        let plain = |text: &str| Quantity::Plain.parse(text).map(|value| value as f32);
        let value = match self {
            Self::Quantity { unit, .. } => unit.parse(text),
            Self::Plain => plain(text),
            Self::OrAuto { least, .. } if text.trim().eq_ignore_ascii_case(AUTO) => {
                Some(least - 1.0)
            }
            Self::OrAuto { suffix, .. } => {
                let text = text.trim().to_lowercase();
                plain(text.strip_suffix(suffix.trim()).unwrap_or(&text).trim_end_matches('x'))
            }
        };
        value.filter(|value| value.is_finite())
    }
}

fn quantity_text(value: f32, unit: Unit, is_signed: bool) -> String {
    let (value, suffix) = match unit {
        Unit::Hertz if value >= 999.5 => (value / 1000.0, " kHz"),
        Unit::Milliseconds if value >= 999.5 => (value / 1000.0, " s"),
        _ => (value, unit.suffix()),
    };
    let decimals = match unit {
        Unit::Percent => 0,
        Unit::Decibels | Unit::DecibelsFullScale | Unit::DecibelsPerOctave | Unit::Lufs => 1,
        _ if value < 9.995 => 2,
        _ if value < 99.95 => 1,
        _ => 0,
    };
    let magnitude = format!("{:.decimals$}", value.abs());
    let sign = match magnitude.trim_matches(['0', '.']) {
        "" => "",
        _ if value < 0.0 => "-",
        _ if is_signed => "+",
        _ => "",
    };
    format!("{sign}{magnitude}{suffix}")
}

fn short_text(value: f32) -> String {
    format!("{value:.2}").trim_end_matches('0').trim_end_matches('.').into()
}

/// A name from the command line as a label: `low-latency` is "Low latency", `lowcut` "Low cut".
pub fn choice_text(name: &str) -> String {
    let joined = ["low", "high"].iter().find_map(|side| Some((side, name.strip_prefix(side)?)));
    let mut text = match joined {
        Some((side, rest)) => format!("{side} {}", rest.trim_start_matches('-')),
        None => name.replace('-', " "),
    };
    if let Some(initial) = text.get_mut(..1) {
        initial.make_ascii_uppercase();
    }
    text
}
