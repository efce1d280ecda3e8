//! The whole-signal transforms, the other STFT methods and their commands.

#[cfg(feature = "cli")]
mod commands;
#[cfg(feature = "cli")]
#[path = "../common/mod.rs"]
mod common;
mod dense;
mod exact;
mod grid;
mod inverses;
mod paper;
mod support;
mod vectors;
