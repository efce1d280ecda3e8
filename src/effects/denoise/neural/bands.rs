//! The network's bands, and the way between them and a frame's bins. They are set in hertz, so that one model
//! serves every rate and mode. training/frames.py agrees.

use std::ops::Range;

use crate::effects::grid::Grid;
use crate::effects::math::lerp;

pub(super) const BANDS: usize = 64;
pub(super) type PerBand = [f32; BANDS];

/// The bins' spacing in `voice` mode.
const UNIT_HZ: f32 = 62.5;
/// Runs of bands: how many, and their width in units. Harmonics are resolved up to 2 kHz, and the last ends at 16 kHz.
const WIDTHS: [(usize, u8); 10] =
    [(32, 1), (8, 2), (8, 3), (5, 4), (6, 6), (1, 16), (1, 20), (1, 24), (1, 32), (1, 36)];

pub(super) struct Bands {
    /// The bins that overlap each band, and their weights in its mean, one band after the other.
    members: Vec<Range<usize>>,
    weights: Vec<f32>,
    /// For each of some places in each bin: the band whose centre is below it, and the share of the next.
    places: Vec<(u8, f32)>,
    places_per_bin: usize,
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
            (below as u8, share.clamp(0.0, 1.0))
        };
        let places = (0..bins_to(edges_hz[BANDS]) * places_per_bin).map(place).collect();
        Self { members, weights, places, places_per_bin }
    }

    /// How many of the lowest bins the bands cover.
    pub fn bins(&self) -> usize {
        self.places.len() / self.places_per_bin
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
    pub fn spread(&self, per_band: &[[f32; 4]; BANDS], mut store: impl FnMut(usize, [f32; 4])) {
        let weight = 1.0 / self.places_per_bin as f32;
        for (bin, places) in self.places.chunks_exact(self.places_per_bin).enumerate() {
            let mut sums = [0.0; 4];
            for &(below, share) in places {
                let (low, high) = (
                    per_band[usize::from(below) % BANDS],
                    per_band[(usize::from(below) + 1) % BANDS],
                );
                sums = std::array::from_fn(|lane| {
                    sums[lane] + weight * lerp(low[lane], high[lane], share)
                });
            }
            store(bin, sums);
        }
    }
}
