//! Whole recordings, whose future is known. This layer has no I/O, and builds for WebAssembly.
//!
//! A [`Recording`] takes sound in blocks and gives it back in time with the input, through three parts that may each
//! have a thread. They pass `chunk`s, and hold back only a few seconds, so that pipes stream.
//!
//! 1. `look_ahead` runs the repairs and the network's first half, and finds the music.
//! 2. `spectral` runs an [`Engine`](crate::Engine), with what was found as plain input.
//! 3. `finish` mixes in the dry sound, and takes the latency out.
//!
//! What needs the whole sound is planned afterwards from its levels alone: the mix to mono in `balance`, and the gain
//! that meets a loudness in `master`.
#![cfg_attr(
    not(feature = "io"),
    allow(dead_code, unused_imports, reason = "only files are mastered")
)]

mod balance;
mod chunk;
mod finish;
mod look_ahead;
mod master;
mod music;
mod observations;
mod spectral;
mod target;
mod whole;

pub(crate) use balance::{Balance, Wiring, mix};
pub(crate) use chunk::append;
pub(crate) use master::{Limiter, Setting, plan_gain};
pub use observations::{Loss, Observations};
pub(crate) use target::Target;
pub(crate) use whole::{Method, Parts};
pub use whole::{Recording, RecordingBuilder};
