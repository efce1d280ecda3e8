//! Why a transform or stream cannot be set up.

use crate::limits;

/// A setting that the engine cannot work with. Each message says what would be valid.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    /// The window length is out of range or not a multiple of 4.
    #[error(
        "window length {0} is not valid: use a multiple of 4 from {min} to {max}",
        min = limits::WINDOW_LENGTH.start(),
        max = limits::WINDOW_LENGTH.end()
    )]
    WindowLength(usize),

    /// The hop is zero or leaves too few frames to determine the signal.
    #[error("hop {hop} is not valid for this transform and window length: use 1 to {max}")]
    #[non_exhaustive]
    Hop {
        /// The hop asked for.
        hop: usize,
        /// The largest valid hop.
        max: usize,
    },

    /// The hop suits analysis and the whole-signal inverse, but not the streaming inverse.
    #[error(
        "hop {hop} is too large to invert while streaming, because near half the window length each sample \
         depends on the whole signal: use at most {max} (3/8 of the window), or the exact offline inverse (render --exact)"
    )]
    #[non_exhaustive]
    HopTooLargeToStream {
        /// The hop asked for.
        hop: usize,
        /// The largest hop that streams.
        max: usize,
    },

    /// The frames barely determine the signal, so the inverse would amplify rounding errors. The window is
    /// too narrow for the hop, or so flat that it misses the frequencies between the kept bins.
    #[error(
        "with hop {hop} this window barely determines the signal, so the inverse would be noisy: \
         a narrow window needs a smaller hop, and a nearly flat one needs the plain STFT"
    )]
    #[non_exhaustive]
    IllConditioned {
        /// The hop asked for.
        hop: usize,
    },

    /// The window's name is unknown or its parameter is out of range.
    #[error(
        "window \"{0}\" is not valid: use hann, sine, hamming, blackman, rectangular, \
         gaussian[:SIGMA] with SIGMA from 0.05 to 10, or kaiser:BETA with BETA from 0 to 40"
    )]
    Window(String),

    /// The transform type's name is unknown.
    #[error("transform type \"{0}\" is not valid: use 1, 2, 3 or stft")]
    TransformType(String),

    /// The mode's name is unknown.
    #[error("mode \"{0}\" is not valid: use low-latency, voice or studio")]
    Mode(String),

    /// The look-ahead is too long.
    #[error("look-ahead {0} is not valid: use 0 to {max}", max = limits::MAX_LOOK_AHEAD)]
    LookAhead(usize),

    /// The number of channels is out of range.
    #[error("{0} channels are not supported: use 1 to {max}", max = limits::MAX_CHANNELS)]
    Channels(usize),

    /// The sample rate is out of range.
    #[error(
        "a sample rate of {0} Hz is not supported: use {min} to {max} Hz",
        min = limits::SAMPLE_RATE_HZ.start(),
        max = limits::SAMPLE_RATE_HZ.end()
    )]
    SampleRate(f64),

    /// The effect was built for another stream.
    #[error(
        "the effect was built for another rate, transform, synthesis window or channel count: build both from one StreamConfig"
    )]
    EffectMismatch,

    /// The transform or the look-ahead does not allow a matched synthesis window.
    #[error(
        "a matched synthesis window needs type 1 or 2, no look-ahead, and a window of an even number of hops from 6 to 32"
    )]
    NoMatchedWindow,
}
