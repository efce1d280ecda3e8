//! What the steps of one frame share.

use super::eq::Equalizer;
use super::gains::PendingGains;
use super::grid::Grid;
use super::ramps::Ramps;
use super::sample_effect::Readings;
use crate::stream::Frame;
use crate::transform::{Buffer, Planes, Sample};

/// What stays the same for all steps of one frame.
pub(super) struct Context<'a> {
    pub grid: &'a Grid,
    pub controls: &'a Ramps,
    pub profile: Option<&'a Planes<f32>>,
    /// Whether the frame follows from the stream's samples until the equaliser.
    pub can_recurse: bool,
    pub is_watched: bool,
}

/// What the frame is still owed. Steps add to it, and the frame is touched as seldom as can be.
pub(super) struct Work {
    pub pending: PendingGains,
    pub equalizer: Equalizer,
    pub offsets: Vec<f32>,
    /// What the steps have reported of this frame.
    pub readings: Readings,
    pub bypass_share: f32,
    /// While the spectrum is watched: the product of the gain steps' gains, averaged over the channels.
    pub reactive_gain: Buffer<f32>,
}

impl Work {
    pub fn new(grid: &Grid) -> Self {
        Self {
            pending: PendingGains::new(grid),
            equalizer: Equalizer::new(grid),
            offsets: vec![0.0; grid.channels()],
            readings: Readings::default(),
            bypass_share: 0.0,
            reactive_gain: grid.buffer(),
        }
    }

    /// Must come before any gain is applied. Only the first call for a frame does anything.
    pub fn add_bass<T: Sample>(&mut self, frame: &mut Frame<T>) {
        if self.equalizer.has_recursive_part() {
            self.equalizer.apply_recursive(frame);
            self.pending.forget_power();
        }
    }

    /// Gives the frame all that it is owed.
    pub fn settle<T: Sample>(&mut self, grid: &Grid, frame: &mut Frame<T>) {
        self.add_bass(frame);
        self.pending.apply(grid, frame);
    }
}
