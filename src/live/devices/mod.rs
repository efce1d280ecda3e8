//! Sound devices. Only this folder knows cpal.

mod catalog;
mod health;
mod keeper;
mod sample;
mod stream;

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use super::LiveError;
use super::capture::Capture;
use super::playback::Playback;

pub use catalog::{JACK, hosts};
pub use health::Health;
pub use keeper::{Keeper, Keepers};
pub use stream::CpalBackend;

/// Which way sound flows through a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Into the program, as from a microphone.
    Input,
    /// Out of the program, as to headphones.
    Output,
}

impl fmt::Display for Direction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Input => "input",
            Self::Output => "output",
        })
    }
}

/// A sound system, such as PulseAudio, and its devices.
#[derive(Debug)]
#[non_exhaustive]
pub struct HostInfo {
    /// The name that selects it.
    pub name: &'static str,
    /// Whether a session uses it when none is named.
    pub is_default: bool,
    /// Why it cannot be used now.
    pub problem: Option<LiveError>,
    /// Its inputs, in the order of their numbers.
    pub inputs: Vec<DeviceInfo>,
    /// Its outputs, likewise.
    pub outputs: Vec<DeviceInfo>,
}

/// One input or output.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// Its place, from 1, among its host's inputs or outputs. It changes as devices come and go.
    pub number: usize,
    /// The name that people see.
    pub name: String,
    /// The host's lasting name for it.
    pub id: String,
    /// Whether a session uses it when none is named.
    pub is_default: bool,
    /// How it would be opened, unless it is busy or broken.
    pub format: Option<StreamFormat>,
}

/// The shape of a device's sound.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct StreamFormat {
    /// Frames per second.
    pub sample_rate_hz: u32,
    /// Samples per frame.
    pub channels: usize,
    /// A name such as `i16` or `f32`.
    pub sample_format: String,
}

impl fmt::Display for StreamFormat {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { sample_rate_hz, channels, sample_format } = self;
        write!(formatter, "{sample_rate_hz} Hz, {channels} ch, {sample_format}")
    }
}

/// Which device to open.
#[derive(Clone, Debug)]
pub enum Choice {
    Default,
    /// What the user typed.
    Named(String),
    /// The device that was found before. Falling back to another could turn headphones into
    /// loudspeakers beside an open microphone.
    Same {
        host: &'static str,
        id: String,
        name: String,
    },
}

/// Which buffer size to ask for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BufferRequest {
    /// What suits the host, doubled so many times.
    Automatic {
        doublings: u32,
    },
    Frames(u32),
    DeviceDefault,
}

/// When a callback began, and how far the device is from it.
#[derive(Clone, Copy)]
pub struct Timing {
    pub started: Instant,
    /// Since the first frame was captured, or until it will be played.
    pub device_delay_seconds: f64,
}

/// What a stream runs.
pub enum Callback {
    Input(Box<Capture>),
    Output(Box<Playback>),
}

/// Finds devices. Tests put scripted ones in place of cpal's.
pub trait Backend: Send + Sync + 'static {
    fn find(
        &self,
        direction: Direction,
        choice: &Choice,
        buffer: BufferRequest,
    ) -> Result<Box<dyn Endpoint>, LiveError>;
}

/// A device that was found. Any of these calls may block for good, and so may dropping it.
pub trait Endpoint {
    fn info(&self) -> super::StreamInfo;

    /// Runs `callback` until this is dropped, and returns the buffer size that it got.
    fn start(&mut self, callback: Callback, health: Arc<Health>) -> Result<usize, LiveError>;

    /// False once the device has gone without its stream being told.
    fn is_present(&mut self) -> bool;
}
