//! What a session tells as it happens.

use std::path::PathBuf;

use super::error::LiveError;

/// News from a [`Session`](super::Session).
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// Both devices are open. Comes once.
    Started,
    /// A device failed and is being waited for. Comes once, however many attempts that takes.
    Interrupted(LiveError),
    /// Sound flows again.
    Resumed,
    /// The input came back in another format, so the recording goes on in this new file.
    RecordingMoved(PathBuf),
    /// A finished FLAC recording holds this many samples that were beyond full scale.
    RecordingClipped(u64),
    /// The recording has stopped. The sound goes on.
    RecordingFailed(LiveError),
    /// The session is over.
    Failed(LiveError),
}
