//! The first half of the network, apart from the effects, so that it can run ahead of them or on another core.
//!
//! It analyses the samples for itself, so it does a little more work than it saves. The output is the same, bit for bit.

use num_complex::Complex;

use super::denoise::{Activity, EncodedFrames, Encoder};
use super::grid::{Grid, narrow};
use super::offset::Offset;
use super::ramps::Ramps;
use super::routing::mix_pair;
use crate::settings::{Control, Group, Route, Settings};
use crate::stream::{Analyzer, StreamConfig};
use crate::transform::{Buffer, Planes, Sample};

pub(crate) struct NetworkAhead<T: Sample> {
    analyzer: Analyzer<T>,
    pub grid: Grid,
    controls: Ramps,
    route: Route,
    offset: Offset,
    encoder: Encoder,
    bins: Planes<Complex<f32>>,
    power: Planes<f32>,
}

impl<T: Sample> NetworkAhead<T> {
    /// For settings with which the network runs.
    pub fn new(config: &StreamConfig, settings: &Settings) -> Option<Self> {
        let grid = Grid::new(config);
        let is_denoising = settings.is_on(Control::DenoiseEnabled);
        let route = if is_denoising { settings.route(Group::Denoise) } else { Route::All };
        let route = route.within(grid.channels())?;
        let channels = if route == Route::All { grid.channels() } else { 1 };
        Some(Self {
            analyzer: Analyzer::new(&config.with_sidechain(0).ok()?),
            controls: Ramps::new(&grid, settings),
            route,
            offset: Offset::new(&grid),
            encoder: Encoder::new(&grid)?,
            bins: Planes::new(channels, grid.bins()),
            power: Planes::new(channels, grid.bins()),
            grid,
        })
    }

    /// Encodes the frames that a block completes, and tells each one's index, activity and power.
    pub fn encode(
        &mut self,
        block: &[impl AsRef<[T]>],
        mut on_frame: impl FnMut(u64, Activity, &[Buffer<f32>]),
    ) -> EncodedFrames {
        let Self { analyzer, grid, controls, route, offset, encoder, bins, power } = self;
        let samples = block.first().map_or(0, |samples| samples.as_ref().len());
        let mut encoded = encoder.room_for(samples / grid.config.transform().hop() + 1);
        analyzer.push(block, |frame| {
            if offset.follow(grid, controls, frame) {
                offset.remove(frame);
            }
            if let Some((weights, _)) = route.weights() {
                mix_pair([frame.channel(0), frame.channel(1)], weights, &mut bins[0]);
                grid.measure(&bins[0], frame.bin_grid(), &mut power[0]);
            } else {
                bins.iter_mut()
                    .enumerate()
                    .for_each(|(index, bins)| narrow(frame.channel(index), bins));
                grid.measure_frame(frame, power);
            }
            on_frame(frame.index(), encoder.read(bins, power, &mut encoded), power);
        });
        encoded
    }
}
