//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use super::error::{FileError, FileErrorKind};

type Result<T> = std::result::Result<T, FileErrorKind>;

/// Whether an existing file may be replaced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overwrite {
    /// Fail, and leave it alone.
    #[default]
    Refuse,
    /// Replace it once the new one is complete.
    Replace,
}

impl Overwrite {
    /// The rule of a `--force` flag.
    #[doc(hidden)]
    pub fn if_forced(force: bool) -> Self {
        if force { Self::Replace } else { Self::Refuse }
    }
}

/// The temporary files of this process, or `None` once they have been discarded.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

fn unfinished() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes every unfinished [`OutputFile`] and makes new ones fail, for a process that is about
/// to end without unwinding. It takes a lock, so call it from a thread, not from a signal handler.
#[cfg(feature = "io")]
pub fn discard_unfinished_files() {
    for path in unfinished().take().into_iter().flatten() {
        // Nothing more can be done for a file that will not go.
        let _ = fs::remove_file(path);
    }
}

struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        if let Some(paths) = unfinished().as_mut() {
            paths.retain(|path| *path != self.0);
        }
    }
}

struct Temporary {
    path: TempPath,
    destination: PathBuf,
    overwrite: Overwrite,
    _listed: Listed,
}

/// Collects bytes in a temporary file beside the destination, and renames it on [`commit`].
/// Dropping it leaves the destination as it was. Writes are not buffered.
///
/// A symbolic link is followed. A device or a named pipe is written directly.
///
/// [`commit`]: Self::commit
pub struct OutputFile {
    file: File,
    path: PathBuf,
    temporary: Option<Temporary>,
}

impl OutputFile {
    /// Fails at once if the destination exists and may not be replaced, or cannot be written.
    pub fn create(
        path: impl AsRef<Path>,
        overwrite: Overwrite,
    ) -> std::result::Result<Self, FileError> {
        let path = path.as_ref();
        Self::open(path, overwrite).map_err(|kind| FileError::writing(Some(path), kind))
    }

    /// Creates, fills and commits a file in one step.
    pub fn save(
        path: impl AsRef<Path>,
        bytes: impl AsRef<[u8]>,
        overwrite: Overwrite,
    ) -> std::result::Result<(), FileError> {
        Self::create(path, overwrite)?.commit_with(bytes)
    }

    /// Appends `bytes`, then commits.
    pub fn commit_with(mut self, bytes: impl AsRef<[u8]>) -> std::result::Result<(), FileError> {
        self.write_all(bytes.as_ref())
            .map_err(|cause| FileError::writing(Some(&self.path), cause))?;
        self.commit()
    }

    /// Gives the file its name.
    pub fn commit(self) -> std::result::Result<(), FileError> {
        let path = self.path.clone();
        self.rename().map_err(|kind| FileError::writing(Some(&path), kind))
    }

    #[cfg(feature = "io")]
    pub(crate) fn is_seekable(&self) -> bool {
        self.temporary.is_some()
    }

    pub(crate) fn open(path: &Path, overwrite: Overwrite) -> Result<Self> {
        let existing = fs::metadata(path).ok();
        if let Some(existing) = &existing {
            if existing.is_dir() {
                return Err(io::Error::from(io::ErrorKind::IsADirectory).into());
            }
            if !existing.is_file() {
                let file = File::options().write(true).open(path)?;
                return Ok(Self { file, path: path.to_owned(), temporary: None });
            }
            if overwrite == Overwrite::Refuse {
                return Err(FileErrorKind::AlreadyExists);
            }
        }
        let destination = follow_links(path)?;
        let folder = destination.parent().unwrap_or(&destination);

        // Held while the file is made, so that an interrupt cannot come between making and listing.
        let mut unfinished = unfinished();
        let paths = unfinished.as_mut().ok_or(io::Error::from(io::ErrorKind::Interrupted))?;
        // `create_new` gives the usual permissions, where tempfile's own would be private.
        let (file, temporary_path) = tempfile::Builder::new()
            .prefix(".fustft-")
            .suffix(".tmp")
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        paths.push(temporary_path.to_path_buf());
        drop(unfinished);

        if let Some(existing) = existing {
            // File systems without permissions refuse this, and lose nothing by it.
            let _ = file.set_permissions(existing.permissions());
        }
        let _listed = Listed(temporary_path.to_path_buf());
        let temporary = Temporary { path: temporary_path, destination, overwrite, _listed };
        Ok(Self { file, path: path.to_owned(), temporary: Some(temporary) })
    }

    pub(crate) fn rename(self) -> Result<()> {
        let Some(temporary) = self.temporary else { return Ok(()) };
        let destination = &temporary.destination;
        if temporary.overwrite == Overwrite::Replace {
            if destination.exists() {
                // The old file must not go before the new one would survive a power cut.
                self.file.sync_all()?;
            }
            drop(self.file);
            return Ok(temporary.path.persist(destination).map_err(|failure| failure.error)?);
        }
        drop(self.file);
        match temporary.path.persist_noclobber(destination) {
            Ok(()) => Ok(()),
            Err(_) if destination.exists() => Err(FileErrorKind::AlreadyExists),
            // Memory cards and network shares may lack the exclusive kind of rename.
            Err(failure) => {
                Ok(failure.path.persist(destination).map_err(|failure| failure.error)?)
            }
        }
    }
}

/// The absolute path that writing to `path` would reach, whether or not it exists.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.parent().unwrap_or(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for OutputFile {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.file.seek(target)
    }
}
