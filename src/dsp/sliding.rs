//! The latest samples of a sound, as one slice.

use std::ops::{Deref, DerefMut};

/// Oldest first. It starts as silence, and moves its samples only once for each length that passes through it.
pub(crate) struct Sliding<T> {
    samples: Vec<T>,
    start: usize,
    length: usize,
}

impl<T: Copy + Default> Sliding<T> {
    pub fn new(length: usize) -> Self {
        Self { samples: vec![T::default(); 2 * length], start: 0, length }
    }

    pub fn clear(&mut self) {
        self.fill(T::default());
    }

    /// Drops the oldest `count` samples, at most all, and gives the places of as many new ones to be filled.
    pub fn advance(&mut self, count: usize) -> &mut [T] {
        self.start += count;
        if self.start > self.length {
            self.samples.copy_within(self.start..self.start + self.length - count, 0);
            self.start = 0;
        }
        &mut self.samples[self.start..][self.length - count..self.length]
    }

    pub fn push(&mut self, sample: T) {
        self.advance(1)[0] = sample;
    }

    pub fn extend(&mut self, samples: &[T]) {
        self.advance(samples.len()).copy_from_slice(samples);
    }

    pub fn newest(&self, count: usize) -> &[T] {
        &self[self.length - count..]
    }
}

impl<T> Deref for Sliding<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.samples[self.start..][..self.length]
    }
}

impl<T> DerefMut for Sliding<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.samples[self.start..][..self.length]
    }
}
