//! What every source of audio provides.

use super::error::{Result, Warnings};
use super::metadata::Metadata;
use super::spec::{AudioSpec, TrackChoice};

/// Bytes after the stated end that are put down to padding, not to a stale header.
pub const MAX_STRAY_BYTES: u64 = 512;

/// Why a built-in decoder that accepts a file may still get it wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    /// AAC at a low rate may be the core of HE-AAC, which need not declare itself.
    HighEfficiency,
    /// The file has edits, fragments, tracks or coding tools that the decoder passes over.
    Structure,
}

/// What a file holds beside its audio, and what is wrong with it. Both can grow during decoding.
#[derive(Default)]
pub struct Discovered {
    pub metadata: Metadata,
    pub warnings: Warnings,
    pub track: TrackChoice,
    pub doubt: Option<Doubt>,
    /// MP4 chapters, which only ffmpeg reads.
    pub has_unread_chapters: bool,
    /// PCM in MOV that symphonia takes for little-endian.
    pub is_big_endian_pcm: bool,
}

pub trait Decoder: Send {
    fn spec(&self) -> AudioSpec;

    /// The length, if it is certain before decoding.
    fn exact_frames(&self) -> Option<u64> {
        None
    }

    /// The frames before this one will be thrown away, so they may come out as silence.
    fn hurry_to(&mut self, _frame: u64) {}

    /// Replaces `interleaved` with some whole frames, or with none at the end.
    fn decode(&mut self, interleaved: &mut Vec<f64>, discovered: &mut Discovered) -> Result<()>;
}
