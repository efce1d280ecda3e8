//! Audio files, `fustft render` and `fustft learn`.
#![cfg(feature = "cli")]

mod allocations;
mod altered;
mod batch;
#[cfg(unix)]
mod child;
mod collection;
#[path = "../common/mod.rs"]
mod common;
mod conversion;
mod deliveries;
mod denoisers;
mod findings;
mod flac;
mod learn;
mod library;
#[cfg(target_os = "linux")]
mod limits;
mod lossy;
mod loudness;
mod metadata;
mod misreads;
mod music;
mod other_formats;
mod render;
mod render_options;
mod safety;
mod support;
mod values;
mod video;
mod wav_input;
mod writing;
