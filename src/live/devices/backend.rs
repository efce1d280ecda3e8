//! What the supervisor asks of devices, real or scripted.

use std::sync::Arc;

use super::health::Health;
use crate::live::capture::Capture;
use crate::live::description::{Direction, StreamInfo};
use crate::live::error::LiveError;
use crate::live::event::Muted;
use crate::live::playback::Playback;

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
    /// The next input in the list that can be opened, and that does not repeat the output.
    After {
        host: &'static str,
        id: String,
        output_id: String,
    },
}

impl Choice {
    pub fn same_as(stream: &StreamInfo) -> Self {
        Self::Same { host: stream.host, id: stream.id.clone(), name: stream.name.clone() }
    }
}

/// Which buffer size to ask for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BufferRequest {
    /// What suits the mode, doubled so many times.
    Automatic {
        doublings: u32,
    },
    Frames(u32),
    DeviceDefault,
}

/// What a stream runs.
pub enum Callback {
    Input(Box<Capture>),
    Output(Box<Playback>),
}

/// Finds devices. Tests put scripted ones in place of the system's.
pub trait Backend: Send + Sync + 'static {
    fn find(
        &self,
        direction: Direction,
        choice: &Choice,
        buffer: BufferRequest,
    ) -> Result<Box<dyn Endpoint>, LiveError>;

    /// What other programs call the virtual microphone, once its output has been found.
    fn virtual_mic_name(&self) -> Option<String> {
        None
    }

    /// Whether it is known that nothing records from the virtual microphone. Never waits.
    fn is_unheard(&self) -> bool {
        false
    }

    /// Removes any device that [`find`](Self::find) made.
    fn close(&self) {}
}

/// A device that was found. Any of these calls may block for good, and so may dropping it.
pub trait Endpoint {
    fn info(&self) -> StreamInfo;

    /// Runs `callback` until this is dropped, and returns the buffer size that it got.
    fn start(&mut self, callback: Callback, health: Arc<Health>) -> Result<usize, LiveError>;

    /// What a mixer has silenced on the way of the stream that was started.
    fn muted(&self) -> Option<Muted> {
        None
    }
}
