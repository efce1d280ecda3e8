//! Runs `fustft live` and `fustft devices` against private sound servers that have no hardware.
#![cfg(all(target_os = "linux", feature = "cli", feature = "live"))]

mod faults;
#[cfg(feature = "jack")]
mod jack;
mod latency;
mod no_server;
mod pulse;
mod sandbox;
mod signal;
mod sound;
mod terminal;
