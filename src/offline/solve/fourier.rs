//! Solving in the eigenvector basis, where each system has one a and one |b|.
//!
//! In Type III with an odd number of hops in half a window, b alternates in sign along a system. Negating
//! the right unknowns makes it constant again. Around a ring, one negated coupling can be left over; the
//! eigenvectors of that system are the Fourier vectors half a bin higher.

use super::super::dft::{Dft, phasor};
use super::{Matrix, System};
use crate::Complex;

pub(super) fn solve(matrix: &Matrix, values: &mut [f64]) {
    let mut ring: Option<Ring> = None;
    let mut line = Vec::new();
    for system in matrix.systems() {
        let (a, b) = system.entries(0);
        let signs = signs_that_make_constant(system);
        line.clear();
        line.extend((0..system.len).map(|row| signs[row] * values[system.sample(row)]));

        let periodic = matrix.inverse.is_periodic();
        let ring_len = if periodic { system.len } else { 2 * (system.len + 1) };
        // Systems come in at most two lengths, the longer ones first.
        ring.take_if(|ring| ring.dft.values.len() != ring_len);
        let ring = ring.get_or_insert_with(|| Ring::new(ring_len));
        if periodic {
            ring.solve_circulant(&mut line, a, b, signs[system.len] < 0.0);
        } else {
            ring.solve_toeplitz(&mut line, a, b);
        }
        for (row, (value, sign)) in line.iter().zip(signs).enumerate() {
            values[system.sample(row)] = sign * value;
        }
    }
}

/// One sign for each row, and one more for the first row as it is met again around a ring.
fn signs_that_make_constant(system: System) -> Vec<f64> {
    let first = system.entries(0).1;
    let mut signs = vec![1.0; system.len + 1];
    for row in 0..system.len {
        signs[row + 1] =
            if system.entries(row).1 * first >= 0.0 { signs[row] } else { -signs[row] };
    }
    signs
}

struct Ring {
    dft: Dft<f64>,
    /// exp(−πi·k/len) for k below 2·len.
    half_steps: Vec<Complex<f64>>,
}

impl Ring {
    fn new(len: usize) -> Self {
        let half_steps = (0..2 * len).map(|k| phasor(k as f64 / (2 * len) as f64, 1.0)).collect();
        Self { dft: Dft::new(len), half_steps }
    }

    fn solve_circulant(&mut self, line: &mut [f64], a: f64, b: f64, negated_corner: bool) {
        let shift = usize::from(negated_corner);
        self.dft.load(line.iter().enumerate().map(|(row, y)| self.half_steps[row * shift] * y));
        self.dft.forward();
        let len = line.len() as f64;
        for (bin, value) in self.dft.values.iter_mut().enumerate() {
            *value /= len * (a + 2.0 * b * self.half_steps[2 * bin + shift].re);
        }
        self.dft.inverse();
        for (row, x) in line.iter_mut().enumerate() {
            *x = (self.dft.values[row] * self.half_steps[row * shift].conj()).re;
        }
    }

    fn solve_toeplitz(&mut self, line: &mut [f64], a: f64, b: f64) {
        self.sine_transform(line);
        // Two sine transforms scale by (rows + 1) / 2.
        let scale = (line.len() + 1) as f64 / 2.0;
        for (index, value) in line.iter_mut().enumerate() {
            *value /= scale * (a + 2.0 * b * self.half_steps[2 * (index + 1)].re);
        }
        self.sine_transform(line);
    }

    /// DST-I: the sines are the imaginary part of a DFT of twice the length.
    fn sine_transform(&mut self, line: &mut [f64]) {
        self.dft.load([0.0].iter().chain(&*line).map(Complex::from));
        self.dft.forward();
        line.iter_mut().zip(&self.dft.values[1..]).for_each(|(value, bin)| *value = -bin.im);
    }
}
