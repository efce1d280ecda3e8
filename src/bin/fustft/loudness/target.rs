//! `--loudness` and `--true-peak`.

use fustft::Quantity;

use super::meter::Reading;
use crate::values::within;

const USUAL_CEILING_DBTP: f64 = -1.0;
/// What is promised. The search aims closer.
const TOLERANCE_LU: f64 = 0.5;

#[derive(clap::Args)]
pub struct LoudnessOptions {
    /// Bring the result to this loudness: -16 suits podcasts, -14 streaming and -23 broadcast
    #[arg(long, value_name = "LUFS", allow_hyphen_values = true, value_parser = within(Quantity::Lufs, -60.0..=0.0))]
    loudness: Option<f64>,

    /// Keep the true peak at or below this [default with --loudness: -1]
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = within(Quantity::TruePeakDb, -40.0..=0.0))]
    true_peak: Option<f64>,
}

impl LoudnessOptions {
    pub fn target(&self) -> Option<Target> {
        let ceiling_dbtp = self.true_peak.or(self.loudness.map(|_| USUAL_CEILING_DBTP))?;
        Some(Target { lufs: self.loudness, ceiling_dbtp })
    }
}

#[derive(Clone, Copy)]
pub struct Target {
    /// `None` leaves the level alone, and only limits.
    pub lufs: Option<f64>,
    pub ceiling_dbtp: f64,
}

impl Target {
    pub fn name(self) -> &'static str {
        if self.lufs.is_some() { "loudness" } else { "peak limit" }
    }

    /// What to tell the user, if `result` is not what was asked for.
    pub fn shortfall(self, result: Reading) -> Option<String> {
        let Reading { lufs, true_peak_dbtp } = result;
        match self.lufs {
            Some(_) if !lufs.is_finite() => Some(
                "it is silent or shorter than 0.4 s, so it has no loudness to change".to_owned(),
            ),
            Some(wanted) if (lufs - wanted).abs() > TOLERANCE_LU => Some(format!(
                "it reaches {lufs:.1} LUFS, not {wanted}; ask for less, or raise --true-peak"
            )),
            _ => (true_peak_dbtp > self.ceiling_dbtp).then(|| {
                format!(
                    "its encoder leaves a true peak of {true_peak_dbtp:.1} dBTP; raise --bitrate"
                )
            }),
        }
    }
}
