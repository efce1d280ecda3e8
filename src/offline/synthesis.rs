//! From the frames of a real signal to its least-squares inverse: the adjoint, then a solver.

use super::codec::Codec;
use super::solve::Matrix;
use super::{Inverse, OfflineError, Plan};
use crate::Complex;

/// Fills in the non-negative bins of a frame, given its index.
type Frames<'a> = dyn Fn(usize, &mut [Complex<f64>]) + 'a;

pub(super) struct Synthesis {
    plan: Plan,
    periodic: bool,
    /// With the silent ones that complete the period.
    frames: usize,
    codec: Codec<f64>,
    matrix: Matrix,
}

impl Synthesis {
    pub fn new(plan: &Plan, samples: usize, inverse: Inverse) -> Result<Self, OfflineError> {
        let inverse = plan.effective(inverse);
        let matrix = plan.matrix(samples, inverse)?;
        matrix.check()?;
        let periodic = inverse.is_periodic();
        let frames = if periodic { matrix.len() / plan.hop() } else { plan.frame_count(samples) };
        Ok(Self { plan: *plan, periodic, frames, codec: Codec::new(plan), matrix })
    }

    pub fn condition_may_exceed(&self, limit: f64) -> bool {
        self.matrix.condition_may_exceed(limit)
    }

    /// Silence from the first frame's start to the last one's end.
    pub fn accumulator(&self) -> Vec<f64> {
        vec![0.0; self.plan.padded_len(self.frames)]
    }

    /// Adds one frame's adjoint.
    pub fn add(&mut self, frame: usize, bins: &[Complex<f64>], accumulator: &mut [f64]) {
        self.codec.add_adjoint(
            frame,
            bins,
            &mut accumulator[frame * self.plan.hop()..][..self.plan.window_length()],
        );
    }

    /// The signal, or for a periodic inverse one whole period.
    pub fn solve(&self, mut accumulator: Vec<f64>) -> Vec<f64> {
        let (lead, len) = (self.plan.lead(), self.matrix.len());
        if self.periodic {
            for index in 0..lead {
                accumulator[len + index] += accumulator[index];
            }
        }
        accumulator.truncate(lead + len);
        accumulator.drain(..lead);
        self.matrix.solve(&mut accumulator);
        accumulator
    }

    /// Inverts `frames`, less the transform of `explained` if that is given.
    pub fn invert(&mut self, frames: &Frames, explained: Option<&[f64]>) -> Vec<f64> {
        let plan = self.plan;
        let explained = explained.map(|signal| self.pad(signal));
        let mut accumulator = self.accumulator();
        let mut bins = vec![Complex::ZERO; plan.bins::<f64>()];
        let mut explained_bins = bins.clone();
        for frame in 0..self.frames {
            let bins = &mut bins[..plan.real_bins(frame)];
            frames(frame, bins);
            if let Some(padded) = &explained {
                let samples = &padded[frame * plan.hop()..][..plan.window_length()];
                self.codec.analyze(frame, samples, &mut explained_bins[..bins.len()]);
                bins.iter_mut().zip(&explained_bins).for_each(|(bin, explained)| *bin -= explained);
            }
            self.add(frame, bins, &mut accumulator);
        }
        self.solve(accumulator)
    }

    fn pad(&self, signal: &[f64]) -> Vec<f64> {
        let lead = self.plan.lead();
        let mut padded = self.accumulator();
        padded[lead..][..signal.len()].copy_from_slice(signal);
        if self.periodic {
            padded[..lead].copy_from_slice(&signal[signal.len() - lead..]);
        }
        padded
    }
}
