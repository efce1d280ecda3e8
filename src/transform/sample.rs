//! The two floating-point types that transforms work in.

use std::sync::Arc;

use fearless_simd::{Simd, SimdBase, SimdFloat};
use num_traits::{Float, NumAssign};
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftDirection, FftNum, FftPlanner};

/// `f32` or `f64`.
pub trait Sample: FftNum + Float + NumAssign + Default + sealed::Sealed {
    /// The nearest value to `value`.
    fn cast(value: f64) -> Self;
    /// The same value as `f64`.
    fn as_f64(self) -> f64;
    /// The nearest `f32`.
    fn as_f32(self) -> f32;
}

pub(crate) type RealFftPair<T> = (Arc<dyn RealToComplex<T>>, Arc<dyn ComplexToReal<T>>);

pub(crate) fn plan_complex_fft<T: Sample>(
    length: usize,
    direction: FftDirection,
) -> Arc<dyn Fft<T>> {
    T::plan_complex(length, direction)
}

mod sealed {
    use super::*;

    /// The planners sit behind non-generic functions so that the FFT code is compiled once, here,
    /// and not again in every crate that uses this one.
    pub trait Sealed: Sized {
        /// An integer as wide as two samples.
        type PairBits: Copy + std::ops::BitXor<Output = Self::PairBits>;
        /// As many samples as the processor works on at once.
        type Vector<S: Simd>: SimdFloat<S>;

        fn load_vector<S: Simd>(simd: S, values: &[Self]) -> Self::Vector<S>;
        fn store_vector<S: Simd>(vector: Self::Vector<S>, values: &mut [Self]);
        fn plan_complex(length: usize, direction: FftDirection) -> Arc<dyn Fft<Self>>;
        fn plan_real(length: usize) -> RealFftPair<Self>;
        /// Zero in place of a value that is not a number, or is so large or small that its square
        /// could overflow or be subnormal.
        fn sanitized(self) -> Self;
        /// Zero in place of a value that would poison the next plugin or slow it down.
        fn normal_or_zero(self) -> Self;
    }
}

macro_rules! impl_sample {
    ($type:ty, $pair_bits:ty, $vector:ident, $smallest:expr, $largest:expr) => {
        impl Sample for $type {
            #[inline(always)]
            fn cast(value: f64) -> Self {
                value as _
            }

            #[inline(always)]
            fn as_f64(self) -> f64 {
                self as _
            }

            #[inline(always)]
            fn as_f32(self) -> f32 {
                self as _
            }
        }

        impl sealed::Sealed for $type {
            type PairBits = $pair_bits;
            type Vector<S: Simd> = S::$vector;

            #[inline(always)]
            fn load_vector<S: Simd>(simd: S, values: &[Self]) -> S::$vector {
                S::$vector::from_slice(simd, values)
            }

            #[inline(always)]
            fn store_vector<S: Simd>(vector: S::$vector, values: &mut [Self]) {
                vector.store_slice(values);
            }

            #[inline(never)]
            fn plan_complex(length: usize, direction: FftDirection) -> Arc<dyn Fft<Self>> {
                FftPlanner::new().plan_fft(length, direction)
            }

            #[inline(never)]
            fn plan_real(length: usize) -> RealFftPair<Self> {
                let mut planner = RealFftPlanner::new();
                (planner.plan_fft_forward(length), planner.plan_fft_inverse(length))
            }

            #[inline(always)]
            fn sanitized(self) -> Self {
                let size = self.abs();
                if (size > $smallest) & (size < $largest) { self } else { 0.0 }
            }

            #[inline(always)]
            fn normal_or_zero(self) -> Self {
                if (Self::MIN_POSITIVE..Self::INFINITY).contains(&self.abs()) { self } else { 0.0 }
            }
        }
    };
}

// The upper limit lets through floats that were scaled like 32-bit integers.
impl_sample!(f32, u64, f32s, 1e-15, 1e10);
impl_sample!(f64, u128, f64s, 1e-30, 1e10);
