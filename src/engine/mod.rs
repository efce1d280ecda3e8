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
mod output;
mod rack;
mod running;
mod spectral;

pub use builder::EngineBuilder;
pub use handle::EngineHandle;
pub use running::Engine;

/// The most samples of each channel that pass through the stages at a time.
const SPAN_SAMPLES: usize = 1024;

/// One vector for each channel, with room for [`SPAN_SAMPLES`], so that filling it never allocates.
type Span<T> = Vec<Vec<T>>;

fn new_span<T>(channels: usize) -> Span<T> {
    (0..channels).map(|_| Vec::with_capacity(SPAN_SAMPLES)).collect()
}
