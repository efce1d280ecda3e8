//! Everything that is fixed for the life of a stream.

use crate::limits;
use crate::transform::ConfigError;
use crate::transform::{Transform, matched_overlap};

/// How the streaming inverse passes from one hop's solution to the next. Unedited audio is exact either way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Seams {
    /// Plain least squares over the frames received. Each new frame shifts the solution at once, so with
    /// little look-ahead an edited spectrogram ticks at the rate of the hop.
    Stepped,
    /// The newest frame's weight in the least squares rises as sin² over the hop, which removes the ticks
    /// for a little more work. [`TransformSettings`](crate::TransformSettings) chooses this.
    Smooth,
}

/// The window that weighs each frame on its way back to samples. Unedited audio is exact with either.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SynthesisWindow {
    /// The analysis window again, which makes the inverse a least-squares fit. It needs look-ahead to alias little.
    LeastSquares,
    /// A window designed so that gains alias as little as they can without look-ahead. The [`Seams`] play no part.
    /// It suits a narrow window at a short hop, such as Kaiser 14 at an eighth of its length.
    Matched,
}

/// A transform together with the sample rate, channels and look-ahead of one stream.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StreamConfig {
    sample_rate_hz: f64,
    channels: usize,
    sidechain_channels: usize,
    transform: Transform,
    look_ahead: usize,
    seams: Seams,
    synthesis_window: SynthesisWindow,
}

impl StreamConfig {
    /// A stream of 1 to 64 channels at 8 to 384 kHz, with no sidechain, least squares, no look-ahead and stepped seams.
    pub fn new(
        sample_rate_hz: f64,
        channels: usize,
        transform: Transform,
    ) -> Result<Self, ConfigError> {
        if !limits::SAMPLE_RATE_HZ.contains(&sample_rate_hz) {
            return Err(ConfigError::SampleRate(sample_rate_hz));
        }
        if !(1..=limits::MAX_CHANNELS).contains(&channels) {
            return Err(ConfigError::Channels(channels));
        }
        Ok(Self {
            sample_rate_hz,
            channels,
            sidechain_channels: 0,
            transform,
            look_ahead: 0,
            seams: Seams::Stepped,
            synthesis_window: SynthesisWindow::LeastSquares,
        })
    }

    /// Delays the output by this many half windows, up to 64, which brings the result for an edited
    /// spectrogram closer to the whole-signal inverse. Unedited audio is exact without it. A matched
    /// synthesis window has nothing to wait for, so any look-ahead brings least squares back.
    pub fn with_look_ahead(self, half_windows: usize) -> Result<Self, ConfigError> {
        if half_windows > limits::MAX_LOOK_AHEAD {
            return Err(ConfigError::LookAhead(half_windows));
        }
        let synthesis_window =
            if half_windows == 0 { self.synthesis_window } else { SynthesisWindow::LeastSquares };
        Ok(Self { look_ahead: half_windows, synthesis_window, ..self })
    }

    /// Chooses the synthesis window. A matched one needs Type I or II, no look-ahead, and a window that is an
    /// even number of hops from 6 to 32.
    pub fn with_synthesis_window(
        self,
        synthesis_window: SynthesisWindow,
    ) -> Result<Self, ConfigError> {
        let can_match = self.look_ahead == 0 && matched_overlap(&self.transform).is_some();
        if synthesis_window == SynthesisWindow::Matched && !can_match {
            return Err(ConfigError::NoMatchedWindow);
        }
        Ok(Self { synthesis_window, ..self })
    }

    /// Chooses how the inverse joins one hop to the next.
    pub fn with_seams(self, seams: Seams) -> Self {
        Self { seams, ..self }
    }

    /// Adds up to 64 channels that are analysed for the effect to read, but not played.
    pub fn with_sidechain(self, channels: usize) -> Result<Self, ConfigError> {
        if channels > limits::MAX_CHANNELS {
            return Err(ConfigError::Channels(channels));
        }
        Ok(Self { sidechain_channels: channels, ..self })
    }

    /// Samples per second.
    pub fn sample_rate_hz(&self) -> f64 {
        self.sample_rate_hz
    }

    /// The number of channels that are processed.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The number of sidechain channels; 0 without a sidechain.
    pub fn sidechain_channels(&self) -> usize {
        self.sidechain_channels
    }

    /// The transform.
    pub fn transform(&self) -> Transform {
        self.transform
    }

    /// The look-ahead K, in half windows.
    pub fn look_ahead(&self) -> usize {
        self.look_ahead
    }

    /// How the inverse joins one hop to the next.
    pub fn seams(&self) -> Seams {
        self.seams
    }

    /// The window that weighs each frame on its way back to samples.
    pub fn synthesis_window(&self) -> SynthesisWindow {
        self.synthesis_window
    }

    /// The delay from input to output at any block size: L − 1 + K·L/2.
    pub fn latency_samples(&self) -> usize {
        let length = self.transform.window_length();
        length - 1 + self.look_ahead * length / 2
    }

    /// The latency in milliseconds.
    pub fn latency_ms(&self) -> f64 {
        1000.0 * self.latency_samples() as f64 / self.sample_rate_hz
    }

    /// The time from one frame to the next, in milliseconds.
    pub fn hop_ms(&self) -> f64 {
        1000.0 * self.transform.hop() as f64 / self.sample_rate_hz
    }

    /// The frequency of a bin of the window-length DFT.
    pub(crate) fn frequency_hz(&self, position: usize) -> f32 {
        (position as f64 * self.sample_rate_hz / self.transform.window_length() as f64) as f32
    }
}
