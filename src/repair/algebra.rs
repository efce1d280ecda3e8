//! The linear algebra of declip and declick. It is in `f64`, because speech spans 90 dB from bass to treble.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use multiversion::multiversion;

/// The sum of products over the length of `a`, in an order that vectorises.
#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) =
        (a.as_chunks::<8>(), b[..a.len()].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        sums = from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let halves: [f64; 4] = from_fn(|lane| sums[lane] + sums[lane + 4]);
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (halves[0] + halves[2]) + (halves[1] + halves[3]) + rest
}

/// The products of `a` with `b` from each of its first `N` places on. None of them waits for another.
#[inline(always)]
pub(super) fn dots<const N: usize>(a: &[f64], b: &[f64]) -> [f64; N] {
    #[inline(always)]
    fn on<S: Simd, const N: usize>(simd: S, a: &[f64], b: &[f64]) -> [f64; N] {
        let ((chunks, rest), mut sums) = (a.as_chunks::<8>(), [f64x8::splat(simd, 0.0); N]);
        for (a, b) in chunks.iter().zip(b.windows(7 + N).step_by(8)) {
            for (lag, sum) in sums.iter_mut().enumerate() {
                *sum = f64x8::from_slice(simd, a)
                    .mul_add(f64x8::from_slice(simd, &b[lag..][..8]), *sum);
            }
        }
        let mut totals = [0.0; N];
        for (lag, total) in totals.iter_mut().enumerate() {
            *total = sums[lag].reduce_sum() + dot(rest, &b[8 * chunks.len() + lag..]);
        }
        totals
    }
    dispatch!(Level::new(), simd => on(simd, a, b))
}

/// `output[n]` becomes the sum of `taps[k] * signal[n + k]`.
#[multiversion(targets = "simd")]
pub(super) fn correlate(signal: &[f64], taps: &[f64], output: &mut [f64]) {
    let done = correlate_chunks::<16>(signal, taps, output);
    let done = done + correlate_chunks::<4>(&signal[done..], taps, &mut output[done..]);
    output.iter_mut().enumerate().skip(done).for_each(|(n, sum)| *sum = dot(taps, &signal[n..]));
}

/// Gives how much of the output whole chunks have filled.
#[inline(always)]
fn correlate_chunks<const LANES: usize>(signal: &[f64], taps: &[f64], output: &mut [f64]) -> usize {
    let chunks = output.as_chunks_mut::<LANES>().0;
    for (index, chunk) in chunks.iter_mut().enumerate() {
        let mut sums = [0.0; LANES];
        for (tap, samples) in taps.iter().zip(signal[index * LANES..].array_windows::<LANES>()) {
            sums = from_fn(|lane| sums[lane] + tap * samples[lane]);
        }
        *chunk = sums;
    }
    chunks.len() * LANES
}

/// How far the values reach above zero, and below.
#[multiversion(targets = "simd")]
pub(super) fn extremes(values: &[f64]) -> [f64; 2] {
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let (chunks, rest) = values.as_chunks::<8>();
    let (mut above, mut below) = ([0.0; 8], [0.0; 8]);
    for chunk in chunks {
        above = from_fn(|lane| larger(chunk[lane], above[lane]));
        below = from_fn(|lane| larger(-chunk[lane], below[lane]));
    }
    let ends = [above, below].map(|lanes| lanes.into_iter().fold(0.0, larger));
    rest.iter().fold(ends, |[above, below], &value| [larger(value, above), larger(-value, below)])
}

/// The largest magnitude.
pub(super) fn peak(values: &[f64]) -> f64 {
    let [above, below] = extremes(values);
    above.max(below)
}

/// The entries of a row that are eliminated at once.
const LANES: usize = 16;

/// A positive definite system of equations whose matrix is zero away from its diagonal.
pub(super) struct Banded {
    /// Each row from the diagonal on, and zeros up to the stride.
    rows: Vec<f64>,
    stride: usize,
    lengths: Vec<usize>,
    /// For each row: its diagonal's reciprocal, and its share in the row at hand.
    scales: Vec<f64>,
    factors: Vec<f64>,
}

