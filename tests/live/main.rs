//! Runs `fustft live` and `fustft devices` against private sound servers that have no hardware.
#![cfg(all(target_os = "linux", feature = "cli", feature = "live"))]

#[path = "../common/mod.rs"]
mod common;
mod discovery;
mod faults;
#[cfg(feature = "jack")]
mod jack;
mod latency;
mod mixer;
mod no_server;
mod pipewire;
mod priority;
mod privacy;
mod pulse;
mod round_trip;
mod routing;
mod sandbox;
mod service;
mod signal;
mod sound;
mod terminal;
mod unattended;
mod virtual_mic;
