//! Dense layers in 16-bit integers: small ones that all groups of bands share, and wide ones across the spectrum.
//!
//! Inputs are scaled to their largest at every step. They go in pairs, because one instruction multiplies two pairs
//! and adds the products. The wide layers wait for the cache, so their weights are kept in 8 bits.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, i16x32, i32x16};

use crate::effects::math::max;
use crate::transform::{Buffer, zeroed};

pub(super) const GROUPS: usize = 16;
/// One value for each group of bands.
pub(super) type Lanes = [f32; GROUPS];
/// Room for a shared layer's inputs.
pub(super) type Pairs = [[i32; GROUPS]; MOST_INPUTS / 2];

/// How many vectors of outputs are summed in registers at once.
const BLOCK: usize = 4;
const MOST_INPUTS: usize = 256;
/// The largest input, and the largest sum of the sizes of one output's weights. Their product fits 32 bits.
const INPUT_RANGE: f32 = 8192.0;
const WEIGHT_SUM_RANGE: f32 = 260_000.0;
const LEAST_INPUT: f32 = 1e-6;
/// Adding this leaves the nearest integer in the low bits.
const ROUNDER: f32 = 12_582_912.0;

/// Two values, rounded, as the halves of a word.
#[inline(always)]
fn pair(low: f32, high: f32) -> i32 {
    ((low + ROUNDER).to_bits() & 0xFFFF | (high + ROUNDER).to_bits() << 16) as i32
}

/// Each output's weights in 16 bits, and what one unit of them is worth. `matrix` has a row of `outputs` for each
/// input.
fn quantized(matrix: &[f32], outputs: usize) -> (Vec<Vec<f32>>, Vec<f32>) {
    let column = |output: usize| {
        let weights = matrix[output..].iter().step_by(outputs);
        let sizes = weights.clone().map(|weight| weight.abs());
        let unit = (sizes.clone().fold(1e-9, max) / f32::from(i16::MAX))
            .max(sizes.sum::<f32>() / WEIGHT_SUM_RANGE);
        (weights.map(|weight| weight / unit + ROUNDER - ROUNDER).collect(), unit)
    };
    (0..outputs).map(column).unzip()
}

pub(super) struct Shared {
    /// For each two blocks of outputs, for each pair of inputs.
    weights: Vec<[i32; 2 * BLOCK]>,
    units: Vec<f32>,
}

impl Shared {
    pub fn new(matrix: &[f32], outputs: usize) -> Self {
        let (columns, units) = quantized(matrix, outputs);
        let weights = columns.chunks(2 * BLOCK).flat_map(|it| {
            (0..it[0].len()).step_by(2).map(|row| from_fn(|k| pair(it[k][row], it[k][row + 1])))
        });
        Self { weights: weights.collect(), units }
    }

    /// Writes `bias` plus the product.
    pub fn run(&self, inputs: &[Lanes], bias: &[Lanes], outputs: &mut [Lanes], pairs: &mut Pairs) {
        dispatch!(Level::new(), simd => self.run_on(simd, [inputs, bias], outputs, pairs));
    }

    #[inline(always)]
    fn run_on<S: Simd>(
        &self,
        simd: S,
        [inputs, bias]: [&[Lanes]; 2],
        outputs: &mut [Lanes],
        pairs: &mut Pairs,
    ) {
        let mut largest = f32x16::splat(simd, LEAST_INPUT);
        for [low, high] in inputs.as_chunks().0 {
            let (low, high) = (f32x16::from_slice(simd, low), f32x16::from_slice(simd, high));
            largest = largest.max(low.abs().max(high.abs()));
        }
        let (unit, scale) = (largest * (1.0 / INPUT_RANGE), INPUT_RANGE / largest);
        let pairs = &mut pairs[..inputs.len() / 2];
        for (pairs, [low, high]) in pairs.iter_mut().zip(inputs.as_chunks().0) {
            let low = f32x16::from_slice(simd, low).mul_add(scale, ROUNDER).bitcast::<i32x16<S>>();
            let high =
                f32x16::from_slice(simd, high).mul_add(scale, ROUNDER).bitcast::<i32x16<S>>();
            (low & 0xFFFF | high << 16).store_slice(pairs);
        }
        // Only the widest vectors have registers for two blocks.
        let width = if S::f32s::LEN < GROUPS { BLOCK } else { 2 * BLOCK };
        for (index, weights) in self.weights.chunks_exact(pairs.len()).enumerate() {
            for first in (0..2 * BLOCK).step_by(width) {
                let mut sums = [i32x16::splat(simd, 0); 2 * BLOCK];
                for (pairs, weights) in pairs.iter().zip(weights) {
                    let pairs = i32x16::from_slice(simd, pairs).bitcast::<i16x32<S>>();
                    for k in 0..width {
                        sums[k] += pairs.pairwise_dot_product(
                            i32x16::splat(simd, weights[first + k]).bitcast::<i16x32<S>>(),
                        );
                    }
                }
                for (k, sum) in (index * 2 * BLOCK + first..).zip(sums).take(width) {
                    let sum = sum.to_float::<f32x16<S>>() * (unit * self.units[k]);
                    (sum + f32x16::from_slice(simd, &bias[k])).store_slice(&mut outputs[k]);
                }
            }
        }
    }
}

