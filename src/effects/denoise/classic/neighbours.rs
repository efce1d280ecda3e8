//! Sums, minima and maxima over neighbouring bins, in one vectorised pass each.

use multiversion::multiversion;

use crate::effects::grid::Grid;
use crate::effects::math::{max, min};
use crate::transform::{Buffer, zeroed};

/// The width of the stretch whose results stay in registers.
const LANES: usize = 16;

/// A copy of some per-bin values with mirrored margins, so that no loop has an edge case.
pub(super) struct Neighbours {
    padded: Buffer<f32>,
    margin: usize,
    bins: usize,
    /// How far apart two bins are whose noise is nearly independent.
    stride: usize,
}

impl Neighbours {
    pub fn new(grid: &Grid) -> Self {
        let margin = grid.bins().next_multiple_of(LANES);
        let padded = zeroed(3 * margin + LANES);
        Self { padded, margin, bins: grid.bins(), stride: 2 / grid.layout.step }
    }

    pub fn load(&mut self, values: &[f32]) -> &mut Self {
        self.values_mut().copy_from_slice(values);
        self
    }

    /// For writing the values in place.
    pub fn values_mut(&mut self) -> &mut [f32] {
        &mut self.padded[self.margin..][..self.bins]
    }

    /// Half of each bin, and a quarter of its neighbour on either side.
    pub fn smooth(&mut self, smoothed: &mut [f32]) {
        let stride = self.stride;
        three_taps(self.reaching(stride), stride, smoothed);
    }

    pub fn mean(&mut self, radius: usize, means: &mut [f32]) {
        let radius = radius.min(self.bins);
        let weight = 1.0 / (2 * radius + 1) as f32;
        slide(self.reaching(radius), radius, means, |a, b| a + b, |sum| sum * weight);
    }

    pub fn minimum(&mut self, radius: usize, minima: &mut [f32]) {
        let radius = radius.min(self.bins);
        slide(self.reaching(radius), radius, minima, min, |least| least);
    }

    pub fn maximum(&mut self, radius: usize, maxima: &mut [f32]) {
        let radius = radius.min(self.bins);
        slide(self.reaching(radius), radius, maxima, max, |most| most);
    }

    /// The values from `radius` bins before the first.
    fn reaching(&mut self, radius: usize) -> &[f32] {
        let (start, end) = (self.margin, self.margin + self.bins);
        for distance in 0..radius {
            self.padded[start - 1 - distance] = self.padded[start + distance];
            self.padded[end + distance] = self.padded[end - 1 - distance];
        }
        &self.padded[start - radius..]
    }
}

#[multiversion(targets = "simd")]
fn three_taps(padded: &[f32], stride: usize, smoothed: &mut [f32]) {
    let taps = padded.iter().zip(&padded[stride..]).zip(&padded[2 * stride..]);
    for (smoothed, ((below, own), above)) in smoothed.iter_mut().zip(taps) {
        *smoothed = 0.5 * own + 0.25 * (below + above);
    }
}

#[multiversion(targets = "simd")]
fn slide(
    padded: &[f32],
    radius: usize,
    results: &mut [f32],
    join: impl Fn(f32, f32) -> f32,
    finish: impl Fn(f32) -> f32,
) {
    let stretch_from = |start: usize| {
        let mut joined = [0.0; LANES];
        joined.copy_from_slice(&padded[start..][..LANES]);
        for shifted in padded[start + 1..][..2 * radius + LANES - 1].windows(LANES) {
            for lane in 0..LANES {
                joined[lane] = join(joined[lane], shifted[lane]);
            }
        }
        joined.map(&finish)
    };
    let (whole, rest) = results.as_chunks_mut::<LANES>();
    for (index, results) in whole.iter_mut().enumerate() {
        *results = stretch_from(index * LANES);
    }
    if !rest.is_empty() {
        rest.copy_from_slice(&stretch_from(whole.len() * LANES)[..rest.len()]);
    }
}
