//! What can go wrong with devices.

use super::description::{DeviceInfo, Direction, StreamInfo};
use crate::ConfigError;
use crate::io::FileError;
use crate::workload::WorkloadError;

/// Why a session could not start, was interrupted or had to end.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields hold")]
pub enum LiveError {
    /// No host of this name was compiled in.
    #[error("this build has no sound host called {wanted:?}; it has {}", known.join(", "))]
    #[non_exhaustive]
    UnknownHost { wanted: String, known: Vec<&'static str> },
    /// The sound server is not running, or does not answer.
    #[error("cannot reach {host}: {cause}")]
    #[non_exhaustive]
    HostUnavailable { host: &'static str, cause: String },
    /// The sound server went away during the session and did not return.
    #[error("the {host} server has stopped and did not come back")]
    #[non_exhaustive]
    HostStopped { host: &'static str },
    /// The host has no default device for this direction.
    #[error("{host} has no default {direction} device; connect one, or see `fustft devices`")]
    #[non_exhaustive]
    NoDevice { host: &'static str, direction: Direction },
    /// The name or number fits no device.
    #[error("no {direction} device matches {wanted:?}. {}", offer(choices))]
    #[non_exhaustive]
    NoMatch { direction: Direction, wanted: String, choices: Vec<DeviceInfo> },
    /// The name fits more than one device.
    #[error("several {direction} devices match {wanted:?}. {}", offer(choices))]
    #[non_exhaustive]
    Ambiguous { direction: Direction, wanted: String, choices: Vec<DeviceInfo> },
    /// The default input is no microphone, but what the default output plays.
    #[error(
        "there is no microphone: the default input {name:?} only repeats the output; \
         connect one, or see `fustft devices`"
    )]
    #[non_exhaustive]
    NoMicrophone { name: String },
    /// A channel was asked for that the input lacks.
    #[error("the input {name:?} has no channel {wanted}; its channels are 1 to {channels}")]
    #[non_exhaustive]
    NoSuchChannel { name: String, wanted: usize, channels: usize },
    /// The device did not take the buffer size or format.
    #[error("the {direction} {name:?} refused its settings: {cause}")]
    #[non_exhaustive]
    Refused { direction: Direction, name: String, cause: String },
    /// The device reported an error.
    #[error("the {direction} {name:?} failed: {cause}")]
    #[non_exhaustive]
    Device { direction: Direction, name: String, cause: String },
    /// The device is no longer there.
    #[error("the {direction} {name:?} has gone")]
    #[non_exhaustive]
    Gone { direction: Direction, name: String },
    /// The device stopped calling without reporting an error.
    #[error("the {direction} {name:?} has stalled")]
    #[non_exhaustive]
    Stalled { direction: Direction, name: String },
    /// The automatic buffer size is too small for this device or machine, and is being doubled.
    #[error("the {direction} {name:?} keeps dropping out at {buffer_frames} frames")]
    #[non_exhaustive]
    BufferTooSmall { direction: Direction, name: String, buffer_frames: usize },
    /// The device calls as fast as it can, as ALSA's `null` does.
    #[error("the {direction} {name:?} has no clock, so it cannot be used live")]
    #[non_exhaustive]
    NoClock { direction: Direction, name: String },
    /// The transform's settings do not suit the input's rate or channels.
    #[error(transparent)]
    Config(#[from] ConfigError),
    /// The transform asks too much of the computer at the input's rate.
    #[error(transparent)]
    Workload(#[from] WorkloadError),
    /// The recording could not be written.
    #[error(transparent)]
    Recording(#[from] FileError),
    /// The only input is the virtual microphone, which would listen to itself.
    #[error("there is no microphone but the virtual one; connect one, or see `fustft devices`")]
    #[non_exhaustive]
    OnlyVirtualMic {},
    /// There is no input to change to.
    #[error("there is no other microphone")]
    #[non_exhaustive]
    NoOtherInput {},
    /// Another session feeds the virtual microphone.
    #[error("another fustft, or its service, is feeding the virtual microphone; quit that first")]
    #[non_exhaustive]
    VirtualMicBusy {},
    /// The virtual microphone cannot be made, or the driver that provides it is not installed.
    #[error("cannot provide a virtual microphone: {cause}")]
    #[non_exhaustive]
    NoVirtualMic { cause: String },
}

impl LiveError {
    pub(super) fn stalled(stream: &StreamInfo) -> Self {
        Self::Stalled { direction: stream.direction, name: stream.name.clone() }
    }
}

fn offer(choices: &[DeviceInfo]) -> String {
    if choices.is_empty() {
        return "There are none.".into();
    }
    choices.iter().fold("Choose by number or by part of a name:".into(), |text, device| {
        format!("{text}\n{:>4}  {} [{}]", device.number, device.name, device.id)
    })
}
