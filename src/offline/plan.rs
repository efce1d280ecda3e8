//! Which transform to compute, and where its frames and bins lie.

use super::limits::MAX_FFT_LENGTH;
use super::solve::Matrix;
use super::{Inverse, OfflineError, Phase, Scalar};
use crate::transform::{FrameCodec, NormalEquations};
use crate::{Transform, TransformType, Window};

/// The most silence that the periodic inverse appends: 512 MiB for each of its three buffers.
const MAX_PERIODIC_PADDING: u64 = 1 << 26;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// What the stream computes too.
    Engine(Transform),
    /// An STFT of a size or on frequencies that the stream does not offer.
    Stft { fft_length: usize, half_bin_shift: bool },
}

/// One of the paper's invertible transforms, for whole signals.
///
/// ```
/// use fustft::offline::Plan;
/// use fustft::{Transform, TransformType, Window};
///
/// let signal: Vec<f64> = (0..1000).map(|n| (0.1 * n as f64).sin()).collect();
/// let plan = Plan::new(Transform::new(TransformType::II, Window::Hann, 256, 128)?);
/// let mut spectrogram = plan.analyze(&signal)?;
/// spectrogram.values_mut().iter_mut().for_each(|value| *value *= 0.5);
/// let halved = spectrogram.invert()?;
/// assert!((halved[500] - 0.5 * signal[500]).abs() < 1e-12);
/// # Ok::<(), fustft::offline::OfflineError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Plan {
    pub(super) kind: Kind,
    window: Window,
    window_length: usize,
    hop: usize,
    phase: Phase,
}

impl Plan {
    /// FUSTFT Type I, II or III, equations (11) to (13), or the STFT, with the same frames as the stream.
    pub fn new(transform: Transform) -> Self {
        Self {
            kind: Kind::Engine(transform),
            window: transform.window(),
            window_length: transform.window_length(),
            hop: transform.hop(),
            phase: Phase::default(),
        }
    }

    /// The discrete STFT, equation (6), for any window length from 2 and any hop up to it.
    pub fn stft(window: Window, window_length: usize, hop: usize) -> Result<Self, OfflineError> {
        Self::oversampled(window, window_length, hop, 0)
    }

    /// The frequency-oversampled STFT, equation (9): each frame is followed by `zero_padding` zeros.
    pub fn oversampled(
        window: Window,
        window_length: usize,
        hop: usize,
        zero_padding: usize,
    ) -> Result<Self, OfflineError> {
        let fft_length = window_length.saturating_add(zero_padding);
        if window_length < 2 || fft_length > MAX_FFT_LENGTH {
            return Err(OfflineError::Length);
        }
        if !(1..=window_length).contains(&hop) {
            return Err(OfflineError::Hop { hop, window_length });
        }
        let kind = Kind::Stft { fft_length, half_bin_shift: false };
        Ok(Self { kind, window: window.validated()?, window_length, hop, phase: Phase::default() })
    }

    /// The STFT with every frequency half a bin higher, equation (14).
    pub fn half_bin_shifted(
        window: Window,
        window_length: usize,
        hop: usize,
    ) -> Result<Self, OfflineError> {
        let kind = Kind::Stft { fft_length: window_length, half_bin_shift: true };
        Ok(Self { kind, ..Self::stft(window, window_length, hop)? })
    }

    /// Sets the phase convention.
    pub fn with_phase(self, phase: Phase) -> Self {
        Self { phase, ..self }
    }

