//! Runs the gain stages in turn on a frame's power, and multiplies their gains.

use multiversion::multiversion;

use super::denoise::Denoiser;
use super::dynamics::{Dynamics, DynamicsKind};
use super::eq::Equalizer;
use super::grid::{Grid, MAX_POWER, MIN_POWER};
use super::math::{clamp, min};
use super::ramps::Ramps;
use super::spectrum::mean_over_channels;
use super::stage::{Stage, StageInput};
use super::tame::Tame;
use crate::settings::Group;
use crate::stream::Frame;
use crate::transform::{Buffer, Planes, Sample};

/// Gains below this become zero, so that no product of them is subnormal.
const MIN_GAIN: f32 = 1e-8;
/// Twelve overlapping boosts could otherwise overflow.
const MAX_GAIN: f32 = 1e5;

/// Before the freeze come the stages that would take a held sound for noise; after it, those that shape it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Cleaning,
    Shaping,
}

/// Every stage, in the order in which the sound passes through them.
fn stages(grid: &Grid) -> [(Section, Box<dyn Stage>); 5] {
    [
        (Section::Cleaning, Box::new(Denoiser::new(grid))),
        (Section::Cleaning, Box::new(Dynamics::new(grid, DynamicsKind::Gate))),
        (Section::Shaping, Box::new(Equalizer::new(grid))),
        (Section::Shaping, Box::new(Tame::new(grid))),
        (Section::Shaping, Box::new(Dynamics::new(grid, DynamicsKind::Compressor))),
    ]
}

struct Slot {
    section: Section,
    stage: Box<dyn Stage>,
    is_running: bool,
}

pub(super) struct Rack {
    slots: Vec<Slot>,
    /// The frame's power, without the gain of the stage that ran last.
    power: Planes<f32>,
    is_power_measured: bool,
    sidechain_power: Planes<f32>,
    last_gain: Planes<f32>,
    total_gain: Planes<f32>,
    has_gain: bool,
    scratch: Buffer<f32>,
}

impl Rack {
    pub fn new(grid: &Grid) -> Self {
        Self {
            slots: stages(grid)
                .map(|(section, stage)| Slot { section, stage, is_running: false })
                .into(),
            power: grid.planes(),
            is_power_measured: false,
            sidechain_power: grid.planes(),
            last_gain: grid.planes(),
            total_gain: grid.planes(),
            has_gain: false,
            scratch: grid.buffer(),
        }
    }

    pub fn reset(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.is_running = false);
    }

    /// The noise that the denoiser is removing, while it runs.
    pub fn noise_power(&self) -> Option<&Planes<f32>> {
        self.slots.iter().filter(|slot| slot.is_running).find_map(|slot| slot.stage.noise_power())
    }

    /// The product of the gains since the last call, or nothing if no stage ran. The caller applies it to the frame.
    pub fn take_gain(&mut self) -> Option<&Planes<f32>> {
        self.is_power_measured = false;
        std::mem::take(&mut self.has_gain).then_some(&self.total_gain)
    }

    /// Runs the section's stages that are on. `reactive_gain` is multiplied by the mean gain of all but the equaliser.
    pub fn run<T: Sample>(
        &mut self,
        section: Section,
        grid: &Grid,
        controls: &Ramps,
        profile: Option<&Planes<f32>>,
        frame: &Frame<T>,
        mut reactive_gain: Option<&mut [f32]>,
    ) {
        for Slot { stage, is_running, .. } in
            self.slots.iter_mut().filter(|slot| slot.section == section)
        {
            let amount = stage.group().switch().map_or(1.0, |switch| controls.get(switch));
            let was_running =
                std::mem::replace(is_running, amount > 0.0 && !stage.is_idle(controls));
            if !*is_running {
                continue;
            }
            if !was_running {
                stage.reset(controls);
            }

            if std::mem::replace(&mut self.is_power_measured, true) {
                self.power
                    .iter_mut()
                    .zip(self.last_gain.iter())
                    .for_each(|(power, gain)| scale_power(power, gain));
            } else {
                grid.measure_frame(frame, &mut self.power);
            }
            let listens = frame.sidechain_channels() > 0
                && stage.sidechain_switch().is_some_and(|key| controls.get(key) > 0.0);
            if listens {
                measure_sidechain(grid, frame, &mut self.sidechain_power, &mut self.scratch);
            }
            let input = StageInput {
                grid,
                controls,
                power: &self.power,
                sidechain_power: listens.then_some(&self.sidechain_power),
                profile,
                is_whole_frame: grid.is_whole_frame(frame.index()),
            };
            stage.compute_gain(&input, &mut self.last_gain);

            for (gain, total) in self.last_gain.iter_mut().zip(self.total_gain.iter_mut()) {
                fade_and_multiply(gain, amount, total, self.has_gain);
            }
            self.has_gain = true;
            if let Some(reactive_gain) =
                reactive_gain.as_deref_mut().filter(|_| stage.group() != Group::Eq)
            {
                mean_over_channels(&self.last_gain, &mut self.scratch);
                fade_and_multiply(&mut self.scratch, 1.0, reactive_gain, true);
            }
        }
    }
}

/// A narrower sidechain is repeated over the main channels, and a wider one is averaged onto them.
fn measure_sidechain<T: Sample>(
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
fn scale_power(power: &mut [f32], gain: &[f32]) {
    for (power, gain) in power.iter_mut().zip(gain) {
        *power = clamp(*power * (gain * gain), MIN_POWER, MAX_POWER);
    }
}

#[multiversion(targets = "simd")]
fn fade_and_multiply(gain: &mut [f32], amount: f32, total: &mut [f32], has_total: bool) {
    let bounded = |gain: f32| if gain > MIN_GAIN { min(gain, MAX_GAIN) } else { 0.0 };
    for (gain, total) in gain.iter_mut().zip(total) {
        *gain = bounded(amount * *gain + (1.0 - amount));
        *total = if has_total { bounded(*total * *gain) } else { *gain };
    }
}
