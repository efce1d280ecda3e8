//! What a check has found, as figures and in plain words.

use std::fmt;

use serde::Serialize;

use super::standard::Rule;

/// What a [`Check`](super::Check) has found. It serialises to the keys of `fustft check --json`, and prints as that
/// command's lines. The levels of silence are negative infinity.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the other names say it all")]
pub struct Diagnosis {
    pub duration_s: f64,
    pub sample_rate_hz: u32,
    pub channels: usize,
    pub loudness_lufs: f64,
    pub true_peak_dbtp: f64,
    pub rms_dbfs: f64,
    /// The unweighted RMS of the pauses, without digital silence.
    pub noise_floor_dbfs: Option<f64>,
    pub voice_to_noise_db: Option<f64>,
    /// What dereverb would remove, against the whole, and whether that is worth removing.
    pub echo_db: Option<f64>,
    pub has_echo: bool,
    /// Up to where the voice stands above the noise.
    pub bandwidth_hz: Option<f64>,
    pub hum_hz: Option<f32>,
    pub clipped_samples: u64,
    pub clicks_s: Vec<f64>,
    /// The start and the end of each stretch of music without speech.
    pub music_s: Vec<[f64; 2]>,
    /// Counted from 1.
    pub dead_channels: Vec<usize>,
    pub opposite_polarity: bool,
    /// Whether the channels seem to be different people's microphones.
    pub several_microphones: bool,
    /// The options of `fustft render` that the recording needs, a word each.
    pub advice: Vec<String>,
    /// If there was a standard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rules: Option<Vec<Rule>>,
    /// For each [`MOMENT_S`](Self::MOMENT_S): the loudness, and the floor of the 8 s around it.
    #[serde(skip)]
    pub moments_lufs: Vec<f64>,
    #[serde(skip)]
    pub floors_dbfs: Vec<Option<f64>>,
}

impl Diagnosis {
    /// The length of a moment, as in momentary loudness.
    pub const MOMENT_S: f64 = 0.4;

    /// Whether every rule of the standard is met. Without one it is true.
    pub fn meets_standard(&self) -> bool {
        self.rules.iter().flatten().all(|rule| rule.met)
    }
}

fn time(seconds: f64) -> String {
    let tenths = (10.0 * seconds).round() as u64;
    format!("{}:{:02}.{}", tenths / 600, tenths / 10 % 60, tenths % 10)
}

fn listed(items: impl ExactSizeIterator<Item = String>) -> Option<String> {
    const MOST: usize = 4;
    let more = (items.len() > MOST).then(|| format!("and {} more", items.len() - MOST));
    Some(items.take(MOST).chain(more).collect::<Vec<_>>().join(", ")).filter(|it| !it.is_empty())
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let level = |db: f64, unit: &str| db.is_finite().then(|| format!("{db:.1} {unit}"));
        let verdict = if self.has_echo { "a live room" } else { "dry" };
        let channels = [
            listed(self.dead_channels.iter().map(|it| format!("channel {it} is dead"))),
            self.opposite_polarity.then(|| "of opposite polarity".into()),
            self.several_microphones.then(|| "different people's microphones".into()),
        ];
        let lines = [
            (
                "loudness",
                level(self.loudness_lufs, "LUFS")
                    .map(|it| format!("{it}, RMS {:.1} dBFS", self.rms_dbfs)),
                "too quiet or short to measure",
            ),
            ("true peak", level(self.true_peak_dbtp, "dBTP"), "silence"),
            ("noise floor", self.noise_floor_dbfs.and_then(|db| level(db, "dBFS")), "unknown"),
            ("voice to noise", self.voice_to_noise_db.map(|db| format!("{db:.0} dB")), "unknown"),
            (
                "echo",
                self.echo_db.map(|db| format!("{:.0} dB below the voice: {verdict}", -db)),
                "unknown",
            ),
            ("bandwidth", self.bandwidth_hz.map(|hz| format!("{:.1} kHz", hz / 1000.0)), "unknown"),
            ("hum", self.hum_hz.map(|hz| format!("at {hz:.1} Hz")), "none"),
            (
                "clipping",
                (self.clipped_samples > 0).then(|| format!("{} samples", self.clipped_samples)),
                "none",
            ),
            ("clicks", listed(self.clicks_s.iter().map(|&it| time(it))), "none"),
            ("music", listed(self.music_s.iter().map(|it| it.map(time).join(" to "))), "none"),
            ("channels", channels.into_iter().flatten().next(), "no fault"),
        ];
        for (name, found, otherwise) in lines {
            writeln!(f, "  {name:<16}{}", found.as_deref().unwrap_or(otherwise))?;
        }
        self.rules
            .iter()
            .flatten()
            .try_for_each(|it| writeln!(f, "  {:<16}{it}", if it.met { "met" } else { "NOT MET" }))
    }
}
