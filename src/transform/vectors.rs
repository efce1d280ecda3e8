//! The hottest passes in explicit vectors: the odd bins' two of [`fold`](super::fold), and a gain for each bin.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use num_complex::Complex;

use super::buffer::{flat, flat_mut};
use super::{Buffer, Sample, buffer_from};

/// The window's four quarters, the cosines and the sines.
const ROWS: usize = 6;

pub(super) struct VectorFold<T> {
    level: Level,
    /// A vector of each row, then the next of each, so that one pointer reads them all.
    table: Buffer<T>,
}

impl<T: Sample> VectorFold<T> {
    /// None unless the hop and a quarter of the window are whole vectors.
    pub fn new(hop: usize, window: &[T], cos: &[T], sin: &[T]) -> Option<Self> {
        fn lanes_of<T: Sample, S: Simd>(_: S) -> usize {
            T::Vector::<S>::LEN
        }
        let level = Level::new();
        let lanes = dispatch!(level, simd => lanes_of::<T, _>(simd));
        let vectors_at = |first: usize| {
            let rows = window.chunks(cos.len()).chain([cos, sin]);
            rows.flat_map(move |row| &row[first..first + lanes]).copied()
        };
        (hop.is_multiple_of(lanes) && cos.len().is_multiple_of(lanes)).then(|| Self {
            level,
            table: buffer_from((0..cos.len()).step_by(lanes).flat_map(vectors_at)),
        })
    }

    /// `start` is a whole number of hops.
    pub fn fold(&self, ring: &[T], start: usize, packed: &mut [Complex<T>]) {
        dispatch!(self.level, simd => self.fold_on(simd, ring, start, flat_mut(packed)));
    }

    pub fn unfold(&self, packed: &[Complex<T>], ring: &mut [T], start: usize) {
        dispatch!(self.level, simd => self.unfold_on(simd, flat(packed), ring, start));
    }

    #[inline(always)]
    fn fold_on<S: Simd>(&self, simd: S, ring: &[T], start: usize, packed: &mut [T]) {
        let (lanes, quarter) = (T::Vector::<S>::LEN, ring.len() / 4);
        let (front, back) = ring.split_at(2 * quarter);
        let ((a, b), (c, d)) = (front.split_at(quarter), back.split_at(quarter));
        let (mut quarters, mut offset) = rotated([a, b, c, d], start, quarter);
        let mut done = 0;
        while done < quarter {
            let [x0, x1, x2, x3] = quarters;
            let rows = self.table[ROWS * done..].chunks_exact(ROWS * lanes);
            let pairs = packed[2 * done..].chunks_exact_mut(2 * lanes);
            let first_half = x0[offset..].chunks_exact(lanes).zip(x1[offset..].chunks_exact(lanes));
            let second_half =
                x2[offset..].chunks_exact(lanes).zip(x3[offset..].chunks_exact(lanes));
            for (((rows, pairs), (x0, x1)), (x2, x3)) in
                rows.zip(pairs).zip(first_half).zip(second_half)
            {
                let [w0, w1, w2, w3, cos, sin] = load_rows(simd, rows);
                let re = T::load_vector(simd, x0).mul_sub(w0, T::load_vector(simd, x2) * w2);
                let im = T::load_vector(simd, x3).mul_sub(w3, T::load_vector(simd, x1) * w1);
                let (low, high) = re.mul_add(cos, im * sin).interleave(im.mul_sub(cos, re * sin));
                T::store_vector::<S>(low, &mut pairs[..lanes]);
                T::store_vector::<S>(high, &mut pairs[lanes..]);
            }
            done += quarter - std::mem::take(&mut offset);
            quarters = [x1, x2, x3, x0];
        }
    }

