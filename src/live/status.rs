//! What a session tells about itself.

use std::sync::atomic::Ordering::Relaxed;

use serde::Serialize;

use super::description::StreamInfo;
use super::meters::{Histogram, Meters};

/// The delay from microphone to speaker, in milliseconds.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Latency {
    /// The sum of the parts below.
    pub total: f64,
    /// Inside the input device, as its host reports it. Negative for a PulseAudio monitor, which
    /// gets its sound before that is played.
    pub input: f64,
    /// The transform's window and look-ahead, and what the repairs and the leveller add.
    pub engine: f64,
    /// The wait for a whole input block, the ring between the devices and the resampler.
    pub buffer: f64,
    /// Inside the output device, as its host reports it.
    pub output: f64,
}

/// How often the sound was interrupted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DropoutCounts {
    /// The sum of the counts below. One accident can add to several.
    pub total: u64,
    /// The input came too late for the output.
    pub underruns: u64,
    /// The output came too late, and sound was skipped to catch up.
    pub overruns: u64,
    /// A device reported that its own buffer ran over or dry.
    pub device_xruns: u64,
    /// A device stalled, failed or went away.
    pub outages: u64,
}

/// How long one stream's callbacks took on the wall clock, to within 2%.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct CallbackTimes {
    /// How many there were.
    pub count: u64,
    /// The median.
    pub median_ms: f64,
    /// The 99.9th percentile.
    pub p99_9_ms: f64,
    /// The longest.
    pub worst_ms: f64,
    /// The sum.
    pub total_ms: f64,
}

impl CallbackTimes {
    fn of(times: &Histogram) -> Self {
        let ms = |duration: std::time::Duration| duration.as_secs_f64() * 1e3;
        Self {
            count: times.count(),
            median_ms: ms(times.quantile(0.5)),
            p99_9_ms: ms(times.quantile(0.999)),
            worst_ms: ms(times.worst()),
            total_ms: ms(times.total()),
        }
    }
}

/// The measurements of a session so far.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// The input as it was last opened.
    pub input: Option<StreamInfo>,
    /// The output as it was last opened.
    pub output: Option<StreamInfo>,
    /// The name of the microphone that other programs should choose, if there is a virtual one.
    pub virtual_mic: Option<String>,
    /// The present delay.
    pub latency_ms: Latency,
    /// Interruptions since the start.
    pub dropouts: DropoutCounts,
    /// The callback that runs the effects.
    pub input_callback: CallbackTimes,
    /// The callback that resamples.
    pub output_callback: CallbackTimes,
    /// How much faster the input's clock runs than the output's. Takes a minute to settle.
    pub drift_ppm: f64,
    /// Whether the system refused the audio threads real-time priority.
    pub priority_refused: bool,
    /// Frames missing from the recording because the disk fell too far behind.
    pub unrecorded_frames: u64,
}

impl Status {
    /// Adds what the callbacks measure to what the supervisor knows.
    pub(super) fn with_meters(mut self, meters: &Meters) -> Self {
        let latency = &mut self.latency_ms;
        latency.input = meters.input_delay_seconds.get() * 1e3;
        latency.buffer = meters.bridge_delay_seconds.get() * 1e3;
        latency.output = meters.output_delay_seconds.get() * 1e3;
        latency.total = latency.input + latency.engine + latency.buffer + latency.output;
        let counts = &mut self.dropouts;
        counts.underruns = meters.underruns.load(Relaxed);
        counts.overruns = meters.overruns.load(Relaxed);
        counts.total = counts.underruns + counts.overruns + counts.device_xruns + counts.outages;
        self.input_callback = CallbackTimes::of(&meters.input_times);
        self.output_callback = CallbackTimes::of(&meters.output_times);
        self.drift_ppm = meters.drift_ppm.get();
        self.unrecorded_frames = meters.unrecorded_frames.load(Relaxed);
        self
    }
}
