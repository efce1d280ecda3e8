//! A file that another process can open.

use std::io;
use std::path::{Path, PathBuf};

use crate::storage::ScratchFile;

pub enum MediaFile {
    Named(PathBuf),
    /// The copy of a pipe.
    Temporary(ScratchFile),
}

impl MediaFile {
    pub fn at(path: &Path) -> io::Result<Self> {
        // Links are resolved, because /dev/stdin and its like mean another file in another process.
        Ok(Self::Named(path.canonicalize().or_else(|_| std::path::absolute(path))?))
    }

    pub fn path(&self) -> &Path {
        match self {
            Self::Named(path) => path,
            Self::Temporary(file) => file.path(),
        }
    }
}
