//! Transforms that are tuned for a job, and the user's refinements of them.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::limits;
use crate::stream::{Seams, StreamConfig, SynthesisWindow};
use crate::transform::ConfigError;
use crate::transform::serde_as_text;
use crate::transform::{Transform, TransformType, Window};

/// The window of every mode's own stream, and how many frames cover a sample there.
const OWN_WINDOW: Window = Window::Kaiser { beta: 14.0 };
const OWN_OVERLAP: usize = 8;

/// A transform tuned for a job. Its window lasts about the same time at every sample rate, and it keeps
/// aliasing below −90 dB.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// At most 11 ms of latency, for hearing yourself.
    LowLatency,
    /// At most 32 ms of latency, and the best noise removal for speech.
    Voice,
    /// At most 130 ms of latency, with the finest resolution and linear phase, for music.
    Studio,
}

/// The least-squares transform that a mode stands for when it is refined, or inverted whole.
struct Tuning {
    window: Window,
    length_at_48_khz: usize,
    overlap: usize,
    look_ahead: usize,
}

impl Mode {
    /// Every mode, from the least latency to the most.
    pub const ALL: &'static [Self] = &[Self::LowLatency, Self::Voice, Self::Studio];

    /// The mode whose own stream has frames of this kind and of about this duration.
    pub(crate) fn with_frames_like(config: &StreamConfig) -> Option<Self> {
        let transform = config.transform();
        let is_same_kind = transform.transform_type() == TransformType::II
            && transform.window() == OWN_WINDOW
            && transform.window_length() == OWN_OVERLAP * transform.hop();
        let length_at_48_khz =
            transform.window_length() as f64 * 48_000.0 / config.sample_rate_hz();
        Self::ALL.iter().copied().find(|mode| {
            is_same_kind
                && (0.8..1.1).contains(&(length_at_48_khz / mode.tuning().length_at_48_khz as f64))
        })
    }

    fn tuning(self) -> Tuning {
        match self {
            Self::LowLatency => {
                Tuning { window: Window::Hann, length_at_48_khz: 512, overlap: 4, look_ahead: 0 }
            }
            Self::Voice => {
                Tuning { window: Window::Hann, length_at_48_khz: 1536, overlap: 4, look_ahead: 0 }
            }
            Self::Studio => Tuning {
                window: OWN_WINDOW,
                length_at_48_khz: 3072,
                overlap: OWN_OVERLAP,
                look_ahead: 2,
            },
        }
    }
}

/// The longest window up to `limit` whose quarter is a fast FFT size, in whole vectors where that costs little.
fn fast_window_length(limit: usize) -> usize {
    let is_smooth = |mut size: usize| {
        for prime in [2, 3, 5, 7, 11] {
            while size.is_multiple_of(prime) {
                size /= prime;
            }
        }
        size == 1
    };
    let step = if limit >= 448 { 16 } else { 2 };
    let quarter =
        (1..=limit / 4 / step).rev().map(|count| count * step).find(|&size| is_smooth(size));
    4 * quarter.unwrap_or(step)
}

impl FromStr for Mode {
    type Err = ConfigError;

    fn from_str(text: &str) -> Result<Self, ConfigError> {
        let is_named = |mode: &Self| mode.to_string().eq_ignore_ascii_case(text.trim());
        Self::ALL.iter().copied().find(is_named).ok_or_else(|| ConfigError::Mode(text.to_owned()))
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::LowLatency => "low-latency",
            Self::Voice => "voice",
            Self::Studio => "studio",
        })
    }
}

serde_as_text!(Mode);

/// A mode and any refinements of it, before the sample rate is known. What is `None` follows the mode.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TransformSettings {
    /// [`Mode::Studio`] if none is given.
    pub mode: Option<Mode>,
    /// Which bins are kept.
    #[serde(rename = "type")]
    pub transform_type: Option<TransformType>,
    /// The window's shape.
    pub window: Option<Window>,
    /// In samples, whatever the rate.
    pub window_length: Option<usize>,
    /// In samples. If none is given, frames overlap as much as in the mode.
    pub hop: Option<usize>,
    /// In half windows. The ordinary STFT gains nothing from it, so there it is 0 unless given.
    pub look_ahead: Option<usize>,
}

impl From<Mode> for TransformSettings {
    fn from(mode: Mode) -> Self {
        Self { mode: Some(mode), ..Self::default() }
    }
}

