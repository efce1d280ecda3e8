//! A file's whole job: decode, process, meet a loudness, encode, and report.
//!
//! ```no_run
//! use fustft::{FactoryPreset, render::Render};
//!
//! let report = Render::new(FactoryPreset::Podcast.preset())
//!     .loudness_lufs(-16.0)
//!     .on_progress(|progress| eprintln!("{}: {:.0} s", progress.stage, progress.done_s))
//!     .run("in.m4a", "out.mp3")?;
//! report.warnings.iter().for_each(|warning| eprintln!("{warning}"));
//! # Ok::<(), fustft::render::RenderError>(())
//! ```

mod balance;
mod builder;
mod destination;
mod effects;
mod error;
mod inputs;
mod job;
mod levels;
mod master;
mod pipeline;
mod progress;
mod report;
mod spool;
mod warning;

use std::path::{Path, PathBuf};

pub use builder::Render;
pub use error::RenderError;
pub use job::Job;
pub use levels::{ExactError, Levels};
pub use progress::{Progress, Stage};
pub use report::{LoudnessReport, Repairs, Report};
pub use warning::{Warning, WarningKind};

/// Whether `path` is `-`, which stands for standard input or output.
fn is_pipe(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Where temporary files should go. The system's folder for them is often held in memory, or hidden from ffmpeg.
fn folder_of(output: &Path) -> Option<PathBuf> {
    let is_device = output.exists() && !output.is_file();
    Some(std::path::absolute(output).ok().filter(|_| !is_device)?.parent()?.to_owned())
}
