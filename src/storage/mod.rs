//! Files of any kind that appear whole or not at all. Every front end saves through this.

mod error;
mod output_file;

pub use error::{FileError, FileErrorKind};
#[cfg(feature = "io")]
pub use output_file::discard_unfinished_files;
pub use output_file::{OutputFile, Overwrite};
