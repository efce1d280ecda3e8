//! What the callbacks measure, in atomics that any thread can read.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::Duration;

use crate::stream::Peak;

/// Everything measured over a whole run, across reopened streams.
#[derive(Default)]
pub struct Meters {
    pub input_peak: Peak,
    pub output_peak: Peak,
    pub input_times: Histogram,
    pub output_times: Histogram,
    pub input_delay_seconds: Gauge,
    pub bridge_delay_seconds: Gauge,
    pub output_delay_seconds: Gauge,
    pub drift_ppm: Gauge,
    /// How long the processed sound has been quiet for.
    pub quiet_seconds: Gauge,
    /// The only input channel with sound in it, counted from 1, or else 0.
    pub sole_channel: AtomicUsize,
    pub underruns: AtomicU64,
    pub overruns: AtomicU64,
    pub unrecorded_frames: AtomicU64,
}

/// A number with one writer.
#[derive(Default)]
pub struct Gauge(AtomicU64);

impl Gauge {
    pub fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    pub fn set(&self, value: f64) {
        self.0.store(value.to_bits(), Relaxed);
    }
}

/// An average over the last second or so, and over all there is until then.
#[derive(Default)]
pub struct RecentMean {
    mean: f64,
    covered_seconds: f64,
}

impl RecentMean {
    pub fn add(&mut self, value: f64, seconds: f64) -> f64 {
        self.covered_seconds = self.covered_seconds.min(1.0) + seconds;
        if self.covered_seconds > 0.0 {
            self.mean += (value - self.mean) * seconds / self.covered_seconds;
        }
        self.mean
    }
}

const BUCKETS_PER_OCTAVE: f64 = 32.0;
/// Reaches from a nanosecond to a minute.
const BUCKETS: usize = 36 * BUCKETS_PER_OCTAVE as usize;

/// Durations, counted in buckets 2% wide so that a run of any length takes the same memory.
pub struct Histogram {
    counts: Box<[AtomicU64]>,
    total_ns: AtomicU64,
    worst_ns: AtomicU64,
}

impl Default for Histogram {
    fn default() -> Self {
        Self {
            counts: (0..BUCKETS).map(|_| AtomicU64::new(0)).collect(),
            total_ns: AtomicU64::new(0),
            worst_ns: AtomicU64::new(0),
        }
    }
}

impl Histogram {
    pub fn add(&self, duration: Duration) {
        let ns = duration.as_nanos() as u64;
        let bucket = ((ns as f64).log2() * BUCKETS_PER_OCTAVE) as usize;
        self.counts[bucket.min(BUCKETS - 1)].fetch_add(1, Relaxed);
        self.total_ns.fetch_add(ns, Relaxed);
        self.worst_ns.fetch_max(ns, Relaxed);
    }

    pub fn count(&self) -> u64 {
        self.counts.iter().map(|count| count.load(Relaxed)).sum()
    }

    pub fn total(&self) -> Duration {
        Duration::from_nanos(self.total_ns.load(Relaxed))
    }

    pub fn worst(&self) -> Duration {
        Duration::from_nanos(self.worst_ns.load(Relaxed))
    }

    /// The duration that `fraction` of all durations do not exceed.
    pub fn quantile(&self, fraction: f64) -> Duration {
        let rank = (self.count() as f64 * fraction).ceil() as u64;
        let mut seen = 0;
        let bucket = self.counts.iter().position(|count| {
            seen += count.load(Relaxed);
            seen >= rank
        });
        let middle_ns = ((bucket.unwrap_or(BUCKETS) as f64 + 0.5) / BUCKETS_PER_OCTAVE).exp2();
        Duration::from_nanos(middle_ns as u64).min(self.worst())
    }
}
