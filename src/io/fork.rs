//! Keeps a forked process apart from the files and the ffmpegs of its parent.

use super::ffmpeg::{RunningChildren, running_children};
use crate::storage::{UnfinishedFiles, unfinished_files};

/// Hold one across a `fork` that no `exec` follows, if other threads may be reading or writing audio files. Meanwhile
/// none of them starts an ffmpeg or makes a temporary file, so the child inherits no lock and no half-made pipe.
pub struct ForkGuard {
    children: RunningChildren,
    files: UnfinishedFiles,
}

impl ForkGuard {
    /// Call it before the fork. The parent then drops it.
    pub fn acquire() -> Self {
        Self { children: running_children(), files: unfinished_files() }
    }

    /// After this, [`discard_unfinished_files`](super::discard_unfinished_files) leaves the parent's work alone.
    pub fn release_in_child(mut self) {
        *self.children = Some(Vec::new());
        *self.files = Some(Vec::new());
    }
}
