//! Small parts that the repairs and the leveller share.

mod decimator;
mod sliding;
mod steps;

use std::sync::Arc;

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
