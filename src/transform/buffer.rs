//! Storage that starts on a cache line, so that no vector load straddles two.

use aligned_vec::{AVec, ConstAlign};

const CACHE_LINE_BYTES: usize = 64;

pub(crate) type Buffer<T> = AVec<T, ConstAlign<CACHE_LINE_BYTES>>;

pub(crate) fn buffer_from<T>(values: impl IntoIterator<Item = T>) -> Buffer<T> {
    AVec::from_iter(CACHE_LINE_BYTES, values)
}

pub(crate) fn zeroed<T: Default + Clone>(length: usize) -> Buffer<T> {
    buffer_from(std::iter::repeat_n(T::default(), length))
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
