//! A tab for each effect, in the order of the signal, over the chosen effect's controls.

mod advanced;
mod denoise;
mod eq;
mod layout;
mod level;
mod repair;
mod tabs;
mod voices;

pub use tabs::{HEIGHT, show};
