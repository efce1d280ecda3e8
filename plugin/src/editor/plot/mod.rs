//! The live picture: gain reduction, and below it the spectra, the thresholds and the EQ's curve.

mod axes;
mod eq;
mod picture;
mod shading;
mod thresholds;
mod traces;
mod zoom;

pub use picture::Picture;
