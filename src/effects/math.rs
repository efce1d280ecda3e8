//! Branch-free maths that the compiler can vectorise inside per-bin loops.
//!
//! Nothing here uses fused multiply-add, so every instruction set gives the same bits.

use std::array::from_fn;
use std::f32::consts::{FRAC_1_SQRT_2, LOG2_10, LOG10_2};
use std::f64::consts::TAU;

use multiversion::multiversion;
use num_complex::Complex;

/// Decibels of power in one unit of `log2`.
pub(crate) const DB_PER_DOUBLING: f32 = 10.0 * LOG10_2;

/// Unlike `f32::max` this ignores NaN's rules, and so is one instruction. A NaN in `a` gives `b`.
///
/// To raise a value in place, prefer `f32::max`: this one compiles to a masked store there, which some processors
/// run very slowly.
#[inline(always)]
pub(crate) fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// A NaN in `a` gives `b`.
#[inline(always)]
pub(crate) fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// Unlike `f32::clamp` this cannot panic. A NaN gives `low`.
#[inline(always)]
pub(crate) fn clamp(value: f32, low: f32, high: f32) -> f32 {
    min(max(value, low), high)
}

#[inline(always)]
pub(crate) fn lerp(from: f32, to: f32, amount: f32) -> f32 {
    from + amount * (to - from)
}

/// Ends a running mean's decay towards zero before it reaches the subnormal numbers.
#[inline(always)]
pub(crate) fn settled(value: f32) -> f32 {
    if value.abs() < 1e-9 { 0.0 } else { value }
}

/// `1 / (1 + 2⁻ˣ)`, kept about 10⁻⁷ away from 0 and 1.
#[inline(always)]
pub(crate) fn logistic2(exponent: f32) -> f32 {
    1.0 / (1.0 + exp2(clamp(-exponent, -23.0, 23.0)))
}

/// The sum of `term` over the values that some slices hold at each index, in an order that vectorises.
#[inline(always)]
pub(crate) fn sum_of<const N: usize>(slices: [&[f32]; N], term: impl Fn([f32; N]) -> f32) -> f32 {
    const LANES: usize = 8;
    let count = slices[0].len();
    let chunks = slices.map(|values| values[..count].as_chunks::<LANES>().0);
    let mut sums = [0.0; LANES];
    for index in 0..count / LANES {
        let chunk: [[f32; LANES]; N] = chunks.map(|chunks| chunks[index]);
        sums = from_fn(|lane| sums[lane] + term(from_fn(|slice| chunk[slice][lane])));
    }
    let rest = (count / LANES * LANES..count).map(|k| term(slices.map(|values| values[k])));
    sums.into_iter().sum::<f32>() + rest.sum::<f32>()
}

#[multiversion(targets = "simd")]
pub(crate) fn total(values: &[f32]) -> f32 {
    sum_of([values], |[value]| value)
}

/// For positive, normal numbers. The absolute error is below 3·10⁻⁶, plus the rounding of the result.
#[inline(always)]
pub(crate) fn log2(value: f32) -> f32 {
    let bits = value.to_bits() as i32;
    let exponent = bits.wrapping_sub(FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let t = f32::from_bits(bits.wrapping_sub(exponent << 23) as u32) - 1.0;
    let t2 = t * t;
    let tail = (0.479_348 - 0.367_49 * t) + t2 * (0.322_154_8 - 0.206_591_64 * t);
    exponent as f32 + t * ((1.442_713_5 - 0.721_131_86 * t) + t2 * tail)
}

/// The exponent is clamped to ±120. The relative error is below 3·10⁻⁷, and `exp2(0)` is exactly 1.
#[inline(always)]
pub(crate) fn exp2(exponent: f32) -> f32 {
    // Adding this leaves the nearest integer in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let exponent = clamp(exponent, -120.0, 120.0);
    let rounded = exponent + ROUNDER;
    let t = exponent - (rounded - ROUNDER);
    let t2 = t * t;
    let fraction = 1.0
        + t * ((0.693_146_97 + 0.240_222_42 * t)
            + t2 * (0.055_507_336 + 0.009_671_513 * t + 0.001_326_472_7 * t2));
    f32::from_bits(fraction.to_bits().wrapping_add(rounded.to_bits() << 23))
}

#[inline(always)]
pub(crate) fn power_to_db(power: f32) -> f32 {
    DB_PER_DOUBLING * log2(power)
}

#[inline(always)]
pub(crate) fn db_to_gain(db: f32) -> f32 {
    exp2(db * (LOG2_10 / 20.0))
}

/// The Fourier transform of some samples at one frequency. For setting up: this one does not vectorise.
pub(crate) fn fourier_at(samples: &[f64], cycles_per_sample: f64) -> Complex<f64> {
    let turn = Complex::from_polar(1.0, -TAU * cycles_per_sample);
    samples.iter().rev().fold(Complex::ZERO, |sum: Complex<f64>, sample| sum * turn + sample)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn log2_is_within_its_stated_error() {
        for step in -100_000..100_000 {
            let value = (f64::from(step) * 1e-3).exp2() as f32;
            let exact = f64::from(value).log2();
            assert!(
                (f64::from(log2(value)) - exact).abs() < 3e-6 + exact.abs() * 6e-8,
                "log2({value})"
            );
        }
    }

    #[test]
    fn exp2_is_within_its_stated_error() {
        assert_eq!(exp2(0.0), 1.0);
        for step in -120_000..=120_000 {
            let exponent = step as f32 / 1000.0;
            assert!(
                (f64::from(exp2(exponent)) / f64::from(exponent).exp2() - 1.0).abs() < 3e-7,
                "exp2({exponent})"
            );
        }
    }
}
