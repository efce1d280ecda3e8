//! The library's engine, as the audio thread holds it, its replacement by another, and the meters beside it.

mod active;
mod loudness;
mod padding;
mod rebuilder;
mod running;

pub use active::Active;
