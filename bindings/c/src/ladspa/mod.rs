//! The `voice` preset as a LADSPA plugin, mono and stereo.

mod descriptor;
mod instance;
mod ports;

pub use descriptor::{Descriptor, ladspa_descriptor};
