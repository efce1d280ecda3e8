//! What a file holds beside its audio, in a form that any output can draw on.

mod bytes;
mod ffmetadata;
mod flac;
mod id3;
mod riff;
mod tags;

use std::sync::Arc;

pub use bytes::ByteOrder;
pub use ffmetadata::TagStyle;
pub use flac::flac_blocks;
pub use riff::{WavChunk, is_worth_keeping, push_chunk, wav_chunks};

const MAX_BYTES: u64 = 16 << 20;
/// Charged for each item, so that countless empty ones reach the limit too.
const ITEM_OVERHEAD_BYTES: u64 = 128;

/// Which channel is which.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Layout {
    #[default]
    Unstated,
    /// A WAV channel mask.
    Speakers(u32),
    /// First or higher-order B-format.
    Ambisonic,
}

#[derive(Clone)]
struct Marker {
    seconds: f64,
    name: String,
}

#[derive(Clone)]
struct Picture {
    media_type: String,
    /// The ID3 picture type, which FLAC shares.
    usage: u8,
    bytes: Arc<[u8]>,
}

#[derive(Clone, Default)]
pub struct Metadata {
    pub layout: Layout,
    /// A WAV file's chunks, which go into another WAV file as they are.
    pub wav_chunks: Vec<WavChunk>,
    /// Values under the names that Vorbis comments use.
    tags: Vec<(String, String)>,
    markers: Vec<Marker>,
    pictures: Vec<Picture>,
    used_bytes: u64,
}

impl Metadata {
    /// Counts an item towards the limit, or returns `false` if it does not fit.
    pub fn make_room(&mut self, bytes: u64) -> bool {
        let used_bytes = self.used_bytes + bytes + ITEM_OVERHEAD_BYTES;
        if used_bytes <= MAX_BYTES {
            self.used_bytes = used_bytes;
        }
        used_bytes <= MAX_BYTES
    }

    fn tag(&self, name: &str) -> Option<&str> {
        self.tags.iter().find(|tag| tag.0 == name).map(|tag| tag.1.as_str())
    }

    fn add_tag(&mut self, name: &str, value: &str) {
        const MAX_TAGS: usize = 1024;
        let is_new = |tags: &[(String, String)]| !tags.iter().any(|t| t.0 == name && t.1 == value);
        if !value.is_empty() && self.tags.len() < MAX_TAGS && is_new(&self.tags) {
            self.tags.push((name.to_owned(), value.to_owned()));
        }
    }
}
