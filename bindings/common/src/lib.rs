//! What the C, Python and web bindings share: presets and controls by name.

mod catalog;
mod error;
mod presets;
mod stream;

pub use catalog::catalog_json;
pub use error::Error;
pub use presets::{apply_settings, open_preset};
pub use stream::Stream;
