//! The first half of the neural denoiser: from frames to the middle of the network.

use num_complex::Complex;

use super::bands::{BANDS, Bands, PerBand};
use super::features::{Recent, STEP_MS, Trackers, Workspace, features};
use super::network::{Activations, EarlyMemory, Midpoint, NETWORK, NEW_EARLY_MEMORY, Network};
use super::pace::{Beat, Paced};
use crate::effects::grid::Grid;
use crate::settings::Mode;

/// What the first half makes of one step of one channel.
#[derive(Clone)]
pub(in crate::effects) struct Reading {
    pub(super) midpoint: Midpoint,
    pub(super) level: PerBand,
    pub(super) floor: PerBand,
}

#[derive(Clone, Copy)]
struct State {
    trackers: Trackers,
    memory: EarlyMemory,
}

impl State {
    const NEW: Self = Self { trackers: Trackers::NEW, memory: NEW_EARLY_MEMORY };
}

pub(in crate::effects) struct Reader {
    network: &'static Network,
    mode: usize,
    pub(super) frames_per_step: usize,
    power_scale: f32,
    bands: Bands,
    channels: Vec<(Recent, Paced<State>)>,
    workspace: Workspace,
    activations: Box<Activations>,
    reading: Box<Reading>,
}

impl Reader {
    /// None for a transform that the network was not trained for.
    pub fn new(grid: &Grid) -> Option<Self> {
        let (mode, frames_per_step) = match Mode::with_frames_like(&grid.config)? {
            Mode::LowLatency => (0, 6),
            Mode::Voice => (1, 2),
            Mode::Studio => (2, 1),
        };
        debug_assert!((frames_per_step as f32 * grid.hop_ms / STEP_MS - 1.0).abs() < 0.25);
        let bands = Bands::new(grid);
        let channel = |_| (Recent::new(frames_per_step, bands.bins()), Paced::new(State::NEW));
        let reading = Reading { midpoint: Midpoint::NEW, level: [0.0; BANDS], floor: [0.0; BANDS] };
        Some(Self {
            network: &NETWORK,
            mode,
            frames_per_step,
            power_scale: grid.power_scale,
            channels: (0..grid.channels()).map(channel).collect(),
            workspace: Workspace::new(bands.bins()),
            activations: Box::new(Activations::NEW),
            reading: Box::new(reading),
            bands,
        })
    }

    pub(super) fn reset(&mut self) {
        for (recent, paced) in &mut self.channels {
            recent.reset();
            *paced = Paced::new(State::NEW);
        }
    }

    /// About how many readings this many frames give, and seldom too few.
    pub fn steps_in(&self, frames: usize) -> usize {
        (frames / self.frames_per_step + 1) * self.channels.len()
    }

    /// Takes one channel of a frame, and gives a reading if a step falls on it.
    pub fn read(
        &mut self,
        channel: usize,
        bins: &[Complex<f32>],
        power: &[f32],
    ) -> Option<&Reading> {
        let (recent, paced) = &mut self.channels[channel];
        recent.push(bins);
        let Beat::Step(State { trackers, memory }) = paced.advance(power, self.frames_per_step)
        else {
            return None;
        };
        let measures = recent.measure(&self.bands, self.power_scale, &mut self.workspace);
        let features = features(&measures, trackers);
        let Reading { midpoint, level, floor } = &mut *self.reading;
        self.network.begin_step(self.mode, &features, memory, &mut self.activations, midpoint);
        (*level, *floor) = (trackers.level, trackers.floor);
        Some(&self.reading)
    }
}
