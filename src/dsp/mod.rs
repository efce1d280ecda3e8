//! Small parts that the repairs and the leveller share.

mod decimator;
mod sliding;
mod steps;

use std::sync::Arc;

use multiversion::multiversion;
use realfft::{ComplexToReal, RealToComplex};

use crate::transform::Sample;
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
pub(crate) fn energy<T: Sample>(samples: &[T]) -> f64 {
    let mut sums = [0.0_f32; 16];
    for chunk in samples.chunks(sums.len()) {
        sums.iter_mut().zip(chunk).for_each(|(sum, it)| *sum += it.sanitized().as_f32().powi(2));
    }
    sums.iter().sum::<f32>().into()
}

pub(crate) fn narrowed<T: Sample>(samples: &[T]) -> Vec<f32> {
    samples.iter().map(|it| it.sanitized().as_f32()).collect()
}
