//! The host's bypass: the input itself, delayed by the latency.
//!
//! The chain has a bypass too, but its sound still goes through the transform. A host expects the
//! input bit for bit, and at the moment that it asks.

use fustft::StreamConfig;

const FADE_MS: f64 = 20.0;
/// The most samples that one call handles.
pub const LONGEST_BLOCK: usize = 1024;

pub struct Bypass {
    /// For each channel, a ring that holds the latency and one block more.
    rings: Vec<Vec<f32>>,
    /// Where the next input goes. The sample that is due out lies `LONGEST_BLOCK` further on.
    position: usize,
    fade_samples: u32,
    /// From 0 for the processed sound to `fade_samples` for the input.
    progress: u32,
}

impl Bypass {
    pub fn new(config: &StreamConfig) -> Self {
        Self {
            rings: vec![vec![0.0; config.latency_samples() + LONGEST_BLOCK]; config.channels()],
            position: 0,
            fade_samples: (FADE_MS / 1000.0 * config.sample_rate_hz()) as u32,
            progress: 0,
        }
    }

    pub fn reset(&mut self, is_on: bool) {
        self.rings.iter_mut().for_each(|ring| ring.fill(0.0));
        self.progress = if is_on { self.fade_samples } else { 0 };
    }

    /// Runs `process` on a block of equally long channels, and fades to or from the input.
    pub fn around(
        &mut self,
        is_on: bool,
        block: &mut [&mut [f32]],
        process: impl FnOnce(&mut [&mut [f32]]),
    ) {
        let (length, ring_length) = (block[0].len(), self.rings[0].len());
        let start = self.position;
        for (ring, input) in self.rings.iter_mut().zip(&*block) {
            let (to_end, wrapped) = input.split_at(length.min(ring_length - start));
            ring[start..][..to_end.len()].copy_from_slice(to_end);
            ring[..wrapped.len()].copy_from_slice(wrapped);
        }
        self.position = (start + length) % ring_length;
        process(block);
        if !is_on && self.progress == 0 {
            return;
        }

        for n in 0..length {
            self.progress = if is_on {
                self.fade_samples.min(self.progress + 1)
            } else {
                self.progress.saturating_sub(1)
            };
            let ramp = self.progress as f32 / self.fade_samples as f32;
            let dry_share = ramp * ramp * (3.0 - 2.0 * ramp);
            let due = (start + LONGEST_BLOCK + n) % ring_length;
            for (ring, output) in self.rings.iter().zip(&mut *block) {
                output[n] = dry_share * harmless(ring[due]) + (1.0 - dry_share) * output[n];
            }
        }
    }
}

/// The last step for every block, whichever way its samples came.
pub fn make_harmless(block: &mut [&mut [f32]]) {
    block.iter_mut().flat_map(|channel| channel.iter_mut()).for_each(|x| *x = harmless(*x));
}

/// What is not a number would poison the plugins after this one, and subnormals would slow them.
fn harmless(sample: f32) -> f32 {
    if sample.is_normal() { sample } else { 0.0 }
}
