//! The streaming engine, its effects and its settings, measured from outside.

mod blocks;
mod clicks;
mod denoise;
mod dynamics;
mod eq;
mod freeze;
mod hygiene;
mod inverse;
mod output;
#[cfg(feature = "cli")]
mod program;
mod realtime;
#[cfg(feature = "cli")]
mod recordings;
mod setup;
mod signals;
mod stored;
mod tame;
mod validation;
