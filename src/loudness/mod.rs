//! Loudness and true peak by ITU-R BS.1770 and EBU R 128.

#[cfg(feature = "io")]
mod limiter;
#[cfg(feature = "io")]
mod meter;
#[cfg(feature = "io")]
mod target;

#[cfg(feature = "io")]
pub use meter::{Loudness, LoudnessMeter};
#[cfg(feature = "io")]
pub(crate) use {limiter::Limiter, target::Target};
