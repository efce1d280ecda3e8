//! Small parts that the effects, the repairs and the meters share.

mod biquad;
mod decimator;
mod sliding;
mod steps;

use std::sync::Arc;

use multiversion::multiversion;
use realfft::{ComplexToReal, RealToComplex};

use crate::transform::Sample;
pub(crate) use biquad::{Biquad, BiquadState, flushed};
pub(crate) use decimator::Decimator;
pub(crate) use sliding::Sliding;
pub(crate) use steps::Steps;

/// The forward and the inverse FFT of real samples.
pub(crate) fn real_fft<T: Sample>(
    length: usize,
) -> (Arc<dyn RealToComplex<T>>, Arc<dyn ComplexToReal<T>>) {
    T::plan_real(length)
}

/// The largest magnitude.
#[multiversion(targets = "simd")]
pub(crate) fn peak(samples: &[f32]) -> f32 {
    // The bits of magnitudes have the order of their values, and integers vectorise.
    f32::from_bits(samples.iter().fold(0, |peak, sample| sample.abs().to_bits().max(peak)))
}

/// The sum of squares, without damaged samples.
#[multiversion(targets = "simd")]
pub(crate) fn energy<T: Sample>(samples: &[T]) -> f64 {
    let ((chunks, rest), mut sums) = (samples.as_chunks::<16>(), [0.0_f32; 16]);
    for chunk in chunks {
        sums = std::array::from_fn(|lane| sums[lane] + chunk[lane].sanitized().as_f32().powi(2));
    }
    rest.iter().zip(&mut sums).for_each(|(it, sum)| *sum += it.sanitized().as_f32().powi(2));
    let halves: [f32; 4] =
        std::array::from_fn(|k| (sums[k] + sums[k + 8]) + (sums[k + 4] + sums[k + 12]));
    halves.iter().sum::<f32>().into()
}

/// Puts zero in place of damaged samples.
#[multiversion(targets = "simd")]
pub(crate) fn sanitize<T: Sample>(samples: &mut [T]) {
    samples.iter_mut().for_each(|sample| *sample = sample.sanitized());
}

/// Copies as many samples as both have, in either precision, with zero in place of damaged ones.
#[multiversion(targets = "simd")]
pub(crate) fn copy_sanitized<A: Sample, B: Sample>(source: &[A], copy: &mut [B]) {
    copy.iter_mut().zip(source).for_each(|(copy, it)| *copy = B::cast(it.as_f64()).sanitized());
}

pub(crate) fn narrowed<T: Sample>(samples: &[T]) -> Vec<f32> {
    let mut narrow = vec![0.0; samples.len()];
    copy_sanitized(samples, &mut narrow);
    narrow
}
