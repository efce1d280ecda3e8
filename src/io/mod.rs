//! Audio files: reading by content, writing by extension, and never leaving half a file behind.
//! WAV, FLAC and the common inputs are built in. Other formats, and video, go through the user's ffmpeg.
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

mod closed;
mod compressed;
mod decoder;
mod encoder;
mod error;
mod ffmpeg;
mod file_type;
mod flac;
mod fork;
mod input;
mod interleave;
mod metadata;
mod open;
mod quantize;
mod rate;
mod reader;
mod replay;
mod resample;
mod sink;
mod sniff;
mod spec;
mod wav;
mod writer;

pub use crate::storage::{OutputFile, Overwrite};
pub use closed::WriteSummary;
pub use error::{FileError, FileErrorKind, ReadWarning};
pub use file_type::FileType;
pub use fork::ForkGuard;
pub use reader::{AudioReader, ReaderOptions};
pub use spec::{AudioSpec, ParseSampleFormatError, SampleFormat, TrackChoice};
pub use writer::{AudioWriter, WriterOptions};

pub(crate) use metadata::Changes;
pub(crate) use resample::Resampler;

// Earlier releases of the program used these. Not part of the supported interface.
#[doc(hidden)]
pub use {closed::ClosedAudio, resample::ResamplingReader};

/// Ends every ffmpeg that was started, deletes every unfinished file, and makes new ones fail. It is for
/// a process that is about to end without unwinding. It takes locks, so call it from a thread, not
/// from a signal handler.
pub fn discard_unfinished_files() {
    // In this order, or ffmpeg could make its output anew.
    ffmpeg::end_all();
    crate::storage::discard_scratch_files();
}
