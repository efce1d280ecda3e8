//! Makes the archive that users download.

mod archive;
mod manual;
mod notices;
mod program;

pub use archive::dist;
pub use notices::text as notices;
pub use program::{cargo, output_of};
