//! Keeps a sound in time with another that takes a longer way.

use super::span::SPAN_SAMPLES;
use crate::transform::{Planes, Sample};

pub(crate) struct Delay<T> {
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

    pub fn write(&mut self, span: &[impl AsRef<[T]>]) {
        let start = self.position;
        for (ring, samples) in self.rings.iter_mut().zip(span.iter().map(AsRef::as_ref)) {
            let (to_end, wrapped) = samples.split_at(samples.len().min(ring.len() - start));
            ring[start..][..to_end.len()].copy_from_slice(to_end);
            ring[..wrapped.len()].copy_from_slice(wrapped);
            self.written_samples = samples.len();
            self.position = if wrapped.is_empty() { start + to_end.len() } else { wrapped.len() };
        }
    }

    /// Fills a span as long as the last written one with what that comes to after the delay.
    pub fn read(&self, span: &mut [impl AsMut<[T]>]) {
        for (ring, samples) in self.rings.iter().zip(span.iter_mut().map(AsMut::as_mut)) {
            let start = (self.position + SPAN_SAMPLES - self.written_samples) % ring.len();
            let (to_end, wrapped) = samples.split_at_mut(samples.len().min(ring.len() - start));
            to_end.copy_from_slice(&ring[start..][..to_end.len()]);
            wrapped.copy_from_slice(&ring[..wrapped.len()]);
        }
    }

    /// Delays a span in place.
    pub fn run(&mut self, span: &mut [impl AsRef<[T]> + AsMut<[T]>]) {
        self.write(span);
        self.read(span);
    }
}
