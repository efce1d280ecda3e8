//! Dense layers: small ones that all groups of bands share, and wide ones across the spectrum.

use multiversion::multiversion;

use crate::transform::{Buffer, buffer_from};

pub(super) const GROUPS: usize = 16;
/// One value for each group of bands.
pub(super) type Lanes = [f32; GROUPS];

/// How many outputs of a shared layer are summed in registers at once.
const SHARED_BLOCK: usize = 4;
/// The same for a wide layer.
const WIDE_BLOCK: usize = 64;

/// The upper half of an `f32`.
pub(super) type Bfloat16 = u16;

pub(super) fn widen(value: Bfloat16) -> f32 {
    f32::from_bits(u32::from(value) << 16)
}

pub(super) struct Shared {
    /// For each block of outputs, for each input.
    weights: Vec<[f32; SHARED_BLOCK]>,
}

impl Shared {
    /// `matrix` has a row of `outputs` for each input.
    pub fn new(matrix: &[Bfloat16], outputs: usize) -> Self {
        let block = |first: usize| {
            matrix
                .chunks_exact(outputs)
                .map(move |row| std::array::from_fn(|k| widen(row[first + k])))
        };
        Self { weights: (0..outputs).step_by(SHARED_BLOCK).flat_map(block).collect() }
    }

    /// Adds the product to `outputs`, which start as the bias.
    pub fn add(&self, inputs: &[Lanes], outputs: &mut [Lanes]) {
        add_shared(&self.weights, inputs, outputs.as_chunks_mut().0);
    }
}

#[multiversion(targets = "simd")]
fn add_shared(
    weights: &[[f32; SHARED_BLOCK]],
    inputs: &[Lanes],
    outputs: &mut [[Lanes; SHARED_BLOCK]],
) {
    #[inline(always)]
    fn add_scaled(sum: &mut Lanes, input: &Lanes, weight: f32) {
        for lane in 0..GROUPS {
            sum[lane] += weight * input[lane];
        }
    }
    for (outputs, weights) in outputs.iter_mut().zip(weights.chunks_exact(inputs.len())) {
        let [mut a, mut b, mut c, mut d] = *outputs;
        for (input, weights) in inputs.iter().zip(weights) {
            add_scaled(&mut a, input, weights[0]);
            add_scaled(&mut b, input, weights[1]);
            add_scaled(&mut c, input, weights[2]);
            add_scaled(&mut d, input, weights[3]);
        }
        *outputs = [a, b, c, d];
    }
}

/// Its weights stay in 16 bits, so that they fit the cache. Two share a word, and a shift or a mask unpacks them.
pub(super) struct Wide {
    /// For each block of outputs, for each input: the first half of the block below, the second above.
    weights: Buffer<[u32; WIDE_BLOCK / 2]>,
}

impl Wide {
    /// `matrix` has a row of `outputs` for each input.
    pub fn new(matrix: &[Bfloat16], outputs: usize) -> Self {
        let block = |first: usize| {
            matrix.chunks_exact(outputs).map(move |row| {
                std::array::from_fn(|k| {
                    u32::from(row[first + k]) | u32::from(row[first + k + WIDE_BLOCK / 2]) << 16
                })
            })
        };
        Self { weights: buffer_from((0..outputs).step_by(WIDE_BLOCK).flat_map(block)) }
    }

    /// Adds the product to `outputs`, which start as the bias.
    pub fn add(&self, inputs: &[f32], outputs: &mut [f32]) {
        add_wide(&self.weights, inputs, outputs.as_chunks_mut().0.as_chunks_mut().0);
    }
}

#[multiversion(targets = "simd")]
fn add_wide(
    weights: &[[u32; WIDE_BLOCK / 2]],
    inputs: &[f32],
    outputs: &mut [[[f32; WIDE_BLOCK / 2]; 2]],
) {
    for (outputs, weights) in outputs.iter_mut().zip(weights.chunks_exact(inputs.len())) {
        let [mut first, mut second] = *outputs;
        for (input, pairs) in inputs.iter().zip(weights) {
            for k in 0..WIDE_BLOCK / 2 {
                first[k] += input * f32::from_bits(pairs[k] << 16);
                second[k] += input * f32::from_bits(pairs[k] & 0xFFFF_0000);
            }
        }
        *outputs = [first, second];
    }
}