impl TransformSettings {
    /// The transform for least squares at this sample rate: what refinements start from, and what the
    /// whole-signal inverse uses. In the two short modes that is a Hann window with a hop of a quarter of it.
    pub fn transform(&self, sample_rate_hz: f64) -> Result<Transform, ConfigError> {
        self.without_repeats(sample_rate_hz).least_squares_transform(sample_rate_hz)
    }

    fn least_squares_transform(&self, sample_rate_hz: f64) -> Result<Transform, ConfigError> {
        let tuning = self.tuning();
        let window_length = match self.window_length {
            Some(length) => length,
            None if limits::SAMPLE_RATE_HZ.contains(&sample_rate_hz) => fast_window_length(
                (tuning.length_at_48_khz as f64 * sample_rate_hz / 48_000.0) as usize,
            ),
            None => return Err(ConfigError::SampleRate(sample_rate_hz)),
        };
        Transform::new(
            self.transform_type.unwrap_or(TransformType::II),
            self.window.unwrap_or(tuning.window),
            window_length,
            self.hop.unwrap_or(window_length / tuning.overlap),
        )
    }

    /// A stream at this sample rate, with no sidechain.
    ///
    /// The two short modes get a [matched pair](SynthesisWindow::Matched) of windows, with a hop of an eighth, also
    /// if the refinements only repeat that transform's values. Everything else is least squares on [`transform`](Self::transform), with smooth seams.
    pub fn stream_config(
        &self,
        sample_rate_hz: f64,
        channels: usize,
    ) -> Result<StreamConfig, ConfigError> {
        self.without_repeats(sample_rate_hz).stream_as_given(sample_rate_hz, channels)
    }

    /// Whether the refinements make edits alias far more than in the mode itself, as a Hann window does, or a
    /// least-squares inverse with little look-ahead or overlap. Unedited sound is exact either way.
    pub fn aliases_more_than_mode(&self, sample_rate_hz: f64) -> bool {
        self.stream_config(sample_rate_hz, 1).is_ok_and(|config| {
            let transform = config.transform();
            let is_narrow = matches!(transform.window(), Window::Kaiser { beta } if beta >= 12.0);
            let is_clean = is_narrow
                && transform.window_length() >= OWN_OVERLAP * transform.hop()
                && (config.look_ahead() >= 2
                    || config.synthesis_window() == SynthesisWindow::Matched);
            transform.transform_type() != TransformType::Stft && !is_clean
        })
    }

    /// The mode alone, if every refinement is what its stream has anyway.
    fn without_repeats(&self, sample_rate_hz: f64) -> Self {
        let plain = Self { mode: self.mode, ..Self::default() };
        let repeats = plain.stream_as_given(sample_rate_hz, 1).is_ok_and(|own| {
            let transform = own.transform();
            self.transform_type.is_none_or(|it| it == transform.transform_type())
                && self.window.is_none_or(|it| it == transform.window())
                && self.window_length.is_none_or(|it| it == transform.window_length())
                && self.hop.is_none_or(|it| it == transform.hop())
                && self.look_ahead.is_none_or(|it| it == own.look_ahead())
        });
        if repeats { plain } else { *self }
    }

    fn stream_as_given(
        &self,
        sample_rate_hz: f64,
        channels: usize,
    ) -> Result<StreamConfig, ConfigError> {
        let transform = self.least_squares_transform(sample_rate_hz)?;
        if self.mode.is_some_and(|mode| *self == mode.into() && mode.tuning().look_ahead == 0) {
            let length = transform.window_length();
            let narrow =
                Transform::new(TransformType::II, OWN_WINDOW, length, length / OWN_OVERLAP)?;
            return StreamConfig::new(sample_rate_hz, channels, narrow)?
                .with_seams(Seams::Smooth)
                .with_synthesis_window(SynthesisWindow::Matched);
        }
        let usual = if self.transform_type == Some(TransformType::Stft) {
            0
        } else {
            self.tuning().look_ahead
        };
        StreamConfig::new(sample_rate_hz, channels, transform)?
            .with_seams(Seams::Smooth)
            .with_look_ahead(self.look_ahead.unwrap_or(usual))
    }

    fn tuning(&self) -> Tuning {
        self.mode.unwrap_or(Mode::Studio).tuning()
    }
}
