//! The streaming engine, its effects and its settings, measured from outside.

mod bass;
mod blocks;
mod clicks;
#[cfg(feature = "cli")]
#[path = "../common/mod.rs"]
mod common;
mod denoise;
mod deprecated;
mod dynamics;
mod echo;
mod eq;
mod freeze;
mod hygiene;
mod inverse;
mod matched;
mod neural;
mod output;
#[cfg(feature = "cli")]
mod program;
mod realtime;
#[cfg(feature = "cli")]
mod recordings;
mod routes;
mod setup;
mod signals;
mod situations;
mod stored;
mod tame;
mod validation;
#[cfg(feature = "cli")]
mod voices;
mod whole;
