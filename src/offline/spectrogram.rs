//! The transform of one whole signal.

use super::codec::Codec;
use super::rotation::Rotation;
use super::synthesis::Synthesis;
use super::{Inverse, OfflineError, Plan, Scalar};
use crate::{Complex, Sample};

/// Above this condition number, the inverse corrects itself once from its residual.
const REFINE_ABOVE_CONDITION: f64 = 1e3;

/// The transform of a signal with samples of type `S`, frame by frame, with the paper's scaling: plain sums.
///
/// Bins are in rising order of frequency. A real signal keeps those up to half the sample rate, and its inverse
/// takes the rest to be their conjugate mirror. In Type III, each odd frame of a real signal ends in one unused zero.
#[derive(Debug, Clone)]
pub struct Spectrogram<S: Scalar> {
    plan: Plan,
    samples: usize,
    values: Vec<Complex<S::Real>>,
}

/// A complex signal is x = re + i·im, and the transform is linear, so it is done as two real signals.
/// These are the factors of the parts.
fn parts<S: Scalar>() -> impl Iterator<Item = Complex<f64>> {
    [Complex::ONE, Complex::I].into_iter().take(1 + usize::from(S::IS_COMPLEX))
}

impl Plan {
    /// Transforms a whole signal, which is silent beyond its ends.
    pub fn analyze<S: Scalar>(&self, signal: &[S]) -> Result<Spectrogram<S>, OfflineError> {
        Spectrogram::analyze(*self, signal)
    }
}

impl<S: Scalar> Spectrogram<S> {
    /// The spectrogram of `samples` samples of silence, to be filled in.
    pub fn zeros(plan: Plan, samples: usize) -> Result<Self, OfflineError> {
        let (frames, bins) = (plan.frame_count(samples), plan.bins::<S>());
        let len = frames.saturating_mul(bins);
        let mut values = Vec::new();
        values.try_reserve_exact(len).map_err(|_| OfflineError::OutOfMemory { frames, bins })?;
        values.resize(len, Complex::default());
        Ok(Self { plan, samples, values })
    }

    fn analyze(plan: Plan, signal: &[S]) -> Result<Self, OfflineError> {
        let mut spectrogram = Self::zeros(plan, signal.len())?;
        let mut codec = Codec::<S::Real>::new(&plan);
        let rotation = Rotation::new(&plan);
        let mut padded = vec![S::Real::default(); plan.padded_len(spectrogram.frames())];
        let mut bins = vec![Complex::default(); plan.bins::<f64>()];
        for part in parts::<S>() {
            for (slot, sample) in padded[plan.lead()..].iter_mut().zip(signal) {
                *slot = S::Real::cast(if part.im == 0.0 {
                    sample.widen().re
                } else {
                    sample.widen().im
                });
            }
            for (frame, values) in spectrogram.values.chunks_mut(plan.bins::<S>()).enumerate() {
                let bins = &mut bins[..plan.real_bins(frame)];
                codec.analyze(frame, &padded[frame * plan.hop()..][..plan.window_length()], bins);
                for (bin, value) in bins.iter().enumerate() {
                    let value = value.widen() * rotation.factor(frame, bin);
                    values[bin] += <Complex<S::Real>>::narrow(part * value);
                    if S::IS_COMPLEX && plan.mirror(frame, bin) != bin {
                        values[plan.mirror(frame, bin)] +=
                            <Complex<S::Real>>::narrow(part * value.conj());
                    }
                }
            }
        }
        Ok(spectrogram)
    }

    /// The transform that this belongs to.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The length of the signal.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The number of frames.
    pub fn frames(&self) -> usize {
        self.plan.frame_count(self.samples)
    }

    /// The number of values in a frame.
    pub fn bins(&self) -> usize {
        self.plan.bins::<S>()
    }

    /// All frames, one after another.
    pub fn values(&self) -> &[Complex<S::Real>] {
        &self.values
    }

    /// All frames, one after another, to edit.
    pub fn values_mut(&mut self) -> &mut [Complex<S::Real>] {
        &mut self.values
    }

    /// One frame. Panics if there is no such frame.
    pub fn frame(&self, frame: usize) -> &[Complex<S::Real>] {
        &self.values[frame * self.bins()..][..self.bins()]
    }

    /// One frame, to edit. Panics if there is no such frame.
    pub fn frame_mut(&mut self, frame: usize) -> &mut [Complex<S::Real>] {
        let bins = self.bins();
        &mut self.values[frame * bins..][..bins]
    }

    /// The signal whose spectrogram is closest to this one, by [`Inverse::Standard`].
    pub fn invert(&self) -> Result<Vec<S>, OfflineError> {
        self.invert_with(Inverse::default())
    }

    /// The chosen inverse. It is computed in `f64` whatever the precision of the spectrogram.
    pub fn invert_with(&self, inverse: Inverse) -> Result<Vec<S>, OfflineError> {
        if self.samples == 0 {
            return Ok(Vec::new());
        }
        let mut synthesis = Synthesis::new(&self.plan, self.samples, inverse)?;
        let rotation = Rotation::new(&self.plan);
        let mut signal = vec![S::narrow(Complex::ZERO); self.samples];
        for part in parts::<S>() {
            let frames = |frame: usize, bins: &mut [Complex<f64>]| {
                self.read_part(part, &rotation, frame, bins)
            };
            let mut solution = synthesis.invert(&frames, None);
            // The normal equations square the transform's condition number; one correction undoes that.
            if synthesis.condition_may_exceed(REFINE_ABOVE_CONDITION) {
                let correction = synthesis.invert(&frames, Some(&solution));
                solution
                    .iter_mut()
                    .zip(correction)
                    .for_each(|(value, correction)| *value += correction);
            }
            for (sample, value) in signal.iter_mut().zip(solution) {
                *sample = S::narrow(sample.widen() + part * value);
            }
        }
        Ok(signal)
    }

    /// The non-negative bins that the real or the imaginary part of the signal has in one frame.
    fn read_part(
        &self,
        part: Complex<f64>,
        rotation: &Rotation,
        frame: usize,
        bins: &mut [Complex<f64>],
    ) {
        if frame >= self.frames() {
            // The periodic inverse appends silent frames.
            return bins.fill(Complex::ZERO);
        }
        let values = self.frame(frame);
        let own = |bin: usize| values[bin].widen() * part.conj();
        for (bin, slot) in bins.iter_mut().enumerate() {
            let value = match S::IS_COMPLEX {
                true => (own(bin) + own(self.plan.mirror(frame, bin)).conj()) / 2.0,
                false => own(bin),
            };
            *slot = value * rotation.factor(frame, bin).conj();
        }
    }
}
