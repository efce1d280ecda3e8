//! Runs one [`Stage`] on a frame's power: fades it with its switch, routes it, and adds its gain to what is owed.

use multiversion::multiversion;
use num_complex::Complex;

use super::gains::multiply_bounded;
use super::grid::{Grid, narrow};
use super::ramps::Ramps;
use super::routing::{RouteFade, mix_pair};
use super::spectrum::mean_over_channels;
use super::stage::{Stage, StageInput};
use super::work::{Context, Work};
use crate::settings::Route;
use crate::stream::Frame;
use crate::transform::{Buffer, Planes, Sample};

pub(crate) struct GainStep<S: ?Sized> {
    pub stage: Box<S>,
    fade: RouteFade,
    is_running: bool,
    /// The bins that the stage acts on, if it asks for them or has a route.
    bins: Planes<Complex<f32>>,
    part_power: Planes<f32>,
    sidechain_power: Planes<f32>,
    gain: Planes<f32>,
    scratch: Buffer<f32>,
}

impl<S: Stage + ?Sized> GainStep<S> {
    pub fn new(grid: &Grid, stage: Box<S>) -> Self {
        Self {
            stage,
            fade: RouteFade::default(),
            is_running: false,
            bins: Planes::new(
                grid.channels() + grid.config.sidechain_channels(),
                grid.config.transform().bins(),
            ),
            part_power: grid.planes(),
            sidechain_power: grid.planes(),
            gain: grid.planes(),
            scratch: grid.buffer(),
        }
    }

    pub fn reset(&mut self) {
        self.is_running = false;
    }

    /// As [`Stage::keep_as_start`].
    pub fn keep_as_start(&mut self) -> bool {
        !self.is_running || self.stage.keep_as_start()
    }

    /// The stage, if it ran in the last frame.
    pub fn running(&self) -> Option<&S> {
        self.is_running.then_some(&self.stage)
    }

    pub(super) fn run<T: Sample>(
        &mut self,
        context: &Context,
        work: &mut Work,
        frame: &mut Frame<T>,
    ) {
        let &Context { grid, controls, profile, is_watched, .. } = context;
        let Some((route, amount)) = self.advance(grid, controls) else { return };
        let power = if let Some((weights, _)) = route.weights() {
            if work.pending.has_gain() {
                work.settle(grid, frame);
            }
            mix_pair([frame.channel(0), frame.channel(1)], weights, &mut self.bins[0]);
            // Every channel gets the part's power, so that linking them changes nothing.
            for power in self.part_power.iter_mut() {
                grid.measure(&self.bins[0][..frame.bins()], frame.bin_grid(), power);
            }
            &self.part_power
        } else {
            if self.stage.needs_bins(controls) {
                let sidechain = (0..frame.sidechain_channels()).map(|it| frame.sidechain(it));
                let all = (0..frame.channels()).map(|it| frame.channel(it)).chain(sidechain);
                all.zip(self.bins.iter_mut()).for_each(|(bins, narrowed)| narrow(bins, narrowed));
            }
            work.pending.power(grid, frame)
        };
        let listens = frame.sidechain_channels() > 0
            && self.stage.sidechain_switch().is_some_and(|key| controls.get(key) > 0.0);
        if listens {
            measure_sidechain(grid, frame, &mut self.sidechain_power, &mut self.scratch);
        }
        let sidechain_power = listens.then_some(&self.sidechain_power);
        let input = StageInput {
            grid,
            controls,
            route,
            bins: &self.bins,
            frame_grid: frame.bin_grid(),
            readings: &work.readings,
            bypass_share: work.bypass_share,
            power,
            sidechain_power,
            profile,
            is_watched,
        };
        self.stage.compute_gain(&input, &mut self.gain);
        self.stage.report(grid.channels(), &mut work.readings);

        if amount < 1.0 {
            self.gain.iter_mut().for_each(|gain| fade(gain, amount));
        }
        if route == Route::All {
            work.pending.multiply(self.gain.iter().map(Buffer::as_slice));
        } else {
            work.add_bass(frame);
            let gain = &self.gain[usize::from(route == Route::Right)];
            work.pending.apply_to_part(grid, route, gain, frame);
        }
        if is_watched {
            mean_over_channels(&self.gain, &mut self.scratch);
            multiply_bounded(&self.scratch, &mut work.reactive_gain, true);
        }
    }

    /// The stage's route and how much of it is heard, if it runs in this frame.
    fn advance(&mut self, grid: &Grid, controls: &Ramps) -> Option<(Route, f32)> {
        let amount = self.stage.amount(controls);
        let was_running = std::mem::replace(&mut self.is_running, amount > 0.0);
        if !self.is_running {
            return None;
        }
        let wanted = self.stage.route(controls);
        if !was_running {
            self.fade.jump(grid, wanted);
        }
        if self.fade.advance(grid, wanted) || !was_running {
            self.stage.reset();
        }
        self.fade.current().map(|(route, presence)| (route, amount * presence))
    }
}

/// A narrower sidechain is repeated over the main channels, and a wider one is averaged onto them.
pub(super) fn measure_sidechain<T: Sample>(
    grid: &Grid,
    frame: &Frame<T>,
    power: &mut Planes<f32>,
    scratch: &mut [f32],
) {
    for (channel, power) in power.iter_mut().enumerate() {
        grid.measure(
            frame.sidechain(channel % frame.sidechain_channels()),
            frame.bin_grid(),
            power,
        );
        let others = (channel..frame.sidechain_channels()).step_by(frame.channels()).skip(1);
        for (count, other) in (2_u8..).zip(others) {
            grid.measure(frame.sidechain(other), frame.bin_grid(), scratch);
            power
                .iter_mut()
                .zip(scratch.iter())
                .for_each(|(mean, other)| *mean += (other - *mean) / f32::from(count));
        }
    }
}

#[multiversion(targets = "simd")]
fn fade(gain: &mut [f32], amount: f32) {
    gain.iter_mut().for_each(|gain| *gain = amount * *gain + (1.0 - amount));
}
