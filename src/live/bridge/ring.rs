//! The ring between the two callbacks.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use ringbuf::traits::{Observer, Producer};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::cadence::Cadence;

/// The ring of interleaved frames between the callbacks. It outlives any one output stream.
pub struct Bridge {
    ring: Arc<HeapRb<f32>>,
    pub(super) channels: usize,
    /// The bits of the time at which the newest frame arrived.
    sent_at: AtomicU64,
    /// Set by the sender when it had to drop frames, and cleared by the receiver once it has
    /// thrown away what came before the gap.
    pub(super) overflowed: AtomicBool,
}

impl Bridge {
    /// A bridge with room for several of the largest blocks that `input` could mean.
    pub fn new(input: Cadence, channels: usize) -> (Arc<Self>, Sender) {
        let frames = 2 * input.sample_rate_hz as usize + 8 * input.block_frames;
        let ring = Arc::new(HeapRb::new(frames * channels));
        let producer = HeapProd::new(Arc::clone(&ring));
        let bridge = Arc::new(Self {
            ring,
            channels,
            sent_at: AtomicU64::new(0),
            overflowed: AtomicBool::new(false),
        });
        (Arc::clone(&bridge), Sender { bridge, producer })
    }

    /// The reading end, unless an earlier output stream has yet to let go of it.
    pub fn outlet(self: &Arc<Self>) -> Option<Outlet> {
        (!self.ring.read_is_held()).then(|| Outlet {
            bridge: Arc::clone(self),
            consumer: HeapCons::new(Arc::clone(&self.ring)),
        })
    }
}

/// The end of a [`Bridge`] that a receiver is built on.
pub struct Outlet {
    pub(super) bridge: Arc<Bridge>,
    pub(super) consumer: HeapCons<f32>,
}

impl Outlet {
    pub(super) fn frames(&self) -> usize {
        self.consumer.occupied_len() / self.bridge.channels
    }

    pub(super) fn sent_at(&self) -> f64 {
        f64::from_bits(self.bridge.sent_at.load(Ordering::Acquire))
    }
}

/// The input callback's end of a [`Bridge`].
pub struct Sender {
    bridge: Arc<Bridge>,
    producer: HeapProd<f32>,
}

impl Sender {
    /// Hands over interleaved frames that arrived at `now`. Real-time safe.
    pub fn send(&mut self, samples: &[f32], now: f64) {
        if self.bridge.overflowed.load(Ordering::Acquire) {
            return;
        }
        if self.producer.vacant_len() < samples.len() {
            self.bridge.overflowed.store(true, Ordering::Release);
            return;
        }
        self.producer.push_slice(samples);
        self.bridge.sent_at.store(now.to_bits(), Ordering::Release);
    }
}
