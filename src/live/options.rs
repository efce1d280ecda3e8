//! What a session is asked to do.

use std::path::PathBuf;

use crate::io::Overwrite;

/// The devices and recording of a [`Session`](super::Session). The default is the default input
/// into the default output.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SessionOptions {
    /// The start of a host's name, in any case.
    pub host: Option<String>,
    /// The input's number, or part of its name or id.
    pub input: Option<String>,
    /// The output's number, or part of its name or id.
    pub output: Option<String>,
    /// The input channels to process, counted from 1. Empty means the first two.
    pub channels: Vec<usize>,
    /// Frames per callback. The devices get the nearest size that they allow.
    pub buffer_frames: Option<u32>,
    /// A WAV or FLAC file to write the processed sound to.
    pub record: Option<PathBuf>,
    /// Whether the recording may replace an existing file.
    pub overwrite: Overwrite,
    /// Feed a microphone that other programs can choose, in place of `output`. On PulseAudio and
    /// PipeWire it exists for as long as the session. Elsewhere VB-Cable or BlackHole provides it.
    pub virtual_mic: bool,
    /// Close the input while nothing records from the virtual microphone, unless the session
    /// records or learns the noise. Only PulseAudio and PipeWire tell who records.
    pub rest_when_unheard: bool,
    /// Wait without limit for a sound server or a device, at the start and later.
    pub wait: bool,
}
