//! What can go wrong with a file, and what is merely worth telling.

use std::fmt;
use std::path::{Path, PathBuf};

/// A failure to read or write a file. Its message names the file.
#[derive(Debug)]
pub struct FileError {
    verb: &'static str,
    path: Option<PathBuf>,
    kind: FileErrorKind,
}

/// The cause of a [`FileError`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileErrorKind {
    /// The operating system refused.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The output exists, and replacing it was not asked for.
    #[error("it already exists (--force replaces it)")]
    AlreadyExists,
    /// The format is one that is not handled, or it is past a limit.
    #[error("{0}")]
    Unsupported(String),
    /// The file breaks the rules of its format.
    #[error("it is damaged: {0}")]
    Damaged(String),
}

pub(super) type Result<T> = std::result::Result<T, FileErrorKind>;

pub(super) fn unsupported(reason: impl Into<String>) -> FileErrorKind {
    FileErrorKind::Unsupported(reason.into())
}

pub(super) fn damaged(reason: impl Into<String>) -> FileErrorKind {
    FileErrorKind::Damaged(reason.into())
}

impl FileError {
    pub(super) fn reading(path: Option<&Path>, kind: impl Into<FileErrorKind>) -> Self {
        Self { verb: "read", path: path.map(Path::to_owned), kind: kind.into() }
    }

    pub(super) fn writing(path: Option<&Path>, kind: impl Into<FileErrorKind>) -> Self {
        Self { verb: "write", path: path.map(Path::to_owned), kind: kind.into() }
    }

    /// Why it failed.
    pub fn kind(&self) -> &FileErrorKind {
        &self.kind
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.path {
            Some(path) => write!(f, "cannot {} {}", self.verb, path.display())?,
            None => write!(f, "cannot {} the audio stream", self.verb)?,
        }
        match &self.kind {
            // Told by `source`.
            FileErrorKind::Io(_) => Ok(()),
            kind => write!(f, ": {kind}"),
        }
    }
}

impl std::error::Error for FileError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &self.kind {
            FileErrorKind::Io(cause) => Some(cause),
            _ => None,
        }
    }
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
    /// Some of the audio could not be decoded.
    #[error("parts of the audio are damaged and were replaced by silence")]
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
    /// The file has more than one audio track.
    #[error("the file has several audio tracks; only the main one was read")]
    SeveralTracks,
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
