//! What a render did.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};

use super::levels::{ExactError, Levels};
use super::master::Mastering;
use super::warning::Warning;
use crate::io::SampleFormat;
use crate::loudness::Loudness;
use crate::recording::Rule;
use crate::{DenoiseMethod, TransformType, Window};

/// What a render did. It serialises to the keys of `fustft render --report`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// As it was given.
    #[serde(serialize_with = "path_as_text")]
    pub input: PathBuf,
    /// As it was given.
    #[serde(serialize_with = "path_as_text")]
    pub output: PathBuf,
    /// The audio track that was read, counted from 1.
    pub track: usize,
    /// How many audio tracks the input has.
    pub tracks: usize,
    /// The output's rate.
    pub sample_rate_hz: u32,
    /// The output's channels.
    pub channels: usize,
    /// The output's length.
    pub frames: u64,
    /// The same in seconds.
    pub duration_s: f64,
    /// The output's samples, or those that its encoder was given.
    #[serde(serialize_with = "as_text")]
    pub format: SampleFormat,
    /// The codec, unless the output is WAV or FLAC.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub codec: Option<&'static str>,
    /// The names of the effects that ran.
    pub effects: Vec<String>,
    /// The denoiser that ran.
    #[serde(serialize_with = "method_as_text")]
    pub denoiser: Option<DenoiseMethod>,
    /// Which bins were kept.
    pub transform_type: TransformType,
    /// The window's shape.
    pub window: Window,
    /// In samples.
    pub window_length: usize,
    /// In samples.
    pub hop: usize,
    /// In half windows.
    pub look_ahead: usize,
    /// Whether the whole-signal inverse was used.
    pub exact: bool,
    /// What the engine would have in real time. The output has none.
    pub latency_samples: usize,
    /// The same in milliseconds.
    pub latency_ms: f64,
    /// If they were [asked for](super::Render::measure_levels).
    #[serde(flatten)]
    pub levels: Option<Levels>,
    /// If there was a target for the loudness or the true peak.
    #[serde(flatten)]
    pub loudness: Option<LoudnessReport>,
    /// What the repairs and the leveller found.
    #[serde(flatten)]
    pub repairs: Repairs,
    /// The start and the end of each stretch of music that was [kept](super::Render::keep_music).
    pub kept_music_s: Vec<[f64; 2]>,
    /// The RMS of the input's pauses, without digital silence. In a multitrack recording it is the highest.
    pub input_noise_floor_dbfs: Option<f64>,
    /// The same of the output.
    pub output_noise_floor_dbfs: Option<f64>,
    /// If there was a [standard](super::Render::standard).
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<Rule>,
    /// Of a [multitrack](super::Render::multitrack) recording.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub microphones: Vec<MicrophoneReport>,
    /// Samples beyond full scale that an integer output had to saturate.
    pub clipped_samples: u64,
    /// If it was [asked for](super::Render::compare_exact).
    #[serde(flatten)]
    pub exact_error: Option<ExactError>,
    /// How long the render took.
    pub elapsed_s: f64,
    /// The duration over that time.
    pub times_real_time: f64,
    /// What the user should know.
    pub warnings: Vec<Warning>,
}

/// What was done to one microphone of a multitrack recording.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MicrophoneReport {
    /// Its file.
    #[serde(serialize_with = "path_as_text")]
    pub input: PathBuf,
    /// Its channel there, counted from 1.
    pub channel: usize,
    /// The RMS of its pauses.
    pub input_noise_floor_dbfs: Option<f64>,
    /// What the repairs and the leveller found.
    #[serde(flatten)]
    pub repairs: Repairs,
}

fn as_text<S: Serializer>(value: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}

/// Serde's own way fails on a name that is not UTF-8.
fn path_as_text<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}

fn method_as_text<S: Serializer>(
    method: &Option<DenoiseMethod>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    method.map(|method| format!("{method:?}").to_lowercase()).serialize(serializer)
}

/// What the repairs and the leveller found. Each is `None` if its effect was off.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Repairs {
    /// The fundamental of the hum that was removed, if there was any.
    pub hum_hz: Option<f32>,
    /// Clipped samples that were rebuilt.
    pub declipped_samples: Option<u64>,
    /// How far the whole file was turned down, if the rebuilt peaks would not have fitted.
    pub headroom_gain_db: Option<f64>,
    /// Clicks that were removed.
    pub clicks: Option<u64>,
    /// Plosives that were lowered.
    pub pops: Option<u64>,
    /// The lowest and the highest gain that the leveller gave a voice, if there was any.
    pub level_range_db: Option<[f32; 2]>,
}

/// Loudness before and after. That of a lossy output is measured on what it decodes to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct LoudnessReport {
    pub input_loudness_lufs: f64,
    pub input_true_peak_dbtp: f64,
    pub output_loudness_lufs: f64,
    pub output_true_peak_dbtp: f64,
    pub loudness_gain_db: f64,
    /// The most that the limiter took off.
    pub limiting_db: f64,
}

impl LoudnessReport {
    pub(super) fn new(input: Loudness, mastering: Mastering) -> Self {
        Self {
            input_loudness_lufs: input.lufs,
            input_true_peak_dbtp: input.true_peak_dbtp,
            output_loudness_lufs: mastering.reading.lufs,
            output_true_peak_dbtp: mastering.reading.true_peak_dbtp,
            loudness_gain_db: mastering.gain_db,
            limiting_db: mastering.limiting_db,
        }
    }
}
