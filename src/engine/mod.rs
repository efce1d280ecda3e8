//! The whole processor, assembled once for every front end.
//!
//! ```text
//! blocks → repairs → analyzer → spectral effects → synthesis → leveller → gain, mix, bypass → blocks
//! ```

mod builder;
mod delay;
mod exact;
mod fade;
mod handle;
#[cfg_attr(not(feature = "io"), allow(dead_code, reason = "only files have a scout"))]
mod music;
mod output;
mod rack;
mod running;
#[cfg_attr(not(feature = "io"), allow(dead_code, reason = "only files have a scout"))]
mod scout;
mod span;
mod spectral;

pub use builder::EngineBuilder;
pub use handle::EngineHandle;
pub use running::Engine;
#[cfg(feature = "io")]
pub(crate) use scout::Scout;
