//! The linear algebra of declip and declick. It is in `f64`, because speech spans 90 dB from bass to treble.

use std::array::from_fn;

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

/// A positive definite system of equations whose matrix is zero away from its diagonal.
pub(super) struct Banded {
    /// Each row from the diagonal on, and zeros up to the stride.
    rows: Vec<f64>,
    stride: usize,
    lengths: Vec<usize>,
}

impl Banded {
    pub fn new(most_rows: usize, longest_row: usize) -> Self {
        let stride = longest_row + 4;
        Self { rows: vec![0.0; most_rows * stride], stride, lengths: Vec::with_capacity(most_rows) }
    }

    pub fn clear(&mut self) {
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
        eliminate(&mut self.rows, self.stride, &self.lengths, values)
    }
}

#[multiversion(targets = "simd")]
fn eliminate(rows: &mut [f64], stride: usize, lengths: &[usize], values: &mut [f64]) -> bool {
    for (index, &length) in lengths.iter().enumerate() {
        let (pivot_row, below) = rows[index * stride..].split_at_mut(stride);
        if pivot_row[0] <= 0.0 {
            return false;
        }
        let scale = pivot_row[0].recip();
        for (offset, row) in (1..length).zip(below.chunks_exact_mut(stride)) {
            let factor = scale * pivot_row[offset];
            let sources = pivot_row[offset..length + 3].as_chunks::<4>().0;
            for (target, source) in row.as_chunks_mut::<4>().0.iter_mut().zip(sources) {
                *target = from_fn(|lane| target[lane] - factor * source[lane]);
            }
            values[index + offset] -= factor * values[index];
        }
    }
    for (index, &length) in lengths.iter().enumerate().rev() {
        let row = &rows[index * stride..][..length];
        values[index] = (values[index] - dot(&row[1..], &values[index + 1..])) / row[0];
    }
    values.iter().all(|value| value.is_finite())
}
