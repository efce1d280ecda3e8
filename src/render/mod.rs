//! A file's whole job: decode, process, meet a loudness, encode, and report.
//!
//! [`Render`] gathers the options, and a [`Job`] opens the files. The sound passes through a
//! [`Recording`](crate::recording::Recording), on the threads of `pipeline`. Where a gain or a mix depends on the whole,
//! it waits in a `spool`, and `master` writes it. A multitrack recording has one for each of its `microphones`, with
//! the others as its sidechain.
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
mod check;
mod conclusion;
mod destination;
mod error;
mod inputs;
mod job;
mod levels;
mod master;
mod microphones;
mod options;
mod paths;
mod pipeline;
mod processing;
mod progress;
mod report;
mod spool;
mod warning;
mod work;

pub use builder::Render;
pub use check::FileCheck;
pub use error::RenderError;
pub use job::Job;
pub use levels::{ExactError, Levels};
pub use progress::{Progress, Stage};
pub use report::{LoudnessReport, MicrophoneReport, Repairs, Report};
pub use warning::{Warning, WarningKind};
