//! The pace of a device.

/// How often a device calls, and for how much.
#[derive(Clone, Copy, Debug)]
pub struct Cadence {
    pub sample_rate_hz: f64,
    pub block_frames: usize,
}

impl Cadence {
    pub fn block_seconds(self) -> f64 {
        self.block_frames as f64 / self.sample_rate_hz
    }
}
