//! The learned denoiser: a small causal network that reads the engine's own frames every 8 ms.
//!
//! For each band it gives a logit and a slope, with which every bin answers its own level in every frame.

mod bands;
mod features;
mod feed;
mod layers;
mod network;
mod pace;
mod reader;

use std::f32::consts::{LOG2_E, LOG10_2};

use multiversion::multiversion;

use crate::effects::grid::Grid;
use crate::effects::math::{clamp, log2, logistic2, total};
use crate::effects::stage::StageInput;
use crate::settings::Control;
use crate::transform::{Buffer, Planes};
use bands::{BANDS, Bands};
use features::power_of;
pub(in crate::effects) use feed::Feed;
use network::{Activations, LateMemory, NETWORK, Network};
use pace::{Beat, Paced};
pub(in crate::effects) use reader::{Reader, Reading};

/// How far the sensitivity control lowers the logits, for each decibel.
const LOGIT_PER_DB: f32 = 0.2;
/// The floor tracker runs along the dips of the noise. Its mean lies about this much higher.
const NOISE_ABOVE_FLOOR: f32 = 0.5;

struct Channel {
    memory: Paced<LateMemory>,
    /// For each bin: the logit, the slope, and the level at which the slope adds nothing.
    curves: Planes<f32>,
}

pub(super) struct Neural {
    network: &'static Network,
    reader: Reader,
    /// Takes the reader's place.
    feed: Option<Feed>,
    bands: Bands,
    channels: Vec<Channel>,
    activations: Box<Activations>,
    noise: Planes<f32>,
}

impl Neural {
    /// None for a transform that the network was not trained for.
    pub fn new(grid: &Grid) -> Option<Self> {
        let (reader, bands) = (Reader::new(grid)?, Bands::new(grid));
        let channel = |_| Channel {
            memory: Paced::new(LateMemory::NEW),
            curves: Planes::new(3, bands.bins()),
        };
        Some(Self {
            network: &NETWORK,
            reader,
            feed: None,
            channels: (0..grid.channels()).map(channel).collect(),
            activations: Box::new(Activations::NEW),
            noise: grid.planes(),
            bands,
        })
    }

    pub fn set_feed(&mut self, feed: Feed) {
        self.feed = Some(feed);
    }

    pub fn reset(&mut self) {
        self.reader.reset();
        self.channels.iter_mut().for_each(|channel| channel.memory = Paced::new(LateMemory::NEW));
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
            let (power, Channel { memory, curves }) =
                (&input.power[index], &mut self.channels[index]);
            let beat = memory.advance(power, self.reader.frames_per_step);
            let reading = match (&mut self.feed, &beat) {
                (None, _) => self.reader.read(index, &input.bins[index], power),
                (Some(feed), Beat::Step(_)) => feed.take(),
                (Some(_), _) => None,
            };
            match (beat, reading) {
                (Beat::Silence, _) => {
                    open.fill(0.0);
                    continue;
                }
                (Beat::Step(memory), Some(Reading { midpoint, level, floor })) => {
                    let [logit, slope] =
                        self.network.finish_step(midpoint, memory, &mut self.activations);
                    let per_band = std::array::from_fn(|band| {
                        [logit[band], slope[band], level[band], floor[band]]
                    });
                    spread(&self.bands, &per_band, curves, &mut self.noise[index]);
                }
                _ => {}
            }
            let (covered, above) = open.split_at_mut(self.bands.bins());
            open_bins(curves, shift, power, covered);
            if !above.is_empty() {
                let top = &covered[self.bands.top_bins()];
                above.fill(total(top) / top.len() as f32);
            }
        }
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
