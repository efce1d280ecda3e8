//! What devices and their streams are like.

use std::fmt;

use serde::Serialize;

use super::bridge::Cadence;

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

/// One input or output.
#[derive(Clone, Debug, Serialize)]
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
#[derive(Clone, Debug, PartialEq, Serialize)]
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

/// An open device.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StreamInfo {
    /// Whether this is the input or the output.
    #[serde(skip)]
    pub direction: Direction,
    /// The name of its host.
    pub host: &'static str,
    /// The name that people see.
    pub name: String,
    /// The host's lasting name for it.
    pub id: String,
    /// The shape of its sound.
    #[serde(flatten)]
    pub format: StreamFormat,
    /// The usual number of frames per callback.
    pub buffer_frames: usize,
}

impl StreamInfo {
    pub(super) fn cadence(&self) -> Cadence {
        Cadence {
            sample_rate_hz: self.format.sample_rate_hz.into(),
            block_frames: self.buffer_frames,
        }
    }
}

/// Devices name themselves, and a name must not be able to steer the terminal.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
