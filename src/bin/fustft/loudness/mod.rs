//! Loudness by EBU R 128: what is asked for, how it is measured, and the limiter that helps to reach it.

mod limiter;
mod meter;
mod target;

pub use limiter::Limiter;
pub use meter::{LoudnessMeter, Reading};
pub use target::{LoudnessOptions, Target};
