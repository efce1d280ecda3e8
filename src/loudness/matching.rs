//! How much louder an output is than its input, for a bypass at the same level.

use super::weighting::{TICK_S, Ticker};

/// Spans a few phrases, so that a pause does not move the match.
const MEMORY_S: f64 = 5.0;
/// As powers: what is quieter counts as silence, and what is louder as damage.
const RANGE: std::ops::Range<f32> = 1e-12..100.0;

/// Compares the K-weighted levels of the last few seconds. Only [`new`](Self::new) allocates.
pub struct LoudnessMatch([(Ticker, f64); 2]);

impl LoudnessMatch {
    /// Every channel counts the same.
    pub fn new(sample_rate_hz: f64, channels: usize) -> Self {
        Self([(); 2].map(|()| (Ticker::new(sample_rate_hz, channels), 0.0)))
    }

    /// Takes a block before it is processed.
    pub fn hear_input(&mut self, block: &[impl AsRef<[f32]>]) {
        hear(&mut self.0[0], block);
    }

    /// Takes a block after it is processed.
    pub fn hear_output(&mut self, block: &[impl AsRef<[f32]>]) {
        hear(&mut self.0[1], block);
    }

    /// The output's level against the input's, once both have had sound.
    pub fn gain_db(&self) -> Option<f32> {
        Some(10.0 * (self.0[1].1 / self.0[0].1).log10() as f32).filter(|db| db.is_finite())
    }
}

fn hear((ticker, power): &mut (Ticker, f64), block: &[impl AsRef<[f32]>]) {
    // What is not a number would stay in the filter for good.
    if block.iter().all(|samples| crate::dsp::peak(samples.as_ref()) < RANGE.end) {
        ticker.add(block, |tick| {
            if RANGE.contains(&tick.weighted) {
                *power += TICK_S / MEMORY_S * (f64::from(tick.weighted) - *power);
            }
        });
    }
}
