//! Real and complex samples behind one trait.

use crate::{Complex, Sample};

mod sealed {
    pub trait Sealed {}
    impl<T: crate::Sample> Sealed for T {}
    impl<T: crate::Sample> Sealed for crate::Complex<T> {}
}

/// One sample of a signal: `f32`, `f64`, or a [`Complex`] of either.
///
/// The spectrum of a real signal keeps the non-negative frequencies only; that of a complex one keeps them all.
pub trait Scalar: sealed::Sealed + Copy {
    /// The precision, `f32` or `f64`.
    type Real: Sample;

    #[doc(hidden)]
    const IS_COMPLEX: bool;

    #[doc(hidden)]
    fn widen(self) -> Complex<f64>;

    /// A real type drops the imaginary part.
    #[doc(hidden)]
    fn narrow(value: Complex<f64>) -> Self;
}

impl<T: Sample> Scalar for T {
    type Real = T;
    const IS_COMPLEX: bool = false;

    fn widen(self) -> Complex<f64> {
        Complex::new(self.as_f64(), 0.0)
    }

    fn narrow(value: Complex<f64>) -> Self {
        T::cast(value.re)
    }
}

impl<T: Sample> Scalar for Complex<T> {
    type Real = T;
    const IS_COMPLEX: bool = true;

    fn widen(self) -> Complex<f64> {
        Complex::new(self.re.as_f64(), self.im.as_f64())
    }

    fn narrow(value: Complex<f64>) -> Self {
        Complex::new(T::cast(value.re), T::cast(value.im))
    }
}
