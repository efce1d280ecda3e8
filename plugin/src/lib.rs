//! FUSTFT as a CLAP and VST3 plugin.
//!
//! All sound comes from the `fustft` library. The effects' parameters and plain panels are made
//! from its table of controls.
//!
//! Each module imports only from those after it in this order: `classes`, `plugin`, `editor`,
//! `engine`, `shared`, `state`, `session`, `history`, `view`, `params`.

mod classes;
mod editor;
mod engine;
mod history;
mod params;
mod plugin;
mod session;
mod shared;
mod state;
mod view;

use classes::{Clap, Vst3, Vst3Sidechain};
use plugin::Fustft;

nice_plug::nice_export_clap!(Fustft<Clap>);
nice_plug::nice_export_vst3!(Fustft<Vst3>, Fustft<Vst3Sidechain>);
