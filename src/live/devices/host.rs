//! What every sound system offers.

use super::backend::{BufferRequest, Endpoint};
use crate::live::description::{DeviceInfo, Direction};
use crate::live::error::LiveError;

// By name, because cpal has an id only for what the platform and features provide.
pub const JACK: &str = "JACK";
pub const PULSE_AUDIO: &str = "PulseAudio";

/// How much to find out about each device.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Names,
    /// May open every device for a moment.
    Formats,
}

/// Where the sound goes in the end.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Listening,
    VirtualMic,
}

/// How a stream should be opened.
#[derive(Clone, Copy)]
pub struct StreamRequest {
    pub direction: Direction,
    #[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "only PulseAudio asks"))]
    pub purpose: Purpose,
    pub buffer: BufferRequest,
    /// The length of an automatic block that has not been doubled.
    pub block_seconds: f64,
    /// Where a device can be opened with more channels or fewer, it gets at least these.
    pub least_channels: usize,
}

impl StreamRequest {
    /// The block for a device that takes none below `least_frames`, unless it is left to the device.
    pub fn block_frames(&self, sample_rate_hz: u32, least_frames: u32) -> Option<u32> {
        match self.buffer {
            BufferRequest::DeviceDefault => None,
            BufferRequest::Frames(frames) => Some(frames.max(least_frames)),
            BufferRequest::Automatic { doublings } => {
                let frames = (self.block_seconds * f64::from(sample_rate_hz)) as u32;
                Some(frames.next_power_of_two().max(least_frames) << doublings)
            }
        }
    }
}

/// A connection to a sound system. It serves one stream.
pub trait Host {
    fn name(&self) -> &'static str;

    /// The devices in the order of their numbers, none marked as the default.
    fn list(&mut self, direction: Direction, detail: Detail) -> Result<Vec<DeviceInfo>, LiveError>;

    /// It need not be in the list, and has no number.
    fn default_device(&mut self, direction: Direction) -> Option<DeviceInfo>;

    fn open(
        self: Box<Self>,
        device: &DeviceInfo,
        request: StreamRequest,
    ) -> Result<Box<dyn Endpoint>, LiveError>;
}

pub fn not_running(host: &'static str) -> LiveError {
    LiveError::HostUnavailable { host, cause: "no server is running".into() }
}
