//! What a render did: the closing line, and the figures of `--report`.

use fustft::Sample;
use serde::Serialize;

use crate::loudness::Reading;
use crate::messages::duration;

const FORMAT_VERSION: u32 = 1;

/// Peak and energy over all channels. Samples that are not finite are left out.
#[derive(Default)]
pub struct Meter {
    peak: f64,
    energy: f64,
    samples: u64,
}

impl Meter {
    pub fn add<T: Sample>(&mut self, channels: &[impl AsRef<[T]>]) {
        channels.iter().for_each(|channel| {
            self.add_samples(channel.as_ref().iter().map(|sample| sample.as_f64()))
        });
    }

    fn add_samples(&mut self, samples: impl Iterator<Item = f64>) {
        for sample in samples.filter(|sample| sample.is_finite()) {
            self.peak = self.peak.max(sample.abs());
            self.energy += sample * sample;
            self.samples += 1;
        }
    }

    fn peak_dbfs(&self) -> f64 {
        20.0 * self.peak.log10()
    }

    fn rms_dbfs(&self) -> f64 {
        10.0 * (self.energy / self.samples as f64).log10()
    }
}

/// In JSON, the levels of silence are `null`.
#[derive(Serialize)]
pub struct Levels {
    input_peak_dbfs: f64,
    output_peak_dbfs: f64,
    input_rms_dbfs: f64,
    output_rms_dbfs: f64,
    level_change_db: f64,
}

impl Levels {
    pub fn new(input: &Meter, output: &Meter) -> Self {
        Self {
            input_peak_dbfs: input.peak_dbfs(),
            output_peak_dbfs: output.peak_dbfs(),
            input_rms_dbfs: input.rms_dbfs(),
            output_rms_dbfs: output.rms_dbfs(),
            level_change_db: output.rms_dbfs() - input.rms_dbfs(),
        }
    }
}

/// What it took to meet a loudness target, and what came out.
#[derive(Clone, Copy)]
pub struct Mastering {
    pub reading: Reading,
    pub gain_db: f64,
    /// The most that the limiter took off.
    pub limiting_db: f64,
}

#[derive(Serialize)]
pub struct LoudnessReport {
    input_loudness_lufs: f64,
    input_true_peak_dbtp: f64,
    output_loudness_lufs: f64,
    output_true_peak_dbtp: f64,
    loudness_gain_db: f64,
    limiting_db: f64,
}

impl LoudnessReport {
    pub fn new(input: Reading, mastering: Mastering) -> Self {
        Self {
            input_loudness_lufs: input.lufs,
            input_true_peak_dbtp: input.true_peak_dbtp,
            output_loudness_lufs: mastering.reading.lufs,
            output_true_peak_dbtp: mastering.reading.true_peak_dbtp,
            loudness_gain_db: mastering.gain_db,
            limiting_db: mastering.limiting_db,
        }
    }

    fn summary(&self) -> String {
        let limiter = match self.limiting_db {
            0.05.. => format!(", limited by up to {:.1} dB", self.limiting_db),
            _ => String::new(),
        };
        format!(
            "\n  loudness {:.1} to {:.1} LUFS, true peak {:.1} to {:.1} dBTP{limiter}",
            self.input_loudness_lufs,
            self.output_loudness_lufs,
            self.input_true_peak_dbtp,
            self.output_true_peak_dbtp
        )
    }
}

/// The stream's difference from the whole-signal inverse, relative to the latter.
#[derive(Serialize)]
pub struct ExactError {
    error_vs_exact_db: f64,
    /// Without the ends, where only the whole-signal inverse knows that silence follows.
    interior_error_vs_exact_db: f64,
    peak_error_vs_exact_dbfs: f64,
}

impl ExactError {
    pub fn measure<T: Sample>(streamed: &[Vec<T>], exact: &[Vec<T>], window_length: usize) -> Self {
        const END_WINDOWS: usize = 16;
        let measure = |margin: usize| {
            let (mut error, mut signal) = (Meter::default(), Meter::default());
            for (streamed, exact) in streamed.iter().zip(exact) {
                let pairs = streamed
                    .iter()
                    .zip(exact)
                    .take(exact.len().saturating_sub(margin))
                    .skip(margin);
                error.add_samples(
                    pairs.clone().map(|(streamed, exact)| streamed.as_f64() - exact.as_f64()),
                );
                signal.add_samples(pairs.map(|(_, exact)| exact.as_f64()));
            }
            (error.rms_dbfs() - signal.rms_dbfs(), error.peak_dbfs())
        };
        let (error_vs_exact_db, peak_error_vs_exact_dbfs) = measure(0);
        let interior_error_vs_exact_db = measure(END_WINDOWS * window_length).0;
        Self { error_vs_exact_db, interior_error_vs_exact_db, peak_error_vs_exact_dbfs }
    }
}

#[derive(Serialize)]
pub struct Outcome {
    pub input: String,
    pub output: String,
    /// The audio track that was read, and how many the input has.
    pub track: usize,
    pub tracks: usize,
    pub sample_rate_hz: u32,
    pub channels: usize,
    pub frames: u64,
    pub duration_s: f64,
    pub format: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub codec: Option<&'static str>,
    pub effects: Vec<String>,
    pub transform_type: String,
    pub window: String,
    pub window_length: usize,
    pub hop: usize,
    pub look_ahead: usize,
    pub exact: bool,
    /// The stream's, which the output does not have.
    pub latency_samples: usize,
    pub latency_ms: f64,
    #[serde(flatten)]
    pub levels: Option<Levels>,
    #[serde(flatten)]
    pub loudness: Option<LoudnessReport>,
    pub clipped_samples: u64,
    #[serde(flatten)]
    pub exact_error: Option<ExactError>,
    pub elapsed_s: f64,
    pub times_real_time: f64,
    pub warnings: Vec<String>,
}

impl Outcome {
    pub fn summary(&self) -> String {
        let channels = match self.channels {
            1 => "mono".to_owned(),
            2 => "stereo".to_owned(),
            count => format!("{count} channels"),
        };
        let track = match self.tracks {
            1 => String::new(),
            count => format!(" from track {} of {count}", self.track),
        };
        let loudness = self.loudness.as_ref().map(LoudnessReport::summary).unwrap_or_default();
        format!(
            "{}: {} of {channels} at {} Hz{track} as {}, with {}, in {} ({:.0}× real time){loudness}",
            if self.output == "-" { "standard output" } else { &self.output },
            duration(self.duration_s),
            self.sample_rate_hz,
            self.codec.unwrap_or(&self.format),
            if self.effects.is_empty() { "no effect".to_owned() } else { self.effects.join(" + ") },
            duration(self.elapsed_s),
            self.times_real_time,
        )
    }
}

/// The text of a report file.
pub fn to_json(figures: &impl Serialize) -> serde_json::Result<String> {
    #[derive(Serialize)]
    struct Report<'a, F> {
        version: u32,
        #[serde(flatten)]
        figures: &'a F,
    }
    Ok(serde_json::to_string_pretty(&Report { version: FORMAT_VERSION, figures })? + "\n")
}
