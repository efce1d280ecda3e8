//! Peak levels, passed from the audio thread to the editor without waiting.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

/// The largest magnitude in each channel since the editor last looked.
#[derive(Default)]
pub struct Peaks {
    bits: [AtomicU32; 2],
    is_fresh: AtomicBool,
}

impl Peaks {
    pub fn measure(&self, block: &[&mut [f32]]) {
        for (peak, samples) in self.bits.iter().zip(block) {
            let magnitude = samples.iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
            // Floats that are not negative sort in the same order as their bits.
            peak.fetch_max(magnitude.to_bits(), Relaxed);
        }
        self.is_fresh.store(true, Relaxed);
    }

    /// `None` if no block has passed since the last call.
    pub fn take(&self) -> Option<[f32; 2]> {
        let take = |peak: &AtomicU32| f32::from_bits(peak.swap(0, Relaxed));
        self.is_fresh.swap(false, Relaxed).then(|| self.bits.each_ref().map(take))
    }
}
