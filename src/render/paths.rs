//! Pipes, and the place for temporary files.

use std::path::{Path, PathBuf};

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_pipe(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Where temporary files should go. The system's folder for them is often held in memory, or hidden from ffmpeg.
pub fn folder_of(output: &Path) -> Option<PathBuf> {
    let is_device = output.exists() && !output.is_file();
    Some(std::path::absolute(output).ok().filter(|_| !is_device)?.parent()?.to_owned())
}
