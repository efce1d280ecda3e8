//! The library's engine, as the audio thread holds it, its replacement by another, and the matched bypass.

mod active;
mod matching;
mod rebuilder;
mod running;

pub use active::Active;
