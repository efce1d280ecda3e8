//! Which samples and which frequencies each frame holds.

use std::fmt;
use std::str::FromStr;

use super::Window;
use crate::limits;
use crate::transform::ConfigError;
use crate::transform::serde_as_text;

/// Which bins of the window-length DFT a transform keeps. As text: `1`, `2`, `3` or `stft`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TransformType {
    /// The even bins.
    I,
    /// The odd bins. The fastest, and what every mode uses.
    II,
    /// The even bins in even frames and the odd bins in odd frames.
    III,
    /// Every bin: the ordinary STFT.
    Stft,
}

impl FromStr for TransformType {
    type Err = ConfigError;

    fn from_str(text: &str) -> Result<Self, ConfigError> {
        match text.trim().to_ascii_lowercase().as_str() {
            "1" | "i" => Ok(Self::I),
            "2" | "ii" => Ok(Self::II),
            "3" | "iii" => Ok(Self::III),
            "stft" => Ok(Self::Stft),
            _ => Err(ConfigError::TransformType(text.to_owned())),
        }
    }
}

impl fmt::Display for TransformType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::I => "1",
            Self::II => "2",
            Self::III => "3",
            Self::Stft => "stft",
        })
    }
}

serde_as_text!(TransformType);

/// The non-negative frequencies of one frame, as bins of the window-length DFT: `first + step·k` for `k < count`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct BinGrid {
    /// The lowest bin: 0 or 1.
    pub first: usize,
    /// The distance between bins: 2, or 1 in the ordinary STFT.
    pub step: usize,
    /// The number of bins.
    pub count: usize,
}

impl BinGrid {
    /// The bins, in rising order.
    pub fn positions(self) -> impl ExactSizeIterator<Item = usize> {
        (0..self.count).map(move |k| self.first + self.step * k)
    }

    /// The sign with which the frame's second half is added to its first; zero if it is not folded.
    pub(crate) fn fold_sign(self) -> f64 {
        match (self.step, self.first) {
            (1, _) => 0.0,
            (_, 0) => 1.0,
            _ => -1.0,
        }
    }
}

/// A valid combination of type, window, window length L and hop H.
///
/// Frame `l` covers the L samples that end just before sample `(l + 1)·H`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Transform {
    transform_type: TransformType,
    window: Window,
    window_length: usize,
    hop: usize,
}

impl Transform {
    /// The length must be a multiple of 4 from 8 to 65,536, and the hop at most half of it
    /// (all of it in the ordinary STFT).
    pub fn new(
        transform_type: TransformType,
        window: Window,
        window_length: usize,
        hop: usize,
    ) -> Result<Self, ConfigError> {
        if !limits::WINDOW_LENGTH.contains(&window_length) || !window_length.is_multiple_of(4) {
            return Err(ConfigError::WindowLength(window_length));
        }
        let max =
            if transform_type == TransformType::Stft { window_length } else { window_length / 2 };
        if !(1..=max).contains(&hop) {
            return Err(ConfigError::Hop { hop, max });
        }
        Ok(Self { transform_type, window: window.validated()?, window_length, hop })
    }

    /// Which bins are kept.
    pub fn transform_type(&self) -> TransformType {
        self.transform_type
    }

    /// The window's shape.
    pub fn window(&self) -> Window {
        self.window
    }

    /// The length of a frame in samples.
    pub fn window_length(&self) -> usize {
        self.window_length
    }

    /// The samples from one frame to the next.
    pub fn hop(&self) -> usize {
        self.hop
    }

    /// The most bins in a frame of real audio. Odd frames of Type III have one fewer.
    pub fn bins(&self) -> usize {
        self.bin_grid(0).count
    }

    /// The number of frames that overlap a signal of this many samples: ⌈(samples + L − H) / H⌉.
    pub fn frame_count(&self, samples: usize) -> usize {
        (samples + self.window_length - self.hop).div_ceil(self.hop)
    }

    /// The frequencies of the given frame.
    #[inline]
    pub fn bin_grid(&self, frame_index: u64) -> BinGrid {
        let quarter = self.window_length / 4;
        match (self.transform_type, frame_index % 2) {
            (TransformType::Stft, _) => BinGrid { first: 0, step: 1, count: 2 * quarter + 1 },
            (TransformType::I, _) | (TransformType::III, 0) => {
                BinGrid { first: 0, step: 2, count: quarter + 1 }
            }
            (TransformType::II | TransformType::III, _) => {
                BinGrid { first: 1, step: 2, count: quarter }
            }
        }
    }

    /// After how many frames the frequencies repeat.
    #[inline]
    pub(crate) fn period_frames(&self) -> usize {
        if self.transform_type == TransformType::III { 2 } else { 1 }
    }
}
