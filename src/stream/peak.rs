//! A peak level that the audio thread measures and any other thread reads.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The largest magnitude since it was last taken. Neither side ever waits.
#[derive(Debug, Default)]
pub struct Peak(AtomicU32);

impl Peak {
    /// Measures some samples. Those that are not numbers are passed over.
    pub fn add(&self, samples: &[f32]) {
        let peak = samples.iter().fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
        // Floats of one sign sort as their bits do.
        self.0.fetch_max(peak.to_bits(), Relaxed);
    }

    /// The peak so far. The next one starts from silence.
    pub fn take(&self) -> f32 {
        f32::from_bits(self.0.swap(0, Relaxed))
    }
}
