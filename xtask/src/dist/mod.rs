//! Makes the archive that users download.

mod archive;
mod manual;
mod notices;
mod program;

pub use archive::dist;
