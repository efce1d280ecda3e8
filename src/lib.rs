//! A real-time spectral audio processor.

#[cfg(feature = "io")]
pub mod io;
#[cfg(feature = "live")]
pub mod live;
pub mod offline;
