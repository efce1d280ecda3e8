//! Lets a second core share the neural denoiser's work on a file.

use std::sync::mpsc::{Sender, channel};

use num_complex::Complex;

use super::denoise::{Feed, Reader, Reading};
use super::grid::{Grid, narrow};
use super::offset::Offset;
use super::ramps::Ramps;
use crate::settings::{Control, DenoiseMethod, Group, Route, Settings};
use crate::stream::Analyzer;
use crate::transform::{Buffer, Sample, zeroed};

/// Runs the first half of a chain's network ahead of it. The output is the same, bit for bit.
///
/// It analyses the samples for itself, so it does a little more work than it saves the chain.
pub struct Scout<T: Sample> {
    analyzer: Analyzer<T>,
    grid: Grid,
    controls: Ramps,
    offset: Offset,
    reader: Reader,
    bins: Buffer<Complex<f32>>,
    power: Buffer<f32>,
    batches: Sender<Vec<Reading>>,
}

impl<T: Sample> Scout<T> {
    pub(super) fn new(grid: &Grid, settings: &Settings, has_profile: bool) -> Option<(Self, Feed)> {
        let has_work = settings.is_on(Control::DenoiseEnabled)
            && DenoiseMethod::in_effect(&grid.config, settings, has_profile)
                == DenoiseMethod::Neural
            && settings.route(Group::Denoise).within(grid.channels()) == Some(Route::All);
        if !has_work {
            return None;
        }
        let (batches, receiver) = channel();
        let scout = Self {
            analyzer: Analyzer::new(&grid.config.with_sidechain(0).ok()?),
            grid: grid.clone(),
            controls: Ramps::new(grid, settings),
            offset: Offset::new(grid),
            reader: Reader::new(grid)?,
            bins: zeroed(grid.bins()),
            power: grid.buffer(),
            batches,
        };
        Some((scout, Feed::new(receiver)))
    }

    /// Must be given every block before the chain's processor is.
    pub fn push(&mut self, block: &[impl AsRef<[T]>]) {
        let Self { analyzer, grid, controls, offset, reader, bins, power, batches } = self;
        let samples = block.first().map_or(0, |samples| samples.as_ref().len());
        let mut readings =
            Vec::with_capacity(reader.steps_in(samples / grid.config.transform().hop()));
        analyzer.push(block, |frame| {
            if offset.follow(grid, controls, frame) {
                offset.remove(frame);
            }
            for channel in 0..frame.channels() {
                narrow(frame.channel(channel), bins);
                grid.measure(frame.channel(channel), frame.bin_grid(), power);
                readings.extend(reader.read(channel, bins, power).cloned());
            }
        });
        // If the chain is gone, nobody needs them.
        let _ = batches.send(readings);
    }
}
