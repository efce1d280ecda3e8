//! Audio files, `fustft render` and `fustft learn`.
#![cfg(feature = "cli")]

mod allocations;
mod altered;
mod batch;
mod collection;
mod learn;
mod metadata;
mod other_formats;
mod render;
mod render_options;
mod safety;
mod support;
mod values;
mod wav_input;
mod writing;