pub(super) struct Wide {
    /// For each block of outputs, for each pair of inputs. A word holds the weights of two outputs, a vector apart:
    /// 256 times the first, plus the second, plus 128.
    weights: Buffer<[[i16; 2 * GROUPS]; BLOCK / 2]>,
    units: Vec<f32>,
}

impl Wide {
    /// `matrix` has a row of signed bytes for each input, and `units` what one of them is worth for each output.
    pub fn new(matrix: &[u8], units: Vec<f32>) -> Self {
        let (outputs, pairs) = (units.len(), matrix.len() / units.len() / 2);
        let mut weights: Buffer<[[i16; 2 * GROUPS]; BLOCK / 2]> =
            zeroed(matrix.len() / (2 * BLOCK * GROUPS));
        for (row, bytes) in matrix.chunks(outputs).enumerate() {
            for (k, bytes) in bytes.as_chunks::<{ 2 * GROUPS }>().0.iter().enumerate() {
                let words = &mut weights[k / (BLOCK / 2) * pairs + row / 2][k % (BLOCK / 2)];
                for n in 0..GROUPS {
                    words[2 * n + row % 2] =
                        i16::from_le_bytes([bytes[GROUPS + n] ^ 128, bytes[n]]);
                }
            }
        }
        Self { weights, units }
    }

    /// Writes `bias` plus the product.
    pub fn run(&self, inputs: &[f32], bias: &[f32], outputs: &mut [f32]) {
        dispatch!(Level::new(), simd => self.run_on(simd, inputs, bias, outputs));
    }

    #[inline(always)]
    fn run_on<S: Simd>(&self, simd: S, inputs: &[f32], bias: &[f32], outputs: &mut [f32]) {
        let mut largest = f32x16::splat(simd, LEAST_INPUT);
        for inputs in inputs.chunks_exact(GROUPS) {
            largest = largest.max(f32x16::from_slice(simd, inputs).abs());
        }
        let scale = INPUT_RANGE / largest.reduce_max();
        let mut pairs = [0; MOST_INPUTS / 2];
        let pairs = &mut pairs[..inputs.len() / 2];
        for (pairs, [low, high]) in pairs.iter_mut().zip(inputs.as_chunks().0) {
            *pairs = pair(low * scale, high * scale);
        }
        let offset = 128 * pairs.iter().map(|&it| (it >> 16) + (it << 16 >> 16)).sum::<i32>();
        for (block, weights) in self.weights.chunks_exact(pairs.len()).enumerate() {
            let mut sums = [i32x16::splat(simd, 0); BLOCK];
            for (&pair, weights) in pairs.iter().zip(weights) {
                let pair = i32x16::splat(simd, pair).bitcast::<i16x32<S>>();
                for (k, words) in weights.iter().enumerate() {
                    let words = i16x32::from_slice(simd, words);
                    sums[2 * k] += pair.pairwise_dot_product(words >> 8);
                    sums[2 * k + 1] += pair.pairwise_dot_product(words);
                }
            }
            // This is quicker than unpacking the second weights. The sums of whole words wrap, but the rest is exact.
            for [first, second] in sums.as_chunks_mut().0 {
                *second -= (*first << 8) + offset;
            }
            for (k, sum) in (block * BLOCK..).zip(sums) {
                let part = k * GROUPS..(k + 1) * GROUPS;
                let unit = f32x16::from_slice(simd, &self.units[part.clone()]) * (1.0 / scale);
                let bias = f32x16::from_slice(simd, &bias[part.clone()]);
                (sum.to_float::<f32x16<S>>() * unit + bias).store_slice(&mut outputs[part]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_layers_match_a_plain_product_even_where_every_term_is_at_its_largest() {
        const OUTPUTS: usize = 64;
        let mut random = fastrand::Rng::with_seed(1);
        for spread in [2.0, 0.0] {
            let mut values = |count| (0..count).map(|_| 1.0 - spread * random.f32()).collect();
            let (matrix, inputs): (Vec<f32>, Vec<f32>) = (values(96 * OUTPUTS), values(96));
            let (mut wide, mut shared) = ([0.0; OUTPUTS], [[0.0; GROUPS]; OUTPUTS]);
            let bytes: Vec<_> = matrix.iter().map(|it| (127.0 * it).round() as i8 as u8).collect();
            Wide::new(&bytes, vec![1.0 / 127.0; OUTPUTS]).run(&inputs, &[3.0; OUTPUTS], &mut wide);
            let lanes: Vec<Lanes> =
                inputs.iter().map(|x| from_fn(|lane| x * lane as f32)).collect();
            Shared::new(&matrix, OUTPUTS).run(
                &lanes,
                &[[3.0; GROUPS]; OUTPUTS],
                &mut shared,
                &mut [[0; GROUPS]; _],
            );
            for k in 0..OUTPUTS {
                let plain: f32 = (0..96).map(|row| inputs[row] * matrix[row * OUTPUTS + k]).sum();
                let bound = 2e-3 + 2e-4 * plain.abs();
                assert!(
                    (wide[k] - 3.0 - plain).abs() < bound + 0.025 * spread,
                    "{} for {plain}",
                    wide[k]
                );
                for (lane, sum) in (0_u8..).map(f32::from).zip(shared[k]) {
                    assert!((sum - 3.0 - lane * plain).abs() <= lane * bound, "{sum} for {plain}");
                }
            }
        }
    }
}
