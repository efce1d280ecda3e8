//! Floats to integers: dither, rounding, saturation and a count of what clipped.

use multiversion::multiversion;

use super::SampleFormat;

/// Adding 1.5·2⁵² leaves the rounded integer in the low bits. Unlike `as i32`, this vectorises.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

pub struct Quantizer {
    full_scale: f64,
    dither: bool,
    /// The dither is a function of this, so it does not depend on the sizes of the writes.
    sample_index: u32,
    clipped_samples: u64,
    integers: Vec<i32>,
}

impl Quantizer {
    pub fn new(format: SampleFormat, dither: bool) -> Self {
        Self {
            full_scale: (1u64 << (format.bits() - 1)) as f64,
            // Rounding to 24 bits is far below the noise of any converter.
            dither: dither && format.bits() <= 16,
            sample_index: 0,
            clipped_samples: 0,
            integers: Vec::new(),
        }
    }

    pub fn quantize(&mut self, samples: &[f64]) -> &[i32] {
        self.integers.resize(samples.len(), 0);
        let round = if self.dither { round::<true> } else { round::<false> };
        self.clipped_samples +=
            round(samples, self.full_scale, self.sample_index, &mut self.integers);
        self.sample_index = self.sample_index.wrapping_add(samples.len() as u32);
        &self.integers
    }

    pub fn clipped_samples(&self) -> u64 {
        self.clipped_samples
    }
}

/// White noise with a triangular density over ±1: the difference of a hash's two halves.
#[inline(always)]
fn triangular_noise(index: u32) -> f64 {
    let mut hash = index.wrapping_mul(0x9e37_79b9);
    hash = (hash ^ (hash >> 16)).wrapping_mul(0x85eb_ca6b);
    hash = (hash ^ (hash >> 13)).wrapping_mul(0xc2b2_ae35);
    hash ^= hash >> 16;
    f64::from((hash >> 16) as i32 - (hash & 0xffff) as i32) / 65_536.0
}

/// Returns the number of samples beyond full scale.
#[multiversion(targets = "simd")]
fn round<const DITHER: bool>(
    samples: &[f64],
    full_scale: f64,
    first_index: u32,
    integers: &mut [i32],
) -> u64 {
    let (lowest, highest) = (-full_scale, full_scale - 1.0);
    let mut clipped = 0;
    let mut index = first_index;
    for (integer, sample) in integers.iter_mut().zip(samples) {
        let scaled = sample * full_scale;
        clipped += u64::from(scaled.abs() > full_scale + 0.5);
        let noise = if DITHER { triangular_noise(index) } else { 0.0 };
        index = index.wrapping_add(1);
        // Digital silence stays silent, and NaN joins it.
        let dithered = if scaled.abs() > 0.0 { scaled + noise } else { 0.0 };
        let floored = if dithered > lowest { dithered } else { lowest };
        let limited = if floored < highest { floored } else { highest };
        *integer = (limited + ROUNDER).to_bits() as i32;
    }
    clipped
}
