//! The real-time processor, assembled once for every front end. It knows nothing of files or of the future.
//!
//! ```text
//! blocks → repairs → analyzer → spectral effects → synthesis → leveller → gain, mix, bypass → blocks
//! ```
//!
//! A preset resolves to a [`SignalPath`], which says what runs. `stages` builds that from the table of effects, and
//! an [`Engine`] passes spans of samples through it. [`EngineBuilder`] adds the user's own effects.

mod builder;
mod delay;
mod exact;
mod fade;
mod frame_effects;
mod handle;
mod output;
mod rack;
mod running;
mod signal_path;
mod span;
mod stages;

pub use builder::EngineBuilder;
pub(crate) use delay::Delay;
pub use handle::EngineHandle;
pub(crate) use output::Output;
pub(crate) use rack::Rack;
pub use running::Engine;
pub use signal_path::{Notice, SignalPath};
pub(crate) use span::{SPAN_SAMPLES, Span, copy_normal};
pub(crate) use stages::{repairs, spectral_effects};
