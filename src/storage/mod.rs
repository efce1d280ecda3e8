//! Files of any kind that appear whole or not at all. Every front end saves through this.

mod error;
mod output_file;
mod scratch;

pub use error::{FileError, FileErrorKind};
pub use output_file::{OutputFile, Overwrite};
#[cfg(feature = "io")]
pub use scratch::{
    OpenedBy, ScratchFile, UnfinishedFiles, discard_scratch_files, unfinished_files,
};
