//! Why a file was not rendered.

use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::ConfigError;
use crate::io::FileError;
use crate::offline::OfflineError;
use crate::workload::WorkloadError;

pub(super) type Result<T> = std::result::Result<T, RenderError>;

/// Why a file was not rendered. The output, unless it is a pipe, is as it was before.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum RenderError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error(transparent)]
    Workload(#[from] WorkloadError),
    #[error(transparent)]
    Exact(#[from] OfflineError),
    #[error("{name} cannot be {value}: use {} to {}", range.start(), range.end())]
    #[non_exhaustive]
    OutOfRange { name: &'static str, value: f64, range: RangeInclusive<f64> },
    /// The input's rate or channel count is beyond the engine.
    #[error("cannot process {}: {cause}", path.display())]
    #[non_exhaustive]
    Input { path: PathBuf, cause: ConfigError },
    #[error("cannot use {} as the sidechain", path.display())]
    #[non_exhaustive]
    Sidechain { path: PathBuf, source: FileError },
    #[error("a multitrack recording takes up to 8 microphones, and these files hold {count}")]
    #[non_exhaustive]
    Microphones { count: usize },
    #[error("a multitrack recording must be files, because it is read more than once")]
    MultitrackPipe,
    #[error("cannot create {}", path.display())]
    #[non_exhaustive]
    Folder { path: PathBuf, source: io::Error },
    #[error("cannot keep the processed sound in a temporary file")]
    TemporaryFile(#[source] io::Error),
    #[error("cannot start a thread")]
    Thread(#[source] io::Error),
    #[error("the render was cancelled")]
    Cancelled,
}

impl RenderError {
    /// Whether the fault is in what was asked for, rather than in a file or the computer.
    pub fn is_in_settings(&self) -> bool {
        match self {
            Self::Workload(cause) => !matches!(cause, WorkloadError::Memory { .. }),
            other => matches!(other, Self::Config(_) | Self::OutOfRange { .. }),
        }
    }

    /// A rate or a channel count comes from the file, and everything else from the settings.
    pub(super) fn configuring(input: &Path, cause: ConfigError) -> Self {
        match cause {
            ConfigError::SampleRate(_) | ConfigError::Channels(_) => {
                Self::Input { path: input.to_owned(), cause }
            }
            cause => cause.into(),
        }
    }
}
