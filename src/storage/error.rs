//! What can go wrong with a file.

use std::fmt;
use std::path::{Path, PathBuf};

/// A failure to read or write a file. Its message names the file. An operating system's reason is its
/// [`source`](std::error::Error::source), which the format `{:#}` includes.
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
    /// ffmpeg was run and did not succeed. The text says how it ended, and what it said.
    #[error("ffmpeg {0}")]
    Ffmpeg(String),
}

impl FileError {
    #[cfg(feature = "io")]
    pub(crate) fn reading(path: Option<&Path>, kind: impl Into<FileErrorKind>) -> Self {
        Self { verb: "read", path: path.map(Path::to_owned), kind: kind.into() }
    }

    pub(crate) fn writing(path: Option<&Path>, kind: impl Into<FileErrorKind>) -> Self {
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
            FileErrorKind::Io(_) if !f.alternate() => Ok(()),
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
