//! The STFT at any times and frequencies, by four methods that give the same numbers.

mod axes;
mod kernels;
mod request;
mod sweep;
mod values;

pub use request::{Frequencies, Grid, Method, Times};
pub use values::GridValues;
