//! What can go wrong offline.

use super::limits::MAX_FFT_LENGTH;
use crate::{ConfigError, Window};

/// Why a whole-signal transform or inverse cannot be computed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum OfflineError {
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error(
        "an STFT needs a window of 2 samples or more, and at most {MAX_FFT_LENGTH} with its zero padding"
    )]
    Length,
    #[error("the hop must be from 1 to the window length of {window_length}, not {hop}")]
    #[non_exhaustive]
    Hop { hop: usize, window_length: usize },
    #[error("the stream is set up for {expected} channels, but {found} were given")]
    #[non_exhaustive]
    Channels { expected: usize, found: usize },
    #[error("the channels differ in length")]
    ChannelLengths,
    #[error("the sine-transform and FFT solvers need a hop that divides half the window length")]
    NotToeplitz,
    #[error(
        "this window and hop lose part of the signal, so there is no inverse; \
         use a smaller hop, or a window that tapers gently, such as hann"
    )]
    Singular,
    #[error(
        "the periodic inverse would pad the signal by {samples} samples to reach a multiple of both the hop \
         and half the window length; use a hop that divides half the window length"
    )]
    #[non_exhaustive]
    PeriodicPadding { samples: u64 },
    #[error("a spectrogram of {frames} frames with {bins} bins each does not fit in memory")]
    #[non_exhaustive]
    OutOfMemory { frames: usize, bins: usize },
}

/// Why a [`Grid`](super::Grid) cannot be evaluated or resynthesised.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum GridError {
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error("the sample rate must be above 0 Hz, not {0}")]
    SampleRate(f64),
    #[error("the window length must be from 1 to {MAX_FFT_LENGTH}, not {0}")]
    WindowLength(usize),
    #[error(
        "the FFT length must be from the window length of {window_length} to {MAX_FFT_LENGTH}, not {fft_length}"
    )]
    #[non_exhaustive]
    FftLength { fft_length: usize, window_length: usize },
    #[error("the number of frequencies must be from 1 to {MAX_FFT_LENGTH}, not {0}")]
    FrequencyCount(usize),
    #[error("every frequency must be a finite number, not {0}")]
    Frequency(f64),
    #[error("the time {0} s is out of range")]
    Time(f64),
    #[error("the span ends at {to_s} s, before it starts at {from_s} s")]
    #[non_exhaustive]
    Span { from_s: f64, to_s: f64 },
    #[error(
        "a step must be finite and at least the sample period of {sample_period_s:.3e} s, not {step_s} s"
    )]
    #[non_exhaustive]
    Step { step_s: f64, sample_period_s: f64 },
    #[error("adaptive times need one step or more, each finer than the one before")]
    StepOrder,
    #[error("the threshold for finer steps must be 0 or more, not {0}")]
    Threshold(f64),
    #[error(
        "the FFT method evaluates FFT bins only; use chirp-Z for a band, or the direct method for a list"
    )]
    FftNeedsBins,
    #[error("chirp-Z needs evenly spaced frequencies; use the direct method for a list")]
    ChirpZNeedsEvenSpacing,
    #[error("the recursive method needs the rectangular window, not {0}")]
    RecursiveNeedsRectangular(Window),
    #[error("overlap-add needs all the bins of an FFT")]
    OverlapAddNeedsBins,
    #[error("no window covers sample {sample}, so overlap-add cannot restore it")]
    #[non_exhaustive]
    Uncovered { sample: usize },
    #[error("the grid does not fit in memory")]
    OutOfMemory,
}
