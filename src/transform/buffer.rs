//! Storage that starts on a cache line, so that no vector load straddles two.

use aligned_vec::{AVec, ConstAlign};
use multiversion::multiversion;
use num_complex::Complex;

use super::Sample;

const CACHE_LINE_BYTES: usize = 64;

pub(crate) type Buffer<T> = AVec<T, ConstAlign<CACHE_LINE_BYTES>>;

pub(crate) fn buffer_from<T>(values: impl IntoIterator<Item = T>) -> Buffer<T> {
    AVec::from_iter(CACHE_LINE_BYTES, values)
}

pub(crate) fn zeroed<T: Default + Clone>(length: usize) -> Buffer<T> {
    buffer_from(std::iter::repeat_n(T::default(), length))
}

/// Real and imaginary parts in turn.
pub(crate) fn flat<T: Sample>(bins: &[Complex<T>]) -> &[T] {
    // SAFETY: `Complex` is `repr(C)` and holds two `T`, with no padding.
    unsafe { std::slice::from_raw_parts(bins.as_ptr().cast(), 2 * bins.len()) }
}

pub(super) fn flat_mut<T: Sample>(bins: &mut [Complex<T>]) -> &mut [T] {
    // SAFETY: as in `flat`, and the result takes over the exclusive borrow.
    unsafe { std::slice::from_raw_parts_mut(bins.as_mut_ptr().cast(), 2 * bins.len()) }
}

/// Like `==` for slices of one length, but as quick where they are equal as a copy would be.
#[inline]
pub(crate) fn are_equal<T: Sample>(a: &[T], b: &[T]) -> bool {
    #[multiversion(targets = "simd")]
    fn all_equal<T: Sample>(a: &[T], b: &[T]) -> bool {
        a.iter().zip(b).fold(true, |all, (a, b)| all & (a == b))
    }
    a.first() == b.first() && all_equal(a, b)
}

/// One buffer for each channel, all of the same length.
#[derive(Debug, Clone)]
pub(crate) struct Planes<T>(Vec<Buffer<T>>);

impl<T: Default + Clone> Planes<T> {
    pub fn new(count: usize, length: usize) -> Self {
        Self((0..count).map(|_| zeroed(length)).collect())
    }

    /// Unlike `clone_from`, this is sure not to allocate.
    pub fn copy_from(&mut self, source: &Self) {
        self.0.iter_mut().zip(&source.0).for_each(|(plane, source)| plane.clone_from_slice(source));
    }

    pub fn fill(&mut self, value: T) {
        self.0.iter_mut().for_each(|plane| plane.fill(value.clone()));
    }
}

impl<T> std::ops::Deref for Planes<T> {
    type Target = [Buffer<T>];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> std::ops::DerefMut for Planes<T> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
