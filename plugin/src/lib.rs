//! FUSTFT as a CLAP and VST3 plugin.
//!
//! All sound comes from the `fustft` library. The effects' parameters and panels are made from
//! its table of controls, so a new effect needs no change here.

mod classes;
mod editor;
mod engine;
mod params;
mod plugin;
mod state;

use classes::{WithSidechain, WithStereoSidechain, WithoutSidechain};
use plugin::Fustft;

nice_plug::nice_export_clap!(Fustft<WithSidechain>);
nice_plug::nice_export_vst3!(Fustft<WithoutSidechain>, Fustft<WithStereoSidechain>);
