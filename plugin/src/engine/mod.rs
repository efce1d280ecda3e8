//! The library's engine, as the audio thread holds it, and its replacement by another.

mod rebuilder;
mod running;

pub use rebuilder::Rebuilder;
pub use running::Engine;
