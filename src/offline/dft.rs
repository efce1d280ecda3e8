//! Small pieces of Fourier arithmetic.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::{Fft, FftDirection};

use crate::transform::plan_complex_fft;
use crate::{Complex, Sample};

/// exp(−2πi·`cycles_per_step`·`steps`), as accurate after an hour of samples as after one.
pub(super) fn phasor(cycles_per_step: f64, steps: f64) -> Complex<f64> {
    let cycles = cycles_per_step * steps;
    let rounding = cycles_per_step.mul_add(steps, -cycles);
    Complex::cis(-TAU * (cycles - cycles.round() + rounding))
}

/// A complex FFT of any length with its own buffers. Neither direction is normalised.
pub(super) struct Dft<T> {
    pub values: Vec<Complex<T>>,
    forward: Arc<dyn Fft<T>>,
    inverse: Arc<dyn Fft<T>>,
    scratch: Vec<Complex<T>>,
}

impl<T: Sample> Dft<T> {
    pub fn new(len: usize) -> Self {
        let forward = plan_complex_fft(len, FftDirection::Forward);
        let inverse = plan_complex_fft(len, FftDirection::Inverse);
        let scratch_len = forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
        Self {
            values: vec![Complex::default(); len],
            forward,
            inverse,
            scratch: vec![Complex::default(); scratch_len],
        }
    }

    /// Fills the buffer from the front, and with zeros after that.
    pub fn load(&mut self, values: impl IntoIterator<Item = Complex<T>>) {
        let padded = values.into_iter().chain(std::iter::repeat(Complex::default()));
        self.values.iter_mut().zip(padded).for_each(|(slot, value)| *slot = value);
    }

    pub fn forward(&mut self) {
        self.forward.process_with_scratch(&mut self.values, &mut self.scratch);
    }

    pub fn inverse(&mut self) {
        self.inverse.process_with_scratch(&mut self.values, &mut self.scratch);
    }
}
