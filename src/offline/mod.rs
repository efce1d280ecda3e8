//! Transforms of whole signals, real or complex: the exact reference for the stream.
//!
//! | To | Use |
//! |---|---|
//! | Compute, edit and invert a FUSTFT or an STFT | [`Plan`], [`Spectrogram`], [`Inverse`] |
//! | Run an effect with the exact inverse | [`process_exact`] |
//! | Evaluate the STFT at any times and frequencies | [`Grid`] |
//!
//! Section and equation numbers refer to D. Kitahara, "Frequency-Undersampled Short-Time Fourier Transform",
//! arXiv:2010.15029. Nothing here is real-time safe.

mod codec;
mod dft;
mod error;
mod exact;
mod grid;
mod limits;
mod phase;
mod plan;
mod rotation;
mod scalar;
mod solve;
mod spectrogram;
mod synthesis;

pub use error::{GridError, OfflineError};
pub use exact::process_exact;
pub use grid::{Frequencies, Grid, GridValues, Method, Times};
pub use phase::Phase;
pub use plan::Plan;
pub use scalar::Scalar;
pub use solve::Inverse;
pub use spectrogram::Spectrogram;
