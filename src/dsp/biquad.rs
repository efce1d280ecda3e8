//! A second-order recursive filter that works out eight samples at once, so that none waits for the one before.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x2, f64x8};

const RUN: usize = 8;
/// Smaller values become zero, so that none decays into the subnormal numbers.
const NEGLIGIBLE: f64 = 1e-15;

pub(crate) type BiquadState = [f64; 2];

/// The output and the two next states, each as its weights for the input and for the two states.
#[derive(Clone, Copy, Default)]
pub(crate) struct Biquad(pub [[f64; 3]; 3]);

impl Biquad {
    /// In transposed direct form II.
    pub fn direct([b0, b1, b2]: [f64; 3], [a1, a2]: [f64; 2]) -> Self {
        Self([[b0, 1.0, 0.0], [b1 - a1 * b0, -a1, 1.0], [b2 - a2 * b0, -a2, 0.0]])
    }

    #[inline(always)]
    fn step(&self, input: f64, state: &mut BiquadState) -> f64 {
        let sum = |[a, b, c]: [f64; 3]| a * input + b * state[0] + c * state[1];
        let [output, first, second] = [sum(self.0[0]), sum(self.0[1]), sum(self.0[2])];
        *state = [first, second];
        output
    }

    /// Slower than [`run`](Self::run), whose rounding depends on where the sound is cut.
    pub fn run_singly(&self, state: &mut BiquadState, samples: &mut [f64]) {
        samples.iter_mut().for_each(|sample| *sample = self.step(*sample, state));
        *state = state.map(flushed);
    }

    pub fn run(&self, state: &mut BiquadState, samples: &mut [f64]) {
        let (runs, rest) = samples.as_chunks_mut();
        dispatch!(Level::new(), simd => self.run_on(simd, state, runs));
        self.run_singly(state, rest);
    }

    /// A run's outputs and last state are sums of what each of its inputs and first states gives alone.
    #[inline(always)]
    fn run_on<S: Simd>(&self, simd: S, state: &mut BiquadState, runs: &mut [[f64; RUN]]) {
        let (mut impulse, mut left) = ([0.0; 2 * RUN], [[0.0; 2]; RUN]);
        let (mut struck, mut kept, mut rings) =
            ([0.0; 2], [[1.0, 0.0], [0.0, 1.0]], [[0.0; RUN]; 2]);
        for n in 0..RUN {
            impulse[RUN + n] = self.step(f64::from(n == 0), &mut struck);
            left[RUN - 1 - n] = struck;
            (0..2).for_each(|k| rings[k][n] = self.step(0.0, &mut kept[k]));
        }
        let (wide, pair) = (|all: &[f64]| f64x8::from_slice(simd, &all[..RUN]), f64x2::from_slice);
        let mut now = pair(simd, state);
        for run in runs {
            let (mut outputs, mut next) = (f64x8::splat(simd, 0.0), f64x2::splat(simd, 0.0));
            for n in 0..RUN {
                outputs = wide(&impulse[RUN - n..]).mul_add(run[n], outputs);
                next = pair(simd, &left[n]).mul_add(run[n], next);
            }
            for k in 0..2 {
                outputs = wide(&rings[k]).mul_add(now[k], outputs);
                next = pair(simd, &kept[k]).mul_add(now[k], next);
            }
            outputs.store_slice(run);
            now = next;
        }
        now.store_slice(state);
    }
}

pub(crate) fn flushed(value: f64) -> f64 {
    if value.abs() > NEGLIGIBLE { value } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_the_difference_equation_wherever_the_sound_is_cut() {
        let (zeros, poles) = ([0.9, -1.7, 0.85], [-1.99, 0.990_025]);
        let mut random = fastrand::Rng::with_seed(1);
        let input: Vec<f64> =
            (0..1000).map(|n| if n < 2 { 0.0 } else { random.f64() - 0.5 }).collect();
        let mut plain = vec![0.0; input.len()];
        for n in 2..input.len() {
            let fed: f64 = (0..3).map(|k| zeros[k] * input[n - k]).sum();
            plain[n] = fed - poles[0] * plain[n - 1] - poles[1] * plain[n - 2];
        }
        for length in [1, 8, 13, 192] {
            let (mut output, mut state) = (input.clone(), [0.0; 2]);
            output
                .chunks_mut(length)
                .for_each(|it| Biquad::direct(zeros, poles).run(&mut state, it));
            assert!(output.iter().zip(&plain).all(|(a, b)| (a - b).abs() < 1e-8), "{length}");
        }
    }
}
