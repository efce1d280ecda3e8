//! Windows, frame geometry, the fold and FFT of one frame, and the normal equations.
//!
//! A [`Transform`] is the `geometry`. The `codec` windows a frame, `fold`s it to a quarter of its length and takes one
//! complex FFT. For the way back there is a `matched` window, or the `normal` equations. docs/transform.md has the mathematics.

mod bin_order;
mod buffer;
mod codec;
mod error;
mod fold;
mod geometry;
pub mod limits;
mod matched;
mod normal;
mod sample;
mod text_serde;
mod vectors;
mod window;

pub(crate) use buffer::{Buffer, Planes, are_equal, buffer_from, flat, zeroed};
pub(crate) use codec::FrameCodec;
pub use error::ConfigError;
pub use geometry::{BinGrid, Transform, TransformType};
pub(crate) use matched::{matched_overlap, matched_window};
pub(crate) use normal::NormalEquations;
pub use sample::Sample;
pub(crate) use sample::plan_complex_fft;
pub(crate) use text_serde::serde_as_text;
pub(crate) use vectors::scale_bins;
pub use window::Window;
