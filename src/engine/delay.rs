//! Keeps a sound in time with another that takes a longer way.

use super::span::SPAN_SAMPLES;
use crate::transform::{Planes, Sample};

pub(super) struct Delay<T> {
    /// Each holds the delay and one span more.
    rings: Planes<T>,
    /// Where the next sample goes.
    position: usize,
    written_samples: usize,
}

impl<T: Sample> Delay<T> {
    pub fn new(channels: usize, delay_samples: usize) -> Self {
        let rings = Planes::new(channels, delay_samples + SPAN_SAMPLES);
        Self { rings, position: 0, written_samples: 0 }
    }

    /// Starts afresh, as if each channel had always had this value.
    pub fn reset_to(&mut self, value_of: impl Fn(usize) -> T) {
        self.rings.iter_mut().enumerate().for_each(|(channel, ring)| ring.fill(value_of(channel)));
    }

    pub fn write(&mut self, span: &[Vec<T>]) {
        let start = self.position;
        for (ring, samples) in self.rings.iter_mut().zip(span) {
            let (to_end, wrapped) = samples.split_at(samples.len().min(ring.len() - start));
            ring[start..][..to_end.len()].copy_from_slice(to_end);
            ring[..wrapped.len()].copy_from_slice(wrapped);
            self.written_samples = samples.len();
            self.position = if wrapped.is_empty() { start + to_end.len() } else { wrapped.len() };
        }
    }

    /// What the last written span comes to after the delay.
    pub fn read(&self, span: &mut [Vec<T>]) {
        for (ring, samples) in self.rings.iter().zip(span) {
            let start = (self.position + SPAN_SAMPLES - self.written_samples) % ring.len();
            let to_end = self.written_samples.min(ring.len() - start);
            samples.clear();
            samples.extend_from_slice(&ring[start..][..to_end]);
            samples.extend_from_slice(&ring[..self.written_samples - to_end]);
        }
    }
}
