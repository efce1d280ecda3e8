//! The items of metadata, and the limit on their size.

use std::sync::Arc;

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
pub(super) struct Marker {
    pub(super) seconds: f64,
    pub(super) name: String,
}

#[derive(Clone)]
pub(super) struct Picture {
    pub(super) media_type: String,
    /// The ID3 picture type, which FLAC shares.
    pub(super) usage: u8,
    pub(super) bytes: Arc<[u8]>,
}

#[derive(Clone)]
pub struct WavChunk {
    pub id: [u8; 4],
    pub body: Arc<Vec<u8>>,
}

impl WavChunk {
    pub fn new(id: [u8; 4], body: Vec<u8>) -> Self {
        Self { id, body: Arc::new(body) }
    }
}

#[derive(Clone, Default)]
pub struct Metadata {
    pub layout: Layout,
    /// A WAV file's chunks, which go into another WAV file as they are.
    pub wav_chunks: Vec<WavChunk>,
    /// Values under the names that Vorbis comments use.
    pub(super) tags: Vec<(String, String)>,
    pub(super) markers: Vec<Marker>,
    pub(super) pictures: Vec<Picture>,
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

    pub(super) fn tag(&self, name: &str) -> Option<&str> {
        self.tags.iter().find(|tag| tag.0 == name).map(|tag| tag.1.as_str())
    }

    pub(super) fn add_tag(&mut self, name: &str, value: &str) {
        const MAX_TAGS: usize = 1024;
        let is_new = |tags: &[(String, String)]| !tags.iter().any(|t| t.0 == name && t.1 == value);
        if !value.is_empty() && self.tags.len() < MAX_TAGS && is_new(&self.tags) {
            self.tags.push((name.to_owned(), value.to_owned()));
        }
    }
}
