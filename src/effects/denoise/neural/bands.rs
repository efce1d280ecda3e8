//! The network's bands, and the way between them and a frame's bins. They are set in hertz, so that one model
//! serves every rate and mode. training/frames.py agrees.

use std::ops::Range;

use crate::effects::grid::Grid;
use crate::transform::Buffer;

pub(super) const BANDS: usize = 64;
pub(super) type PerBand = [f32; BANDS];

/// Bins that are worked on as one vector.
const RUN: usize = 8;
/// The bins' spacing in `voice` mode.
const UNIT_HZ: f32 = 62.5;
/// Runs of bands: how many, and their width in units. Harmonics are resolved up to 2 kHz, and the last ends at 16 kHz.
const WIDTHS: [(usize, u8); 10] =
    [(32, 1), (8, 2), (8, 3), (5, 4), (6, 6), (1, 16), (1, 20), (1, 24), (1, 32), (1, 36)];

pub(super) struct Bands {
    /// The bins that overlap each band, and their weights in its mean, one band after the other.
    members: Vec<Range<usize>>,
    weights: Vec<f32>,
    bins: usize,
    /// For each run of bins: the bands that reach it, and each one's weights in those bins.
    reaching: Vec<Range<usize>>,
    shares: Vec<[f32; RUN]>,
}

impl Bands {
    pub fn new(grid: &Grid) -> Self {
        let mut edges_hz = vec![0.0];
        for width in WIDTHS.iter().flat_map(|&(count, width)| std::iter::repeat_n(width, count)) {
            edges_hz.push(edges_hz[edges_hz.len() - 1] + UNIT_HZ * f32::from(width));
        }
        let bins_to = |hz: f32| ((hz / grid.step_hz).ceil() as usize).min(grid.bins());
        let (mut members, mut weights) = (Vec::new(), Vec::new());
        for band in edges_hz.windows(2) {
            let bins = ((band[0] / grid.step_hz) as usize).min(grid.bins())..bins_to(band[1]);
            let overlap_hz = |k: usize| {
                ((k + 1) as f32 * grid.step_hz).min(band[1])
                    - (k as f32 * grid.step_hz).max(band[0])
            };
            weights.extend(bins.clone().map(|k| overlap_hz(k).max(0.0) / (band[1] - band[0])));
            members.push(bins);
        }

        let centres_hz: Vec<_> =
            edges_hz.windows(2).map(|band| 0.5 * (band[0] + band[1])).collect();
        let places_per_bin = ((grid.step_hz / UNIT_HZ).round() as usize).max(1);
        let place = |index: usize| {
            let hz = (index as f32 + 0.5) * grid.step_hz / places_per_bin as f32;
            let below = centres_hz.partition_point(|&centre| centre <= hz).clamp(1, BANDS - 1) - 1;
            let share = (hz - centres_hz[below]) / (centres_hz[below + 1] - centres_hz[below]);
            (below, share.clamp(0.0, 1.0))
        };
        let bins = bins_to(edges_hz[BANDS]);
        let (mut reaching, mut shares) = (Vec::new(), Vec::new());
        for first in (0..bins).step_by(RUN) {
            let places = first * places_per_bin..bins.min(first + RUN) * places_per_bin;
            let bands = place(places.start).0..place(places.end - 1).0 + 2;
            let mut run = [[0.0; RUN]; BANDS];
            for index in places {
                let ((below, share), lane) = (place(index), index / places_per_bin - first);
                run[below][lane] += (1.0 - share) / places_per_bin as f32;
                run[below + 1][lane] += share / places_per_bin as f32;
            }
            shares.extend_from_slice(&run[bands.clone()]);
            reaching.push(bands);
        }
        Self { members, weights, bins, reaching, shares }
    }

    /// How many of the lowest bins the bands cover.
    pub fn bins(&self) -> usize {
        self.bins
    }

    /// The bins of the highest band.
    pub fn top_bins(&self) -> Range<usize> {
        self.members[BANDS - 1].clone()
    }

    /// Each band's means of several values that every bin has.
    #[inline(always)]
    pub fn pool<const N: usize>(
        &self,
        per_bin: &[[f32; N]],
        mut store: impl FnMut(usize, [f32; N]),
    ) {
        let mut weights = self.weights.iter();
        for (band, members) in self.members.iter().enumerate() {
            let mut sums = [0.0; N];
            for (values, weight) in per_bin[members.clone()].iter().zip(&mut weights) {
                sums = std::array::from_fn(|lane| sums[lane] + weight * values[lane]);
            }
            store(band, sums);
        }
    }

    /// Straight lines between the bands' centres, averaged over a bin that spans several.
    #[inline(always)]
    pub fn spread<const N: usize>(&self, per_band: [&PerBand; N], per_bin: &mut [Buffer<f32>]) {
        let mut shares = self.shares.iter();
        for (run, bands) in self.reaching.iter().enumerate() {
            let mut sums = [[0.0; RUN]; N];
            for (band, shares) in bands.clone().zip(&mut shares) {
                for (sums, values) in sums.iter_mut().zip(per_band) {
                    let value = values[band % BANDS];
                    (0..RUN).for_each(|lane| sums[lane] += value * shares[lane]);
                }
            }
            for (per_bin, sums) in per_bin.iter_mut().zip(sums) {
                per_bin.as_chunks_mut().0[run] = sums;
            }
        }
    }

    /// The length that [`spread`](Self::spread) writes: the bins, and the rest of their last run.
    pub fn spread_length(&self) -> usize {
        self.reaching.len() * RUN
    }
}
