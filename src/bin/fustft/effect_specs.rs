//! The small languages of `--eq`, `--compress` and `--set`.

use std::str::FromStr;

use fustft::{BandControl, Control, EqShape, SettingError, Settings, Unit};

#[derive(Debug, thiserror::Error)]
pub enum SpecError {
    #[error("\"{0}\" is not a number, or has another unit than {1}")]
    NotANumber(String, &'static str),
    #[error("use {0}")]
    Layout(&'static str),
    #[error(
        "{0} is an action, not a setting: use --freeze-at, `fustft learn`, or the keys of `fustft live`"
    )]
    Momentary(&'static str),
    #[error(transparent)]
    Setting(#[from] SettingError),
}

fn number(text: &str, unit: Unit) -> Result<f32, SpecError> {
    unit.parse(text).ok_or_else(|| SpecError::NotANumber(text.to_owned(), unit.suffix().trim()))
}

/// One band, as the values of its controls.
#[derive(Clone)]
pub struct EqSpec {
    pub values: Vec<(BandControl, f32)>,
}

impl FromStr for EqSpec {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let (text, channels) = text.split_once('@').unwrap_or((text, "all"));
        let mut parts = text.split(':');
        let name = parts.next().unwrap_or_default().trim().to_ascii_lowercase();
        let numbers: Vec<_> = parts.collect();
        let shape = match (name.as_str(), numbers.len()) {
            ("bell", 2 | 3) => EqShape::Bell,
            ("lowshelf", 2 | 3) => EqShape::LowShelf,
            ("highshelf", 2 | 3) => EqShape::HighShelf,
            ("lowcut", 1) => EqShape::LowWall,
            ("highcut", 1) => EqShape::HighWall,
            ("lowcut", 2) => EqShape::LowCut,
            ("highcut", 2) => EqShape::HighCut,
            _ => {
                return Err(SpecError::Layout(
                    "bell:HZ:DB[:OCTAVES], lowshelf:HZ:DB[:OCTAVES], highshelf:HZ:DB[:OCTAVES], \
                     lowcut:HZ[:DB_PER_OCTAVE] or highcut:HZ[:DB_PER_OCTAVE]",
                ));
            }
        };
        let in_order = [
            (BandControl::FrequencyHz, Unit::Hertz),
            (BandControl::GainDb, Unit::Decibels),
            (BandControl::WidthOctaves, Unit::Octaves),
            (BandControl::SlopeDbPerOctave, Unit::DecibelsPerOctave),
        ];
        let mut values = vec![(BandControl::Enabled, 1.0), (BandControl::Shape, shape.value())];
        let used = in_order.into_iter().filter(|&(control, _)| shape.uses(control));
        for ((control, unit), text) in used.zip(numbers) {
            values.push((control, number(text, unit)?));
        }
        // Every band takes the same choices, so the first stands for whichever this will be.
        let choice: Assignment = format!("eq.band1.channels={channels}")
            .parse()
            .map_err(|_| SpecError::Layout("@left, @right, @mid or @side after a band"))?;
        values.push((BandControl::Channels, choice.value));
        Ok(Self { values })
    }
}

#[derive(Clone, Copy)]
pub struct CompressSpec {
    pub threshold_db: f32,
    pub ratio: Option<f32>,
}

impl FromStr for CompressSpec {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        // The ratio keeps its ":1", if it has one.
        let (threshold, ratio) = text.split_once(':').map_or((text, None), |(t, r)| (t, Some(r)));
        let layout = || SpecError::Layout("THRESHOLD_DB:RATIO, as in -30:4");
        Ok(Self {
            threshold_db: Unit::DecibelsFullScale.parse(threshold).ok_or_else(layout)?,
            ratio: ratio.map(|text| Unit::Ratio.parse(text).ok_or_else(layout)).transpose()?,
        })
    }
}

/// A control and a value that it takes.
#[derive(Clone, Copy)]
pub struct Assignment {
    pub control: Control,
    pub value: f32,
}

impl FromStr for Assignment {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let (id, value) =
            text.split_once('=').ok_or(SpecError::Layout("ID=VALUE, as in gate.knee_db=6"))?;
        let mut settings = Settings::default();
        let control = settings.set_from_text(id.trim(), value)?;
        if control.is_momentary() {
            return Err(SpecError::Momentary(control.info().id));
        }
        Ok(Self { control, value: settings.get(control) })
    }
}
