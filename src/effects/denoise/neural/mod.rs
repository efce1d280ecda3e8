//! The learned denoiser: a small causal network that reads the engine's own frames every 8 ms.
//!
//! For each band it gives a logit and a slope, with which every bin answers its own level in every frame.

mod bands;
mod features;
mod layers;
mod network;

use std::f32::consts::{LOG2_E, LOG10_2};

use multiversion::multiversion;

use crate::effects::grid::{Grid, is_silent};
use crate::effects::math::{clamp, log2, logistic2, total};
use crate::effects::stage::StageInput;
use crate::settings::{Control, Mode};
use crate::transform::{Buffer, Planes};
use bands::{BANDS, Bands};
use features::{Recent, STEP_MS, Trackers, Workspace, features, power_of};
use network::{Activations, Memory, NETWORK, Network};

/// How far the sensitivity control lowers the logits, for each decibel.
const LOGIT_PER_DB: f32 = 0.2;
/// The floor tracker runs along the dips of the noise. Its mean lies about this much higher.
const NOISE_ABOVE_FLOOR: f32 = 0.5;
/// A frame this strong, an RMS level of −7 dBFS, is a bang or a fault and not the level to expect.
const OVERLOAD_POWER: f32 = 0.4;
const RECOVERED_POWER: f32 = 0.04;

#[derive(Clone, Copy)]
struct State {
    trackers: Trackers,
    memory: Memory,
}

impl State {
    const NEW: Self = Self { trackers: Trackers::NEW, memory: Memory::NEW };
}

struct Channel {
    recent: Recent,
    state: State,
    /// What was known before an overload, to go back to when it is over.
    before_overload: Option<State>,
    frames_left: usize,
    /// For each bin: the logit, the slope, and the level at which the slope adds nothing.
    curves: Planes<f32>,
}

pub(super) struct Neural {
    network: &'static Network,
    mode: usize,
    frames_per_step: usize,
    bands: Bands,
    channels: Vec<Channel>,
    workspace: Workspace,
    activations: Box<Activations>,
    noise: Planes<f32>,
}

impl Neural {
    /// None for a transform that the network was not trained for.
    pub fn new(grid: &Grid) -> Option<Self> {
        let (mode, frames_per_step) = match Mode::with_frames_like(&grid.config)? {
            Mode::LowLatency => (0, 6),
            Mode::Voice => (1, 2),
            Mode::Studio => (2, 1),
        };
        debug_assert!((frames_per_step as f32 * grid.hop_ms / STEP_MS - 1.0).abs() < 0.25);
        let bands = Bands::new(grid);
        let channel = |_| Channel {
            recent: Recent::new(frames_per_step, bands.bins()),
            state: State::NEW,
            before_overload: None,
            frames_left: 0,
            curves: Planes::new(3, bands.bins()),
        };
        Some(Self {
            network: &NETWORK,
            mode,
            frames_per_step,
            channels: (0..grid.channels()).map(channel).collect(),
            workspace: Workspace::new(bands.bins()),
            activations: Box::new(Activations::NEW),
            noise: grid.planes(),
            bands,
        })
    }

    pub fn reset(&mut self) {
        for channel in &mut self.channels {
            channel.recent.reset();
            (channel.state, channel.before_overload, channel.frames_left) = (State::NEW, None, 0);
        }
        self.noise.fill(0.0);
    }

    /// The steady part of the noise, for drawing.
    pub fn noise_power(&self) -> &Planes<f32> {
        &self.noise
    }

    /// Writes how far each bin is open, from 0 to 1, for as many channels as `open` has.
    pub fn listen(&mut self, input: &StageInput, open: &mut [Buffer<f32>]) {
        let shift = LOGIT_PER_DB * input.controls.get(Control::DenoiseSensitivityDb);
        for (index, open) in open.iter_mut().enumerate() {
            let (power, channel) = (&input.power[index], &mut self.channels[index]);
            channel.recent.push(&input.bins[index]);
            // Time stands still in digital silence, so the sound after it meets what was known before.
            if is_silent(power) {
                channel.frames_left = 0;
                open.fill(0.0);
                continue;
            }
            if channel.frames_left == 0 {
                channel.frames_left = self.frames_per_step;
                self.step(index, input.grid, power);
            }
            let channel = &mut self.channels[index];
            channel.frames_left -= 1;
            let (covered, above) = open.split_at_mut(self.bands.bins());
            open_bins(&channel.curves, shift, power, covered);
            if !above.is_empty() {
                let top = &covered[self.bands.top_bins()];
                above.fill(total(top) / top.len() as f32);
            }
        }
    }

    fn step(&mut self, index: usize, grid: &Grid, power: &[f32]) {
        let Channel { recent, state, before_overload, curves, .. } = &mut self.channels[index];
        let total_power = total(power);
        if total_power > OVERLOAD_POWER {
            before_overload.get_or_insert(*state);
        } else if let Some(before) = before_overload.take_if(|_| total_power < RECOVERED_POWER) {
            *state = before;
        }
        let measures = recent.measure(&self.bands, grid.power_scale, &mut self.workspace);
        let features = features(&measures, &mut state.trackers);
        let [logit, slope] =
            self.network.step(self.mode, &features, &mut state.memory, &mut self.activations);
        let Trackers { level, floor, .. } = &state.trackers;
        let per_band =
            std::array::from_fn(|band| [logit[band], slope[band], level[band], floor[band]]);
        spread(&self.bands, &per_band, curves, &mut self.noise[index]);
    }
}

#[multiversion(targets = "simd")]
fn spread(
    bands: &Bands,
    per_band: &[[f32; 4]; BANDS],
    curves: &mut Planes<f32>,
    noise: &mut [f32],
) {
    let [logit, slope, level] = &mut curves[..] else { return };
    let (logit, slope, level) = (&mut logit[..], &mut slope[..], &mut level[..]);
    let (noise, above) = noise.split_at_mut(bands.bins());
    bands.spread(per_band, |bin, values| [logit[bin], slope[bin], level[bin], noise[bin]] = values);
    noise.iter_mut().for_each(|noise| *noise = power_of(*noise + NOISE_ABOVE_FLOOR));
    above.fill(noise[noise.len() - 1]);
}

#[multiversion(targets = "simd")]
fn open_bins(curves: &Planes<f32>, shift: f32, power: &[f32], open: &mut [f32]) {
    let bins = open.len();
    let (logit, slope, level, power) =
        (&curves[0][..bins], &curves[1][..bins], &curves[2][..bins], &power[..bins]);
    for k in 0..bins {
        let excess = clamp(LOG10_2 * log2(power[k]) - level[k], -1.5, 1.5);
        open[k] = logistic2(LOG2_E * (logit[k] - shift + slope[k] * excess));
    }
}
