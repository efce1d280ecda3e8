//! A real-time spectral audio processor.

mod error;
#[cfg(feature = "io")]
pub mod io;
pub mod limits;
#[cfg(feature = "live")]
pub mod live;
pub mod offline;
mod stream;
mod text_serde;
mod transform;

pub use error::ConfigError;
pub use num_complex::Complex;
pub use stream::{
    Analyzer, Effect, Frame, FrameMismatch, MailboxReceiver, MailboxSender, Processor, Solver, StreamConfig, mailbox,
};
pub use transform::{BinGrid, Sample, Transform, TransformType, Window};
