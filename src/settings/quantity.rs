//! Values as people type them: `12dB`, `3k`, `250 ms`, `1:30`. Every front end parses them here.

use super::Unit;

/// What a typed number measures, which decides the units that may follow it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The value of a control.
    Control(Unit),
    /// A time in seconds: `90`, `1:30`, `0:01:30.5`, `1m30s` or `250ms`.
    Seconds,
    /// A loudness in LUFS.
    Lufs,
    /// A true peak in dBTP.
    TruePeakDb,
    /// A bit rate in kbit/s: `128` or `128k`.
    Kbps,
    /// A number with no unit.
    Plain,
}

impl Unit {
    /// A typed value, in this unit. See [`Quantity::parse`].
    ///
    /// ```
    /// # use fustft::Unit;
    /// assert_eq!(Unit::Hertz.parse("2.5 kHz"), Some(2500.0));
    /// assert_eq!(Unit::Decibels.parse("250ms"), None);
    /// ```
    pub fn parse(self, text: &str) -> Option<f32> {
        Quantity::Control(self).parse(text).map(|value| value as f32).filter(|v| v.is_finite())
    }
}

impl Quantity {
    /// A finite number, with or without its unit, in any case. A decimal comma is understood, but a
    /// comma before exactly three digits separates thousands. The unit of another quantity gives `None`.
    pub fn parse(self, text: &str) -> Option<f64> {
        // Documents and web pages write a minus as U+2212 or as an en dash.
        let text = text.trim().to_lowercase().replace(['−', '–'], "-");
        let value = match self {
            Self::Seconds => seconds(&text),
            Self::Control(Unit::Milliseconds) => {
                self.with_unit(&text).or_else(|| Some(1000.0 * seconds(&text)?))
            }
            _ => self.with_unit(&text),
        };
        value.filter(|value| value.is_finite())
    }

    fn with_unit(self, text: &str) -> Option<f64> {
        let (number, unit) = split_number(text)?;
        let factor = match (self, unit.replace(char::is_whitespace, "").as_str()) {
            (_, "") => 1.0,
            (Self::Control(Unit::Hertz), "k" | "khz") => 1000.0,
            (_, unit) if self.own_units().contains(&unit) => 1.0,
            _ => return None,
        };
        Some(number * factor)
    }

    fn own_units(self) -> &'static [&'static str] {
        match self {
            Self::Control(Unit::Decibels | Unit::DecibelsFullScale) => &["db", "dbfs"],
            Self::Control(Unit::DecibelsPerOctave) => &["db", "db/oct", "db/octave"],
            Self::Control(Unit::Hertz) => &["hz"],
            Self::Control(Unit::Milliseconds) => &["ms", "msec", "m"],
            Self::Control(Unit::Octaves) => &["oct", "octave", "octaves"],
            Self::Control(Unit::Percent) => &["%"],
            Self::Control(Unit::Ratio) => &[":1", "x"],
            Self::Lufs | Self::Control(Unit::Lufs) => &["lufs", "lkfs", "db"],
            Self::TruePeakDb => &["db", "dbtp", "dbfs"],
            Self::Kbps => &["k", "kbps", "kb/s", "kbit", "kbit/s"],
            Self::Seconds | Self::Plain => &[],
        }
    }
}

/// The number at the start of `text`, and what follows it.
fn split_number(text: &str) -> Option<(f64, &str)> {
    // No unit starts with an "e", so it can only belong to an exponent.
    let is_numeric = |letter: char| letter.is_ascii_digit() || "+-.,e".contains(letter);
    let (digits, rest) = text.split_at(text.find(|c| !is_numeric(c)).unwrap_or(text.len()));
    Some((without_commas(digits).parse().ok()?, rest.trim_start()))
}

/// The comma in `12,000` separates thousands, and those in `1,5` and `0,125` are decimal points.
fn without_commas(digits: &str) -> String {
    let groups_thousands = digits.split_once(',').is_some_and(|(whole, rest)| {
        !whole.trim_matches(['+', '-', '0']).is_empty()
            && !whole.contains('.')
            && rest.split('.').next().is_some_and(|group| group.len() == 3)
    });
    digits.replace(',', if groups_thousands { "" } else { "." })
}

fn seconds(text: &str) -> Option<f64> {
    if text.contains(':') { clock_seconds(text) } else { spelt_seconds(text) }
}

/// `M:SS` or `H:MM:SS`, with any fraction. Subtitles write that after a comma.
fn clock_seconds(text: &str) -> Option<f64> {
    let text = text.replace(',', ".");
    let fields: Vec<_> = text.split(':').collect();
    let mut total = 0.0;
    for (index, field) in fields.iter().enumerate() {
        let is_last = index + 1 == fields.len();
        let is_plain = field.bytes().all(|byte| byte.is_ascii_digit() || is_last && byte == b'.');
        let value = field.parse().ok().filter(|&value: &f64| index == 0 || value < 60.0);
        total = 60.0 * total + value.filter(|_| is_plain && fields.len() <= 3)?;
    }
    Some(total)
}

/// A bare number, or parts in ever smaller units, as in `1h 2m 3.5s`.
fn spelt_seconds(mut text: &str) -> Option<f64> {
    let (mut total, mut last_unit_ms) = (0.0, None);
    loop {
        let (number, rest) = split_number(text)?;
        let (unit, rest) =
            rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
        let unit_ms = match unit {
            "h" | "hour" | "hours" => 3_600_000,
            "m" | "min" | "minute" | "minutes" => 60_000,
            "s" | "sec" | "secs" | "second" | "seconds" => 1000,
            // `1m30` is clear, but `1h30` could be either.
            "" if matches!(last_unit_ms, None | Some(60_000)) => 1000,
            "ms" | "msec" => 1,
            _ => return None,
        };
        if last_unit_ms.is_some_and(|last| unit_ms >= last || number < 0.0 || total < 0.0) {
            return None;
        }
        // Divided last, so that `100ms` is the very number that `0.1` is.
        total += if unit_ms == 1 { number / 1000.0 } else { number * f64::from(unit_ms / 1000) };
        (text, last_unit_ms) = (rest.trim_start(), Some(unit_ms));
        if text.is_empty() {
            return Some(total);
        }
    }
}
