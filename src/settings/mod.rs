//! Controls, modes, presets and noise profiles: described once, used by every front end.

mod choices;
mod control;
mod control_table;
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
pub use control::{ControlInfo, ControlKind, Group, Scale, Unit};
pub use control_table::Control;
pub use eq_band::{BandControl, EqBandIndex, EqShape};
pub use factory::FactoryPreset;
pub use mode::{Mode, TransformSettings};
pub use preset::Preset;
pub use profile::NoiseProfile;
pub use quantity::Quantity;
pub use stored::{LoadError, decode_text};
pub use values::{SettingError, Settings};
