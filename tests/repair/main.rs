//! The repairs and the leveller, through `Engine`, against known clean sounds.

#[cfg(feature = "cli")]
#[path = "../common/mod.rs"]
mod common;
mod episodes;
mod faults;
mod finishing;
mod levels;
mod microphones;
mod presets;
#[cfg(feature = "cli")]
mod program;
#[cfg(feature = "cli")]
mod publishing;
#[cfg(feature = "io")]
mod recordings;
#[allow(dead_code)]
#[path = "../engine/signals.rs"]
mod signals;
mod sounds;
mod streaming;
