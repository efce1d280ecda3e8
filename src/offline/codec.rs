//! One real frame to its non-negative bins, and the adjoint, for every kind of plan.

use super::dft::{Dft, phasor};
use super::plan::Kind;
use super::{Plan, Scalar};
use crate::transform::FrameCodec;
use crate::{Complex, Sample, Transform};

pub(super) enum Codec<T: Sample> {
    Engine(Transform, Box<FrameCodec<T>>),
    Stft {
        plan: Plan,
        /// The window, times the phasor that moves the lowest bin to zero frequency.
        weights: Vec<Complex<T>>,
        dft: Dft<T>,
    },
}

impl<T: Sample> Codec<T> {
    pub fn new(plan: &Plan) -> Self {
        match plan.kind {
            Kind::Engine(transform) => {
                Self::Engine(transform, Box::new(FrameCodec::new(&transform)))
            }
            Kind::Stft { fft_length, .. } => {
                let window = plan.window().samples(plan.window_length());
                let weight = |(tau, w): (usize, &f64)| {
                    Scalar::narrow(w * phasor(plan.frequency(0, 0), tau as f64))
                };
                Self::Stft {
                    plan: *plan,
                    weights: window.iter().enumerate().map(weight).collect(),
                    dft: Dft::new(fft_length),
                }
            }
        }
    }

    pub fn analyze(&mut self, frame: usize, samples: &[T], bins: &mut [Complex<T>]) {
        match self {
            Self::Engine(transform, codec) => {
                codec.analyze(samples, 0, transform.bin_grid(frame as u64), bins)
            }
            Self::Stft { weights, dft, .. } => {
                dft.load(weights.iter().zip(samples).map(|(weight, &sample)| weight * sample));
                dft.forward();
                bins.copy_from_slice(&dft.values[..bins.len()]);
            }
        }
    }

    /// Adds the adjoint of the bins and their conjugate mirror, with the scale that [`Plan::matrix`] expects.
    pub fn add_adjoint(&mut self, frame: usize, bins: &[Complex<T>], sums: &mut [T]) {
        match self {
            Self::Engine(transform, codec) => {
                codec.synthesize(bins, transform.bin_grid(frame as u64), sums, 0)
            }
            Self::Stft { plan, weights, dft } => {
                // A bin and its mirror add up to twice the bin's real part.
                let doubled = |(bin, &value): (usize, &Complex<T>)| {
                    if plan.mirror(frame, bin) == bin { value } else { value + value }
                };
                dft.load(bins.iter().enumerate().map(doubled));
                dft.inverse();
                for ((sum, value), weight) in sums.iter_mut().zip(&dft.values).zip(weights) {
                    *sum += (value * weight.conj()).re;
                }
            }
        }
    }
}
