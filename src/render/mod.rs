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

pub use builder::Render;
pub use error::RenderError;
pub use job::Job;
pub use levels::{ExactError, Levels};
pub use progress::{Progress, Stage};
pub use report::{LoudnessReport, Report};
pub use warning::{Warning, WarningKind};

/// Whether `path` is `-`, which stands for standard input or output.
fn is_pipe(path: &std::path::Path) -> bool {
    path.as_os_str() == "-"
}
