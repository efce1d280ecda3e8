//! Whole recordings, whose future is known. This layer has no I/O, and builds for WebAssembly.
//!
//! A [`Recording`] takes sound in blocks and gives it back in time with the input, through three parts that may each
//! have a thread. They pass `chunk`s, and hold back only some seconds, so that pipes stream.
//!
//! 1. `look_ahead` runs the repairs, `hum` both ways, and the network's first half, and finds the music.
//! 2. `spectral` runs an [`Engine`](crate::Engine), with what was found as plain input.
//! 3. `finish` levels it by a `level_plan`, mixes in the dry sound, and takes the latency out.
//!
//! What needs the whole sound is planned afterwards from its levels alone: the mix to mono in `balance`, the gain
//! that meets a loudness in `master`, and the `room_tone` of a [`Standard`]. A [`Check`] measures, and keeps no sound.
#![cfg_attr(
    not(feature = "io"),
    allow(dead_code, unused_imports, reason = "only files are mastered")
)]

mod alignment;
mod balance;
mod bandwidth;
mod check;
mod chunk;
mod diagnosis;
mod finish;
mod hum;
mod level;
mod level_plan;
mod look_ahead;
mod master;
mod music;
mod observations;
mod room_tone;
mod spectral;
mod standard;
mod target;
mod voiceless;
mod whole;

pub(crate) use alignment::Alignment;
pub(crate) use balance::{Balance, Wiring, mix};
pub use check::Check;
pub(crate) use chunk::append;
pub use diagnosis::Diagnosis;
pub(crate) use master::{Limiter, Setting, plan_gain};
pub use observations::{Loss, Observations};
pub(crate) use room_tone::RoomTone;
pub use standard::{Rule, Standard};
pub(crate) use target::{Scale, Target};
pub(crate) use whole::{Method, Parts};
pub use whole::{Recording, RecordingBuilder};
