//! A real-time spectral audio processor.

mod effects;
mod error;
#[cfg(feature = "io")]
pub mod io;
pub mod limits;
#[cfg(feature = "live")]
pub mod live;
pub mod offline;
mod settings;
mod stream;
mod text_serde;
mod transform;

pub use effects::{Chain, ChainHandle, LearnError, ProfileLearner, Spectrum};
pub use error::ConfigError;
pub use num_complex::Complex;
pub use settings::{
    BandControl, Control, ControlInfo, ControlKind, EqBandIndex, EqShape, FactoryPreset, Group,
    LoadError, Mode, NoiseProfile, Preset, Scale, SettingError, Settings, TransformSettings, Unit,
};
pub use stream::{
    Analyzer, Effect, Frame, FrameMismatch, MailboxReceiver, MailboxSender, Processor, Solver,
    StreamConfig, mailbox,
};
// Shared with the program, which reads other small text files. Not part of the supported interface.
#[doc(hidden)]
pub use settings::decode_text;
pub use transform::{BinGrid, Sample, Transform, TransformType, Window};
