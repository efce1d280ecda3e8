//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::error::{FileError, FileErrorKind};
use super::scratch::{OpenedBy, ScratchFile};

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
    pub fn if_forced(force: bool) -> Self {
        if force { Self::Replace } else { Self::Refuse }
    }
}

struct Temporary {
    file: ScratchFile,
    destination: PathBuf,
    overwrite: Overwrite,
    /// Those of the file that it replaces.
    permissions: Option<fs::Permissions>,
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
        Self::open(path, overwrite, OpenedBy::Us)
            .map_err(|kind| FileError::writing(Some(path), kind))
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

    pub(crate) fn open(path: &Path, overwrite: Overwrite, opened_by: OpenedBy) -> Result<Self> {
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

        let (file, scratch) = ScratchFile::create_in(folder, opened_by)?;
        let permissions = existing.map(|existing| existing.permissions());
        // A private file is private from its first byte. A read-only one must wait, for ffmpeg's sake.
        if let Some(permissions) = permissions.clone().filter(|allowed| !allowed.readonly()) {
            // File systems without permissions refuse this, and lose nothing by it.
            let _ = file.set_permissions(permissions);
        }
        let temporary = Temporary { file: scratch, destination, overwrite, permissions };
        Ok(Self { file, path: path.to_owned(), temporary: Some(temporary) })
    }

    /// Where the bytes are until they are committed, for another program to write or read.
    #[cfg(feature = "io")]
    pub(crate) fn working_path(&self) -> &Path {
        self.temporary.as_ref().map_or(&self.path, |temporary| temporary.file.path())
    }

    pub(crate) fn rename(self) -> Result<()> {
        let Some(temporary) = self.temporary else { return Ok(()) };
        let destination = &temporary.destination;
        if let Some(permissions) = temporary.permissions {
            let _ = self.file.set_permissions(permissions);
        }
        if temporary.overwrite == Overwrite::Replace {
            if destination.exists() {
                // The old file must not go before the new one would survive a power cut.
                self.file.sync_all().or_else(ignore_if_unsupported)?;
            }
            drop(self.file);
            return replace(temporary.file.path, destination);
        }
        drop(self.file);
        match temporary.file.path.persist_noclobber(destination) {
            Ok(()) => Ok(()),
            Err(_) if destination.exists() => Err(FileErrorKind::AlreadyExists),
            // Memory cards and network shares may lack the exclusive kind of rename. So do long paths on Windows.
            Err(failure) => replace(failure.path, destination),
        }
    }
}

/// With the standard library's rename, which unlike tempfile's takes paths of any length on Windows.
fn replace(mut temporary: tempfile::TempPath, destination: &Path) -> Result<()> {
    fs::rename(&temporary, destination)?;
    temporary.disable_cleanup(true);
    Ok(())
}

/// Network shares may be unable to flush, which is no reason to discard a finished file.
fn ignore_if_unsupported(cause: io::Error) -> io::Result<()> {
    /// ENOTTY and ENOTSUP, for which Rust has no kind.
    const MACOS_REFUSALS: [Option<i32>; 2] = [Some(25), Some(45)];
    let is_unsupported =
        matches!(cause.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
            || cfg!(target_os = "macos") && MACOS_REFUSALS.contains(&cause.raw_os_error());
    if is_unsupported { Ok(()) } else { Err(cause) }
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