    #[inline(always)]
    fn unfold_on<S: Simd>(&self, simd: S, packed: &[T], ring: &mut [T], start: usize) {
        let (lanes, quarter) = (T::Vector::<S>::LEN, ring.len() / 4);
        let (front, back) = ring.split_at_mut(2 * quarter);
        let ((a, b), (c, d)) = (front.split_at_mut(quarter), back.split_at_mut(quarter));
        let (mut quarters, mut offset) = rotated([a, b, c, d], start, quarter);
        let mut done = 0;
        while done < quarter {
            let [y0, y1, y2, y3] = quarters;
            let rows = self.table[ROWS * done..].chunks_exact(ROWS * lanes);
            let pairs = packed[2 * done..].chunks_exact(2 * lanes);
            let first_half =
                y0[offset..].chunks_exact_mut(lanes).zip(y1[offset..].chunks_exact_mut(lanes));
            let second_half =
                y2[offset..].chunks_exact_mut(lanes).zip(y3[offset..].chunks_exact_mut(lanes));
            for (((rows, pairs), (y0, y1)), (y2, y3)) in
                rows.zip(pairs).zip(first_half).zip(second_half)
            {
                let [w0, w1, w2, w3, cos, sin] = load_rows(simd, rows);
                let (low, high) = pairs.split_at(lanes);
                let (a, b) = T::load_vector(simd, low).deinterleave(T::load_vector(simd, high));
                let (re, im) = (a.mul_sub(cos, b * sin), b.mul_add(cos, a * sin));
                for (part, weight, sums) in
                    [(re, w0, y0), (-im, w1, y1), (-re, w2, y2), (im, w3, y3)]
                {
                    T::store_vector::<S>(part.mul_add(weight, T::load_vector(simd, sums)), sums);
                }
            }
            done += quarter - std::mem::take(&mut offset);
            quarters = [y1, y2, y3, y0];
        }
    }
}

/// Multiplies as many bins as there are gains.
pub(crate) fn scale_bins<T: Sample>(bins: &mut [Complex<T>], gains: &[T]) {
    #[inline(always)]
    fn scale_on<T: Sample, S: Simd>(simd: S, bins: &mut [Complex<T>], gains: &[T]) {
        let lanes = T::Vector::<S>::LEN;
        let whole = bins.len().min(gains.len()) / lanes * lanes;
        for (pairs, gains) in
            flat_mut(bins).chunks_exact_mut(2 * lanes).zip(gains.chunks_exact(lanes))
        {
            let (gains, (low, high)) = (T::load_vector(simd, gains), pairs.split_at_mut(lanes));
            let doubled = gains.interleave(gains);
            T::store_vector::<S>(T::load_vector(simd, low) * doubled.0, low);
            T::store_vector::<S>(T::load_vector(simd, high) * doubled.1, high);
        }
        bins[whole..].iter_mut().zip(&gains[whole..]).for_each(|(bin, &gain)| *bin *= gain);
    }
    dispatch!(Level::new(), simd => scale_on(simd, bins, gains));
}

#[inline(always)]
fn load_rows<T: Sample, S: Simd>(simd: S, rows: &[T]) -> [T::Vector<S>; ROWS] {
    let lanes = T::Vector::<S>::LEN;
    let mut vectors = [T::load_vector(simd, &rows[..lanes]); ROWS];
    for row in 1..ROWS {
        vectors[row] = T::load_vector(simd, &rows[row * lanes..][..lanes]);
    }
    vectors
}

/// A ring's quarters from the one that holds `start`, and where that lies in it.
#[inline(always)]
fn rotated<V>([a, b, c, d]: [V; 4], start: usize, quarter: usize) -> ([V; 4], usize) {
    let ([a, b, c, d], start) = if start >= 2 * quarter {
        ([c, d, a, b], start - 2 * quarter)
    } else {
        ([a, b, c, d], start)
    };
    if start >= quarter { ([b, c, d, a], start - quarter) } else { ([a, b, c, d], start) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::transform::fold::{fold_odd, unfold_odd};

    #[test]
    fn both_passes_match_the_plain_ones_from_every_start() {
        let mut random = fastrand::Rng::with_seed(2);
        let [ring, window, cos, sin] =
            [192, 192, 48, 48].map(|count| (0..count).map(|_| random.f32()).collect::<Vec<_>>());
        let vectors = VectorFold::new(16, &window, &cos, &sin).unwrap();
        let is_near = |a: &[f32], b: &[f32]| a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-6);
        for start in (0..192).step_by(16) {
            let (mut plain, mut packed) = ([Complex::ZERO; 48], [Complex::ZERO; 48]);
            fold_odd(&ring, start, &window, &cos, &sin, &mut plain);
            vectors.fold(&ring, start, &mut packed);
            assert!(is_near(flat(&packed), flat(&plain)), "{start}");
            let (mut plain_sums, mut sums) = (ring.clone(), ring.clone());
            unfold_odd(&plain, &window, &cos, &sin, &mut plain_sums, start);
            vectors.unfold(&plain, &mut sums, start);
            assert!(is_near(&sums, &plain_sums), "{start}");
        }
    }
}
