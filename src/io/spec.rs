//! What kind of audio a file holds.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;

use super::error::{Result, unsupported};
use crate::limits::MAX_CHANNELS;

/// Well above what the engine accepts, so that the engine's own message states its range.
const MAX_SAMPLE_RATE_HZ: u32 = 3_072_000;
/// The speakers that FLAC and Opus imply for 1 to 8 channels, as WAV channel masks.
pub(super) const DEFAULT_MASKS: [u32; 8] = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];

/// How one sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SampleFormat {
    /// 8-bit integers.
    U8,
    /// 16-bit integers. µ-law, A-law and ADPCM decode to this.
    S16,
    /// 24-bit integers.
    S24,
    /// 32-bit integers.
    S32,
    /// 32-bit floats. MP3, AAC, Vorbis and Opus decode to this.
    F32,
    /// 64-bit floats.
    F64,
}

impl SampleFormat {
    const ALL: [Self; 6] = [Self::U8, Self::S16, Self::S24, Self::S32, Self::F32, Self::F64];

    /// The size of a sample.
    pub fn bits(self) -> u32 {
        match self {
            Self::U8 => 8,
            Self::S16 => 16,
            Self::S24 => 24,
            Self::S32 | Self::F32 => 32,
            Self::F64 => 64,
        }
    }

    /// Whether samples beyond full scale can be stored.
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub(super) fn bytes(self) -> usize {
        self.bits() as usize / 8
    }

    /// The narrowest integer format with at least `bits`, up to 32.
    pub(super) fn holding_integers_of(bits: u32) -> Self {
        match bits {
            ..=8 => Self::U8,
            9..=16 => Self::S16,
            17..=24 => Self::S24,
            _ => Self::S32,
        }
    }
}

impl fmt::Display for SampleFormat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::U8 => "u8",
            Self::S16 => "s16",
            Self::S24 => "s24",
            Self::S32 => "s32",
            Self::F32 => "f32",
            Self::F64 => "f64",
        })
    }
}

/// The text names no [`SampleFormat`].
#[derive(Clone, Debug, thiserror::Error)]
#[error("the sample formats are u8, s16, s24, s32, f32 and f64")]
#[non_exhaustive]
pub struct ParseSampleFormatError;

impl FromStr for SampleFormat {
    type Err = ParseSampleFormatError;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        Self::ALL
            .into_iter()
            .find(|format| format.to_string().eq_ignore_ascii_case(text))
            .ok_or(ParseSampleFormatError)
    }
}

/// The rate, channels, sample format and length of some audio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AudioSpec {
    /// Frames per second.
    pub sample_rate_hz: u32,
    /// Samples per frame.
    pub channels: usize,
    /// How a sample is stored.
    pub format: SampleFormat,
    /// The length that the file states or suggests. Only reading to the end tells for sure.
    pub frames: Option<u64>,
}

impl AudioSpec {
    /// Audio of unknown length.
    pub fn new(sample_rate_hz: u32, channels: usize, format: SampleFormat) -> Self {
        Self { sample_rate_hz, channels, format, frames: None }
    }

    pub(super) fn check_limits(&self) -> Result<()> {
        if !(1..=MAX_CHANNELS).contains(&self.channels) {
            return Err(unsupported(format!(
                "it has {} channels; 1 to {MAX_CHANNELS} are supported",
                self.channels
            )));
        }
        if !(1..=MAX_SAMPLE_RATE_HZ).contains(&self.sample_rate_hz) {
            return Err(unsupported(format!(
                "a sample rate of {} Hz is not supported",
                self.sample_rate_hz
            )));
        }
        Ok(())
    }
}

/// Which of a file's audio tracks is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TrackChoice {
    /// The track, counted from 1 among those that hold audio.
    pub number: usize,
    /// How many audio tracks the file has.
    pub count: usize,
    pub(super) wanted: Option<NonZeroUsize>,
}

impl Default for TrackChoice {
    fn default() -> Self {
        Self { number: 1, count: 1, wanted: None }
    }
}

impl TrackChoice {
    /// Returns the index of the wanted track among `count`, or else that of the `main` or the first one.
    pub(super) fn choose(&mut self, count: usize, main: Option<usize>) -> Result<usize> {
        self.count = count;
        self.number = self.wanted.map_or(main.unwrap_or(0) + 1, NonZeroUsize::get);
        match count {
            0 => Err(unsupported("it has no audio track")),
            _ if self.is_missing() => {
                Err(unsupported(format!("it has no audio track {}, only {count}", self.number)))
            }
            _ => Ok(self.number - 1),
        }
    }

    pub(super) fn is_missing(&self) -> bool {
        self.number > self.count
    }
}