impl Banded {
    pub fn new(most_rows: usize, longest_row: usize) -> Self {
        let stride = longest_row + LANES;
        Self {
            rows: vec![0.0; most_rows * stride],
            stride,
            lengths: Vec::with_capacity(most_rows),
            scales: vec![0.0; most_rows],
            factors: vec![0.0; most_rows],
        }
    }

    /// `longest_row` is at most that for which it was made.
    pub fn clear(&mut self, longest_row: usize) {
        self.stride = longest_row + LANES;
        self.lengths.clear();
    }

    /// Adds a row of zeros, from the diagonal on. It may not end before the row above does.
    pub fn add_row(&mut self, length: usize) -> &mut [f64] {
        let row = &mut self.rows[self.lengths.len() * self.stride..][..self.stride];
        self.lengths.push(length);
        row.fill(0.0);
        &mut row[..length]
    }

    /// Replaces the right side with the solution, and uses the matrix up. False if rounding has made that singular.
    pub fn solve(&mut self, values: &mut [f64]) -> bool {
        dispatch!(Level::new(), simd => self.solve_on(simd, values))
    }

    /// Each row gathers what the rows above take from it, so that its sums stay in registers.
    #[inline(always)]
    fn solve_on<S: Simd>(&mut self, simd: S, values: &mut [f64]) -> bool {
        let Self { rows, stride, lengths, scales, factors } = self;
        let (stride, mut first) = (*stride, 0);
        for (index, &length) in lengths.iter().enumerate() {
            let (above, row) = rows.split_at_mut(index * stride);
            // An earlier row, from this one's diagonal on.
            let from_here = |k: usize| &above[k * (stride - 1) + index..];
            while first + lengths[first] <= index {
                first += 1;
            }
            (first..index).for_each(|k| factors[k] = -scales[k] * from_here(k)[0]);
            values[index] += dot(&factors[first..index], &values[first..]);
            let mut reaching = first;
            for (start, row) in (0..length).step_by(LANES).zip(row.as_chunks_mut::<LANES>().0) {
                while reaching + lengths[reaching] <= index + start {
                    reaching += 1;
                }
                let halves = |all: &[f64]| {
                    [f64x8::from_slice(simd, &all[..8]), f64x8::from_slice(simd, &all[8..LANES])]
                };
                let mut sums = halves(row);
                for (k, &factor) in (reaching..index).zip(&factors[reaching..]) {
                    let [low, high] = halves(&from_here(k)[start..][..LANES]);
                    sums = [low.mul_add(factor, sums[0]), high.mul_add(factor, sums[1])];
                }
                sums[0].store_slice(&mut row[..8]);
                sums[1].store_slice(&mut row[8..]);
            }
            if row[0] <= 0.0 {
                return false;
            }
            scales[index] = row[0].recip();
        }
        for (index, &length) in lengths.iter().enumerate().rev() {
            let row = &rows[index * stride..][1..length];
            values[index] = (values[index] - dot(row, &values[index + 1..])) * scales[index];
        }
        values.iter().all(|value| value.is_finite())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solver_undoes_a_dense_product_whatever_the_rows_lengths() {
        const SIZE: usize = 90;
        let (mut random, mut system) = (fastrand::Rng::with_seed(1), Banded::new(SIZE, 49));
        for longest in [49, 1, 15, 16, 17, 33] {
            system.clear(longest);
            let (mut dense, mut end) = (vec![[0.0; SIZE]; SIZE], 0);
            for (first, row) in dense.iter_mut().enumerate() {
                end = end.max(first + random.usize(1..=longest)).min(SIZE);
                for (k, entry) in (first..).zip(system.add_row(end - first)) {
                    *entry = if k == first { longest as f64 } else { random.f64() - 0.5 };
                    row[k] = *entry;
                }
            }
            let wanted: [f64; SIZE] = from_fn(|_| random.f64());
            let mut values: [f64; SIZE] =
                from_fn(|n| (0..SIZE).map(|k| dense[n.min(k)][n.max(k)] * wanted[k]).sum());
            assert!(system.solve(&mut values));
            assert!(values.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-12), "{longest}");
        }
    }
}
