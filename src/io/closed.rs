//! An audio file that is complete, but does not have its name yet.

use std::num::NonZeroUsize;

use super::error::FileError;
use super::reader::{AudioReader, ReaderOptions};
use crate::storage::OutputFile;

/// What a finished file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WriteSummary {
    /// The length.
    pub frames: u64,
    /// Samples beyond full scale that an integer format had to saturate.
    pub clipped_samples: u64,
}

/// A complete file without its name. Dropping it leaves the destination as it was.
pub struct ClosedAudio {
    /// `None` for a pipe or a recording.
    pub(super) file: Option<OutputFile>,
    /// Where the new sound is among a video's audio tracks.
    pub(super) track: Option<NonZeroUsize>,
    pub(super) summary: WriteSummary,
    /// What the source has and the file lacks.
    pub(crate) omissions: Vec<String>,
}

impl ClosedAudio {
    /// Opens what was written, unless it has gone down a pipe.
    pub fn read_back(&self) -> Result<Option<AudioReader>, FileError> {
        let file = self.file.as_ref().filter(|file| file.is_seekable());
        file.map(|file| ReaderOptions::new().track(self.track).open(file.working_path()))
            .transpose()
    }

    /// Gives the file its name.
    pub fn commit(self) -> Result<WriteSummary, FileError> {
        self.file.map_or(Ok(()), OutputFile::commit).map(|()| self.summary)
    }
}
