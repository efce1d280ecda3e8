//! Peak and RMS levels, for the report.

use serde::Serialize;

use crate::Sample;

/// Peak and energy over all channels. Samples that are not finite are left out.
#[derive(Default)]
pub(super) struct Meter {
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

    pub fn peak_dbfs(&self) -> f64 {
        20.0 * self.peak.log10()
    }

    fn rms_dbfs(&self) -> f64 {
        10.0 * (self.energy / self.samples as f64).log10()
    }
}

/// Levels over all channels. Those of silence are negative infinity, and `null` in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Levels {
    pub input_peak_dbfs: f64,
    pub output_peak_dbfs: f64,
    pub input_rms_dbfs: f64,
    pub output_rms_dbfs: f64,
    pub level_change_db: f64,
}

impl Levels {
    pub(super) fn new(input: &Meter, output: &Meter) -> Self {
        Self {
            input_peak_dbfs: input.peak_dbfs(),
            output_peak_dbfs: output.peak_dbfs(),
            input_rms_dbfs: input.rms_dbfs(),
            output_rms_dbfs: output.rms_dbfs(),
            level_change_db: output.rms_dbfs() - input.rms_dbfs(),
        }
    }
}

/// The stream's difference from the whole-signal inverse.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ExactError {
    /// Its RMS, relative to the latter's.
    pub error_vs_exact_db: f64,
    /// Without the ends, where only the whole-signal inverse knows that silence follows.
    pub interior_error_vs_exact_db: f64,
    /// Its largest sample.
    pub peak_error_vs_exact_dbfs: f64,
}

impl ExactError {
    pub(super) fn measure<T: Sample>(
        streamed: &[Vec<T>],
        exact: &[Vec<T>],
        window_length: usize,
    ) -> Self {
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
