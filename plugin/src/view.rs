//! How much of each axis the editor's picture shows.

use serde::{Deserialize, Serialize};

pub const ALL_HZ: [f32; 2] = [16.0, 24_000.0];
const NARROWEST_OCTAVES: f32 = 0.5;
pub const LEVEL_RANGES_DB: &[f32] = &[48.0, 72.0, 96.0, 120.0, 144.0];
pub const GAIN_RANGES_DB: &[f32] = &[3.0, 6.0, 12.0, 24.0, 60.0];
pub const REDUCTION_RANGES_DB: &[f32] = &[6.0, 12.0, 24.0, 48.0];
const LOWEST_DBFS: f32 = -144.0;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    pub hz: [f32; 2],
    /// The level at the highest grid line.
    pub top_dbfs: f32,
    /// From the highest grid line to the lowest.
    pub level_range_db: f32,
    /// The EQ's scale, to either side of 0 dB.
    pub gain_range_db: f32,
    pub reduction_range_db: f32,
}

impl Default for View {
    fn default() -> Self {
        Self {
            hz: ALL_HZ,
            top_dbfs: 0.0,
            level_range_db: 120.0,
            gain_range_db: 24.0,
            reduction_range_db: 24.0,
        }
    }
}

impl View {
    /// The nearest view that lies within the limits.
    pub fn limited(self) -> Self {
        let [floor, ceiling] = ALL_HZ.map(f32::log2);
        let [low, high] = self.hz.map(|hz| hz.clamp(1.0, 1e6).log2());
        let octaves = (high - low).clamp(NARROWEST_OCTAVES, ceiling - floor);
        let low = ((low + high - octaves) / 2.0).min(ceiling - octaves).max(floor);
        let level_range_db = step(LEVEL_RANGES_DB, self.level_range_db, 0);
        Self {
            hz: if octaves < ceiling - floor {
                [low, low + octaves].map(f32::exp2)
            } else {
                ALL_HZ
            },
            top_dbfs: self.top_dbfs.min(0.0).max(LOWEST_DBFS + level_range_db),
            level_range_db,
            gain_range_db: step(GAIN_RANGES_DB, self.gain_range_db, 0),
            reduction_range_db: step(REDUCTION_RANGES_DB, self.reduction_range_db, 0),
        }
    }

    /// Widens the frequency axis by a factor, and keeps `fixed_hz` where it is.
    pub fn zoom(&mut self, fixed_hz: f32, factor: f32) {
        let factor = factor.max(NARROWEST_OCTAVES / (self.hz[1] / self.hz[0]).log2());
        self.hz = self.hz.map(|hz| fixed_hz * (hz / fixed_hz).powf(factor));
    }
}

/// The range that lies some places further along a list than `range` does.
pub fn step(ranges: &[f32], range: f32, places: isize) -> f32 {
    let last = ranges.len() - 1;
    let place = ranges.partition_point(|&listed| listed < range).min(last);
    ranges[place.saturating_add_signed(places).min(last)]
}
