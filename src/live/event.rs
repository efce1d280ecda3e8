//! What a session tells as it happens.

use std::path::PathBuf;

use super::description::{Direction, StreamInfo};
use super::error::LiveError;

/// News from a [`Session`](super::Session).
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// A session that was told to [wait](super::SessionOptions::wait) cannot start yet. Comes once
    /// for each reason.
    Waiting(LiveError),
    /// Both devices are open. Comes once.
    Started,
    /// A device failed and is being waited for. Comes once, however many attempts that takes.
    Interrupted(LiveError),
    /// Sound flows again.
    Resumed,
    /// Nothing records from the virtual microphone, so the real one has been released.
    Resting,
    /// The virtual microphone is in use again.
    Woken,
    /// Another device is the input from now on.
    InputChanged(StreamInfo),
    /// The input was to change, and stays for this reason.
    InputKept(LiveError),
    /// Only one of the input's two channels has sound in it. Comes once for each device.
    #[non_exhaustive]
    OneSidedInput {
        /// The one that has, counted from 1.
        channel: usize,
    },
    /// The system's mixer keeps the sound from being heard.
    Muted(Muted),
    /// The dropouts have stopped, so a block size that had been doubled is being halved.
    #[non_exhaustive]
    BufferHalved {
        /// The device's side.
        direction: Direction,
        /// The size until now.
        buffer_frames: usize,
    },
    /// The input came back in another format, so the recording goes on in this new file.
    RecordingMoved(PathBuf),
    /// A finished FLAC recording holds this many samples that were beyond full scale.
    RecordingClipped(u64),
    /// The recording has stopped. The sound goes on.
    RecordingFailed(LiveError),
    /// The session is over.
    Failed(LiveError),
}

/// What a mixer such as pavucontrol has silenced.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Muted {
    /// A device is muted, or its volume is zero.
    #[non_exhaustive]
    Device {
        /// The name that people see.
        name: String,
    },
    /// The session's own stream is muted, or turned down by more than 20 dB.
    #[non_exhaustive]
    Stream {
        /// Whether it records or plays.
        direction: Direction,
    },
}
