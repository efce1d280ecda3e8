//! What every callback does first.

use std::sync::Arc;
use std::time::Instant;

use super::health::Health;
use crate::live::description::StreamInfo;
use crate::live::shared::Timing;

/// What to do about the audio thread's priority.
#[derive(Clone, Copy, PartialEq)]
pub enum Scheduling {
    RealTime,
    Unchanged,
}

pub struct Heartbeat {
    health: Arc<Health>,
    channels: usize,
    /// The block size and rate to ask for real-time priority with, until that has been done.
    promote: Option<(u32, u32)>,
}

impl Heartbeat {
    pub fn new(stream: &StreamInfo, scheduling: Scheduling, health: Arc<Health>) -> Self {
        let promote = (scheduling == Scheduling::RealTime)
            .then_some((stream.buffer_frames as u32, stream.format.sample_rate_hz));
        Self { health, channels: stream.format.channels, promote }
    }

    pub fn beat(&mut self, samples: usize, device_delay_seconds: f64) -> Timing {
        // The host may own the thread, so the first callback is the first chance. A refusal allocates
        // its message, but the output is still silent then.
        if let Some((frames, rate_hz)) = self.promote.take()
            && audio_thread_priority::promote_current_thread_to_real_time(frames, rate_hz).is_err()
        {
            self.health.mark_priority_refused();
        }
        self.health.add_frames(samples / self.channels);
        Timing { started: Instant::now(), device_delay_seconds }
    }
}
