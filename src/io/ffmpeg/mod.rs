//! The user's own ffmpeg, as a child process, for what the built-in readers and writers cannot do.
//!
//! `probe` asks what a file holds, and `decoder` reads it. For an output, `encoding` and `video` make an `invocation`,
//! and `losses` compares the result with the input.

mod arguments;
mod codec;
mod decoder;
mod encoding;
mod file;
mod flaws;
mod invocation;
mod losses;
mod marks;
mod pictures;
mod probe;
mod process;
mod source;
mod stdin;
mod video;

pub use decoder::open;
pub use encoding::{Encoding, Order};
pub use file::MediaFile;
pub use probe::Probe;
pub use process::{RunningChildren, end_all, how_to_install, is_installed, running_children};
pub use source::Source;
