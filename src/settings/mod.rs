//! Controls, modes, presets and noise profiles: described once, used by every front end.
//!
//! `effect_table` is the source of every [`Control`] and [`Group`]. [`Settings`] hold a value for each control, and
//! the rules for changing them. A [`Preset`] adds the transform and a noise profile, and is what users store.

mod choices;
mod control;
mod control_table;
mod effect_table;
mod eq_band;
mod factory;
mod mode;
mod preset;
mod profile;
mod quantity;
mod stored;
mod values;

pub use choices::DenoiseMethod;
pub(crate) use choices::Route;
pub use control::{ControlInfo, ControlKind, Flag, Scale, Unit};
pub use control_table::{Control, Group};
pub(crate) use effect_table::effect_table;
pub use eq_band::{BandControl, EqBandIndex, EqShape};
pub use factory::FactoryPreset;
pub use mode::{Mode, TransformSettings};
pub use preset::Preset;
pub use profile::NoiseProfile;
pub use quantity::Quantity;
pub use stored::{LoadError, decode_text};
pub use values::{SettingError, Settings};
