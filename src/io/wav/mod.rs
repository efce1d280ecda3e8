//! WAV, RF64 and RIFX.
//!
//! Symphonia's reader lacks RF64, RIFX, unfinished headers and access to the chunks, and it
//! converts a sample at a time.

mod chunks;
mod decoder;
mod encoder;
mod format;
mod pcm;

pub(super) use decoder::{Wav, open};
pub(super) use encoder::WavEncoder;