    /// The condition number of the normal equations for a signal of this length: their largest eigenvalue over
    /// their smallest. Its square root bounds how much the inverse amplifies a relative error in the spectrogram.
    /// Infinite or above 10¹³ where there is no inverse.
    pub fn condition_number(&self, samples: usize, inverse: Inverse) -> Result<f64, OfflineError> {
        Ok(if samples == 0 {
            1.0
        } else {
            self.matrix(samples, self.effective(inverse))?.condition_number()
        })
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

    /// The phase convention.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// The number of frames that overlap a signal of this length.
    pub fn frame_count(&self, samples: usize) -> usize {
        samples.saturating_add(self.lead()).div_ceil(self.hop)
    }

    /// A frame's first sample. The first frames start before the signal.
    pub fn frame_start(&self, frame: usize) -> i64 {
        frame as i64 * self.hop as i64 - self.lead() as i64
    }

    /// The number of values in a frame of a signal with samples of type `S`.
    pub fn bins<S: Scalar>(&self) -> usize {
        if S::IS_COMPLEX { self.circle_bins() } else { self.real_bins(0) }
    }

    /// A bin's frequency in cycles per sample, from 0 to 1. Only in Type III does it depend on the frame.
    pub fn frequency(&self, frame: usize, bin: usize) -> f64 {
        self.half_bins(frame, bin) as f64 / (2 * self.circle_bins()) as f64
    }

    /// The silence between the first frame's start and the signal's.
    pub(super) fn lead(&self) -> usize {
        self.window_length - self.hop + self.delay()
    }

    /// How much earlier the frames lie than the stream's.
    fn delay(&self) -> usize {
        let center_to_end = self.window_length.div_ceil(2);
        if self.phase == Phase::Centered {
            center_to_end.next_multiple_of(self.hop) - center_to_end
        } else {
            0
        }
    }

    /// Room for the lead and this many hops, which holds all of that many frames.
    pub(super) fn padded_len(&self, frames: usize) -> usize {
        self.lead() + frames * self.hop
    }

    /// The number of bins from zero to the sample rate.
    pub(super) fn circle_bins(&self) -> usize {
        match self.kind {
            Kind::Engine(transform) => self.window_length / transform.bin_grid(0).step,
            Kind::Stft { fft_length, .. } => fft_length,
        }
    }

    /// A bin's frequency, in units of half the distance between bins.
    pub(super) fn half_bins(&self, frame: usize, bin: usize) -> usize {
        let first = match self.kind {
            Kind::Engine(transform) => transform.bin_grid(frame as u64).first,
            Kind::Stft { half_bin_shift, .. } => usize::from(half_bin_shift),
        };
        first + 2 * bin
    }

    /// The number of bins up to half the sample rate.
    pub(super) fn real_bins(&self, frame: usize) -> usize {
        (self.circle_bins() - self.half_bins(frame, 0)) / 2 + 1
    }

    /// The bin at the negative of a bin's frequency.
    pub(super) fn mirror(&self, frame: usize, bin: usize) -> usize {
        (self.circle_bins() - bin - self.half_bins(frame, 0)) % self.circle_bins()
    }

    /// For an STFT, all inverses are the same.
    pub(super) fn effective(&self, inverse: Inverse) -> Inverse {
        match self.kind {
            Kind::Engine(transform) if transform.transform_type() != TransformType::Stft => inverse,
            _ => Inverse::Standard,
        }
    }

    /// The normal equations, scaled like the codec's adjoint.
    pub(super) fn matrix(&self, samples: usize, inverse: Inverse) -> Result<Matrix, OfflineError> {
        let Kind::Engine(transform) = self.kind else {
            let window = self.window.samples(self.window_length);
            let covering =
                |n: usize| window.iter().skip((n + self.lead()) % self.hop).step_by(self.hop);
            let entries =
                |n| (self.circle_bins() as f64 * covering(n).map(|w| w * w).sum::<f64>(), 0.0);
            return Ok(Matrix::new(entries, self.hop, self.hop, samples, inverse));
        };
        let half = self.window_length / 2;
        let by_transform =
            matches!(inverse, Inverse::StandardBySineTransform | Inverse::PeriodicByFft);
        if by_transform && !half.is_multiple_of(self.hop) {
            return Err(OfflineError::NotToeplitz);
        }
        let equations = NormalEquations::new(&transform);
        let len = if inverse.is_periodic() {
            self.period_len(samples, equations.period())?
        } else {
            samples
        };
        let gain = FrameCodec::<f64>::synthesis_gain(&transform);
        let entries = |n: usize| {
            let n = (n + self.delay()) as i64;
            (gain * equations.diagonal(n), gain * equations.band(n))
        };
        Ok(Matrix::new(entries, equations.period(), half, len, inverse))
    }

    /// The paper's Lp: all frames' hops, and then as many more as it takes for both half a window and the
    /// equations' period to fit a whole number of times.
    fn period_len(&self, samples: usize, period: usize) -> Result<usize, OfflineError> {
        let (period, half) = (period as u64, self.window_length as u64 / 2);
        let mut unit = period;
        while !unit.is_multiple_of(half) {
            unit += period;
        }
        let covered = (self.frame_count(samples) as u64).saturating_mul(self.hop as u64);
        match (unit - covered % unit) % unit {
            padding @ ..=MAX_PERIODIC_PADDING => Ok(covered.saturating_add(padding) as usize),
            samples => Err(OfflineError::PeriodicPadding { samples }),
        }
    }
}
