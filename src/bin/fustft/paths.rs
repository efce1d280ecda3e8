//! Paths as users give them: pipes, extensions, and several spellings of one file.

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use fustft::io::{AudioReader, ReaderOptions};

use crate::usage::usage_error;

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_pipe(path: &Path) -> bool {
    path.as_os_str() == "-"
}

#[derive(clap::Args)]
pub struct TrackOption {
    /// Which of the input's audio tracks to take, counted from 1 [default: the one that players take]
    #[arg(id = "track", long, value_name = "N")]
    pub number: Option<NonZeroUsize>,
}

impl TrackOption {
    pub fn options(&self) -> ReaderOptions {
        ReaderOptions::new().track(self.number)
    }
}

/// Opens a file, or standard input for `-`.
pub fn open_input(path: &Path, options: ReaderOptions) -> anyhow::Result<AudioReader> {
    refuse_terminal_input(path)?;
    Ok(if is_pipe(path) { options.stream(std::io::stdin()) } else { options.open(path) }?)
}

pub fn refuse_terminal_input(path: &Path) -> anyhow::Result<()> {
    if is_pipe(path) && std::io::stdin().is_terminal() {
        return Err(usage_error(
            "standard input is a terminal; pipe audio in, or name an input file",
        ));
    }
    Ok(())
}

/// One spelling for all the paths that lead to a file, whether or not it exists yet.
pub fn identity(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let resolved = absolute
        .ancestors()
        .find_map(|known| Some(known.canonicalize().ok()?.join(absolute.strip_prefix(known).ok()?)))
        .unwrap_or_else(|| absolute.clone());
    if cfg!(any(windows, target_os = "macos")) {
        resolved.to_string_lossy().to_lowercase().into()
    } else {
        resolved
    }
}

/// Whether writing to one path would replace the other.
pub fn same_file(first: &Path, second: &Path) -> bool {
    !is_pipe(first) && !is_pipe(second) && identity(first) == identity(second)
}

/// Also keeps a swapped pair of arguments from replacing a recording.
pub fn require_extension(output: &Path, extension: &str) -> anyhow::Result<()> {
    if output.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension)) {
        return Ok(());
    }
    Err(usage_error(format!(
        "the output's name must end in .{extension}, unlike {}",
        output.display()
    )))
}
