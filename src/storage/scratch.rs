//! Temporary files that are deleted even when the program is interrupted.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

/// The temporary files of this process, or `None` once they have been discarded.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

pub type UnfinishedFiles = MutexGuard<'static, Option<Vec<PathBuf>>>;

pub fn unfinished_files() -> UnfinishedFiles {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes every [`ScratchFile`], and makes new ones fail.
#[cfg(feature = "io")]
pub fn discard_scratch_files() {
    // Held to the end, so that a second caller cannot end the process while the first is deleting.
    let mut unfinished = unfinished_files();
    for path in unfinished.take().into_iter().flatten() {
        // Nothing more can be done for a file that will not go.
        let _ = std::fs::remove_file(path);
    }
}

struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        if let Some(paths) = unfinished_files().as_mut() {
            paths.retain(|path| *path != self.0);
        }
    }
}

/// Who is to open a temporary file.
#[derive(Clone, Copy)]
pub enum OpenedBy {
    Us,
    /// It gets a name that is not hidden, since a confined program such as a snap may not open those.
    #[cfg(feature = "io")]
    Child,
}

/// A file with a name, which is deleted when this is dropped.
pub struct ScratchFile {
    pub(super) path: TempPath,
    _listed: Listed,
}

impl ScratchFile {
    /// With the usual permissions, where tempfile's own would be private.
    pub(super) fn create_in(folder: &Path, opened_by: OpenedBy) -> io::Result<(File, Self)> {
        Self::listed(opened_by, |builder| builder.make_in(folder, |path| File::create_new(path)))
    }

    /// A private file for a child process. That may not see the system's temporary folder, so `folder` comes first.
    #[cfg(feature = "io")]
    pub fn create(folder: Option<&Path>) -> io::Result<(File, Self)> {
        Self::listed(OpenedBy::Child, |builder| {
            let near = folder.and_then(|folder| builder.tempfile_in(folder).ok());
            near.map_or_else(|| builder.tempfile(), Ok)
        })
    }

    /// As [`create`](Self::create), with these bytes in it.
    #[cfg(feature = "io")]
    pub fn holding(bytes: &[u8], folder: Option<&Path>) -> io::Result<Self> {
        let (mut file, scratch) = Self::create(folder)?;
        io::Write::write_all(&mut file, bytes).map(|()| scratch)
    }

    fn listed(
        opened_by: OpenedBy,
        make: impl FnOnce(&tempfile::Builder) -> io::Result<tempfile::NamedTempFile>,
    ) -> io::Result<(File, Self)> {
        let prefix = if matches!(opened_by, OpenedBy::Us) { ".fustft-" } else { "fustft-" };
        // Held while the file is made, so that an interrupt cannot come between making and listing.
        let mut unfinished = unfinished_files();
        let paths = unfinished.as_mut().ok_or(io::Error::from(io::ErrorKind::Interrupted))?;
        let (file, path) =
            make(tempfile::Builder::new().prefix(prefix).suffix(".tmp"))?.into_parts();
        paths.push(path.to_path_buf());
        Ok((file, Self { _listed: Listed(path.to_path_buf()), path }))
    }

    /// An absolute path.
    #[cfg(feature = "io")]
    pub fn path(&self) -> &Path {
        &self.path
    }
}
