//! Loudness and true peak by ITU-R BS.1770 and EBU R 128.

#[cfg(feature = "io")]
mod file_limiter;
mod leveller;
mod limiter;
mod listener;
#[cfg(feature = "io")]
mod meter;
mod speaker;
#[cfg(feature = "io")]
mod target;

pub(crate) use leveller::leveller;
#[cfg(feature = "io")]
pub use meter::{Loudness, LoudnessMeter};
#[cfg(feature = "io")]
pub(crate) use {file_limiter::Limiter, target::Target};
