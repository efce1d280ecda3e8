//! Runs the gain stages in turn on a frame's power.

use std::any::Any;

use multiversion::multiversion;
use num_complex::Complex;

use super::denoise::Denoiser;
use super::dynamics::{Dynamics, DynamicsKind};
use super::gains::{PendingGains, multiply_bounded};
use super::grid::{Grid, narrow};
use super::mixer::Mix;
use super::ramps::Ramps;
use super::routing::{RouteFade, mix_pair};
use super::spectrum::mean_over_channels;
use super::stage::{Stage, StageInput};
use super::tame::Tame;
use crate::settings::{Group, Route};
use crate::stream::Frame;
use crate::transform::{Buffer, Planes, Sample};

/// Before the freeze come the stages that would take a held sound for noise; after it, those that shape it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Cleaning,
    Shaping,
}

/// Every stage, in the order in which the sound passes through them.
fn stages(grid: &Grid) -> [(Section, Box<dyn Stage>); 4] {
    [
        (Section::Cleaning, Box::new(Denoiser::new(grid))),
        (Section::Cleaning, Box::new(Dynamics::new(grid, DynamicsKind::Gate))),
        (Section::Shaping, Box::new(Tame::new(grid))),
        (Section::Shaping, Box::new(Dynamics::new(grid, DynamicsKind::Compressor))),
    ]
}

struct Slot {
    section: Section,
    group: Group,
    stage: Box<dyn Stage>,
    fade: RouteFade,
    is_running: bool,
}

/// What stays the same for all stages of one frame.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub grid: &'a Grid,
    pub controls: &'a Ramps,
    pub profile: Option<&'a Planes<f32>>,
}

pub(super) struct Rack {
    slots: Vec<Slot>,
    /// The bins that a stage acts on, if it asks for them or has a route.
    bins: Planes<Complex<f32>>,
    part_power: Planes<f32>,
    sidechain_power: Planes<f32>,
    gain: Planes<f32>,
    scratch: Buffer<f32>,
}

impl Rack {
    pub fn new(grid: &Grid) -> Self {
        let slot = |(section, stage): (_, Box<dyn Stage>)| Slot {
            section,
            group: stage.group(),
            stage,
            fade: RouteFade::default(),
            is_running: false,
        };
        Self {
            slots: stages(grid).map(slot).into(),
            bins: Planes::new(grid.channels(), grid.config.transform().bins()),
            part_power: grid.planes(),
            sidechain_power: grid.planes(),
            gain: grid.planes(),
            scratch: grid.buffer(),
        }
    }

    pub fn reset(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.is_running = false);
    }

    pub fn denoiser_mut(&mut self) -> Option<&mut Denoiser> {
        self.slots.iter_mut().find_map(|slot| (&mut *slot.stage as &mut dyn Any).downcast_mut())
    }

    /// The noise that the denoiser is removing, while it runs.
    pub fn noise_power(&self) -> Option<&Planes<f32>> {
        self.slots.iter().filter(|slot| slot.is_running).find_map(|slot| slot.stage.noise_power())
    }

    /// Whether the denoiser has taken much away from music since it started.
    pub fn has_harmed_music(&self) -> bool {
        self.slots.iter().any(|slot| slot.stage.has_harmed_music())
    }

    /// Runs the section's stages that are on. `before_edit` is called before the frame itself is changed,
    /// and `reactive_gain` is multiplied by the stages' mean gain.
    pub fn run<T: Sample>(
        &mut self,
        section: Section,
        Context { grid, controls, profile }: Context,
        pending: &mut PendingGains,
        frame: &mut Frame<T>,
        mut before_edit: impl FnMut(&mut Frame<T>),
        mut reactive_gain: Option<&mut [f32]>,
    ) {
        for slot in self.slots.iter_mut().filter(|slot| slot.section == section) {
            let Some((route, amount)) = slot.advance(grid, controls) else { continue };
            let stage = &mut slot.stage;
            let power = if let Some((weights, _)) = route.weights() {
                if pending.has_gain() {
                    before_edit(frame);
                    pending.apply(grid, Mix::WET, frame);
                }
                mix_pair([frame.channel(0), frame.channel(1)], weights, &mut self.bins[0]);
                // Every channel gets the part's power, so that linking them changes nothing.
                for power in self.part_power.iter_mut() {
                    grid.measure(&self.bins[0][..frame.bins()], frame.bin_grid(), power);
                }
                &self.part_power
            } else {
                if stage.needs_bins(controls) {
                    for (channel, bins) in self.bins.iter_mut().enumerate() {
                        narrow(frame.channel(channel), bins);
                    }
                }
                pending.power(grid, frame)
            };
            let listens = frame.sidechain_channels() > 0
                && stage.sidechain_switch().is_some_and(|key| controls.get(key) > 0.0);
            if listens {
                measure_sidechain(grid, frame, &mut self.sidechain_power, &mut self.scratch);
            }
            let input = StageInput {
                grid,
                controls,
                route,
                bins: &self.bins,
                power,
                sidechain_power: listens.then_some(&self.sidechain_power),
                profile,
            };
            stage.compute_gain(&input, &mut self.gain);

            if amount < 1.0 {
                self.gain.iter_mut().for_each(|gain| fade(gain, amount));
            }
            if route == Route::All {
                pending.multiply(self.gain.iter().map(Buffer::as_slice));
            } else {
                before_edit(frame);
                pending.apply_to_part(
                    grid,
                    route,
                    &self.gain[usize::from(route == Route::Right)],
                    frame,
                );
            }
            if let Some(reactive_gain) = reactive_gain.as_deref_mut() {
                mean_over_channels(&self.gain, &mut self.scratch);
                multiply_bounded(&self.scratch, reactive_gain, true);
            }
        }
    }
}

impl Slot {
    /// The stage's route and how much of it is heard, if it runs in this frame.
    fn advance(&mut self, grid: &Grid, controls: &Ramps) -> Option<(Route, f32)> {
        let amount = self.group.switch().map_or(1.0, |switch| controls.get(switch));
        let was_running = std::mem::replace(&mut self.is_running, amount > 0.0);
        if !self.is_running {
            return None;
        }
        let wanted = controls.target().route(self.group);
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
