//! The library's processor, as the audio thread holds it, and its replacement by another.

mod bypass;
mod rebuilder;
mod running;

pub use bypass::make_harmless;
pub use rebuilder::Rebuilder;
pub use running::Engine;
