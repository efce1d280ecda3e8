//! Why audio cannot be read or written, and what is merely worth telling.

pub use crate::storage::{FileError, FileErrorKind};

pub(super) type Result<T> = std::result::Result<T, FileErrorKind>;

pub(super) fn unsupported(reason: impl Into<String>) -> FileErrorKind {
    FileErrorKind::Unsupported(reason.into())
}

pub(super) fn damaged(reason: impl Into<String>) -> FileErrorKind {
    FileErrorKind::Damaged(reason.into())
}

/// A flaw in a file that could be read all the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReadWarning {
    /// The file ends before its audio should.
    #[error("the file is cut short; the audio that is there was read")]
    CutShort,
    /// More audio follows than the header states, as a recorder leaves it after a crash.
    #[error("the header states too little audio, as after a crash; the file was read to its end")]
    UnfinishedHeader,
    /// Some of the audio could not be decoded, or was lost while recording.
    #[error("parts of the audio are damaged or missing, and were replaced by silence")]
    DamagedAudio,
    /// The header's block size does not fit its channels and bit depth.
    #[error("the header's block size contradicts its channels and bit depth, and was ignored")]
    WrongBlockSize,
    /// Bits that the header calls padding hold data.
    #[error(
        "bits that the header calls padding hold data; if the result is noise, the file is mislabelled"
    )]
    DataInPadding,
    /// Metadata was too large, cut short, or in a byte order that the output cannot hold.
    #[error("some metadata is damaged, big-endian or over 16 MiB, and is not kept")]
    MetadataDropped,
    /// The file has more than one audio track, and none was chosen.
    #[error("the file has several audio tracks; only the main one was read")]
    SeveralTracks,
    /// As [`DamagedAudio`](Self::DamagedAudio), in a format that does not say how long the loss was.
    #[error(
        "parts of the audio are damaged and were left out, so what follows them may come early"
    )]
    AudioSkipped,
    /// A file of floats holds infinities or NaN.
    #[error("some samples are infinite or not numbers, and count as silence")]
    NotNumbers,
}

/// The warnings so far, each once.
#[derive(Default)]
pub(super) struct Warnings(Vec<ReadWarning>);

impl Warnings {
    pub fn add(&mut self, warning: ReadWarning) {
        if !self.0.contains(&warning) {
            self.0.push(warning);
        }
    }

    pub fn as_slice(&self) -> &[ReadWarning] {
        &self.0
    }
}
