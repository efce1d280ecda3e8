//! The drawing code of `fustft spectrogram`, for the examples that make pictures.
#![allow(dead_code, reason = "each example uses a part")]

#[path = "../../src/bin/fustft/spectrogram/picture.rs"]
pub mod picture;
#[path = "../../src/bin/fustft/spectrogram/raster.rs"]
pub mod raster;
