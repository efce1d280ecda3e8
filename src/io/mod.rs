//! Audio files: reading by content, writing WAV and FLAC, and never leaving half a file behind.
//!
//! ```no_run
//! use fustft::io::{AudioReader, WriterOptions};
//!
//! let mut reader = AudioReader::open("interview.m4a")?;
//! let channels = reader.read_to_end::<f32>()?;
//! let mut writer = WriterOptions::like(&reader).create("interview.flac")?;
//! writer.write(&channels)?;
//! writer.finish()?;
//! # Ok::<(), fustft::io::FileError>(())
//! ```

mod compressed;
mod error;
mod flac;
mod input;
mod interleave;
mod metadata;
mod quantize;
mod reader;
mod resample;
mod sink;
mod sniff;
mod spec;
mod wav;
mod writer;

pub use crate::storage::Overwrite;
pub use error::{FileError, FileErrorKind, ReadWarning};
pub use reader::AudioReader;
pub use spec::{AudioSpec, FileType, ParseSampleFormatError, SampleFormat};
pub use writer::{AudioWriter, WriteSummary, WriterOptions};

// Shared with the program. Not part of the supported interface.
#[doc(hidden)]
pub use crate::storage::{OutputFile, discard_unfinished_files};
#[doc(hidden)]
pub use resample::ResamplingReader;
