//! What a file holds beside its audio, in a form that any output can draw on.
//!
//! `riff`, `flac`, `id3` and `ffmetadata` each read into the `store` or write from it, and `revise` drops the figures that
//! processing makes false.

mod bytes;
mod ffmetadata;
mod flac;
mod id3;
mod revise;
mod riff;
mod store;
mod tags;

pub use bytes::ByteOrder;
pub use ffmetadata::{TagStyle, ffmetadata_tags, stream_titles};
pub use flac::flac_blocks;
pub use revise::Changes;
pub use riff::{is_worth_keeping, push_chunk, wav_chunks};
pub use store::{Layout, Metadata, WavChunk};
use store::{Marker, Picture};
pub use tags::is_stale;
