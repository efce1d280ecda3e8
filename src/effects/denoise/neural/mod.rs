//! The learned denoiser: a small causal network that reads the engine's own frames every 8 ms.
//!
//! For each band it gives a logit and a slope, with which every bin answers its own level in every frame: once for
//! the share of the bin that is voice, and once for the share of that voice that is late echo.

mod bands;
mod encoded;
mod encoder;
mod features;
mod layers;
mod network;
mod pace;
mod weights;

use std::f32::consts::{LOG2_E, LOG10_2};

use multiversion::multiversion;

use crate::effects::grid::Grid;
use crate::effects::math::{clamp, log2, logistic2, total};
use crate::effects::stage::StageInput;
use crate::settings::Control;
use crate::transform::{Buffer, Planes};
use bands::{Bands, PerBand};
pub(crate) use encoded::{Activity, EncodedFrames};
pub(in crate::effects) use encoder::Encoder;
use features::power_of;
use network::{Activations, LateMemory, NEW_LATE_MEMORY};
use pace::{Beat, Guarded};

/// How far the sensitivity control lowers the logits, for each decibel.
const LOGIT_PER_DB: f32 = 0.2;
/// The floor tracker runs along the dips of the noise. Its mean lies about this much higher.
const NOISE_ABOVE_FLOOR: f32 = 0.5;
/// For each bin: the level at which the slopes add nothing, the noise's floor, and a logit and a slope for the voice
/// and for its direct sound.
const CURVES: usize = 6;

pub(super) struct Neural {
    encoder: Encoder,
    /// The encoder runs elsewhere, and its frames are supplied.
    pub is_supplied: bool,
    pub encoded: EncodedFrames,
    bands: Bands,
    channels: Vec<(Guarded<LateMemory>, Planes<f32>)>,
    were_twins: bool,
    activations: Box<Activations>,
    pub activity: Activity,
    /// From 0 to 1: how far the last frame is to be left alone.
    pub bypass_share: f32,
    /// The steady part of the noise, while it is being drawn.
    pub noise: Planes<f32>,
}

impl Neural {
    /// None for a transform that the network was not trained for.
    pub fn new(grid: &Grid) -> Option<Self> {
        let (encoder, bands) = (Encoder::new(grid)?, Bands::new(grid));
        let channel =
            |_| (Guarded::new(NEW_LATE_MEMORY), Planes::new(CURVES, bands.spread_length()));
        Some(Self {
            encoded: encoder.room_for(1),
            encoder,
            is_supplied: false,
            channels: (0..grid.channels()).map(channel).collect(),
            were_twins: true,
            activations: Box::new(Activations::NEW),
            activity: Activity::default(),
            bypass_share: 0.0,
            noise: grid.planes(),
            bands,
        })
    }

    pub fn reset(&mut self) {
        self.encoder.reset();
        (self.channels[0].0, self.were_twins) = (Guarded::new(NEW_LATE_MEMORY), true);
        self.noise.fill(0.0);
    }

    /// Writes the shares of voice, and of late echo in that, from 0 to 1, for as many channels as each has.
    pub fn listen(
        &mut self,
        input: &StageInput,
        voice: &mut [Buffer<f32>],
        late: &mut [Buffer<f32>],
    ) {
        if !self.is_supplied {
            self.encoded.clear();
            self.encoder.read(input.bins, &input.power[..voice.len()], &mut self.encoded);
        }
        let Some((activity, bypass_share, beats, steps)) = self.encoded.take_frame(voice.len())
        else {
            return;
        };
        (self.activity, self.bypass_share) = (activity, bypass_share);
        if self.were_twins && beats.len() > 1 && beats[1] != Beat::Twin {
            self.were_twins = false;
            let (first, others) = self.channels.split_at_mut(1);
            for (memory, curves) in others {
                *memory = first[0].0;
                curves.copy_from(&first[0].1);
            }
        }
        let shift = LOGIT_PER_DB * input.controls.get(Control::DenoiseSensitivityDb);
        let mut steps = steps.iter();
        for (index, (&beat, (memory, curves))) in beats.iter().zip(&mut self.channels).enumerate() {
            if beat == Beat::Twin {
                let noise = if input.is_watched { &mut self.noise[..] } else { &mut [] };
                [&mut *voice, &mut *late, noise].into_iter().for_each(|it| copy_first(it, index));
                continue;
            }
            if let Beat::Step(load) = beat
                && let Some(step) = steps.next()
            {
                let [logit, slope, direct_logit, direct_slope] = self.encoder.network.finish_step(
                    &step.midpoint,
                    memory.for_step(load),
                    &mut self.activations,
                );
                spread(
                    &self.bands,
                    [&step.level, &step.floor, &logit, &slope, &direct_logit, &direct_slope],
                    curves,
                );
                if input.is_watched {
                    draw_noise(&curves[1][..self.bands.bins()], &mut self.noise[index]);
                }
            }
            let (voice, late) =
                (&mut voice[index][..], late.get_mut(index).map_or(&mut [][..], |it| it));
            if beat == Beat::Silence {
                [voice, late].into_iter().for_each(|share| share.fill(0.0));
                continue;
            }
            let bins = self.bands.bins();
            answer_levels(curves, shift, &input.power[index][..bins], voice, late);
            for share in [voice, late].into_iter().filter(|share| share.len() > bins) {
                let top = &share[self.bands.top_bins()];
                let mean = total(top) / top.len() as f32;
                share[bins..].fill(mean);
            }
        }
    }
}

fn copy_first(planes: &mut [Buffer<f32>], index: usize) {
    if let Ok([first, copy]) = planes.get_disjoint_mut([0, index]) {
        copy.copy_from_slice(first);
    }
}

#[multiversion(targets = "simd")]
fn spread(bands: &Bands, per_band: [&PerBand; CURVES], curves: &mut Planes<f32>) {
    bands.spread(per_band, curves);
}

#[multiversion(targets = "simd")]
fn draw_noise(floor: &[f32], noise: &mut [f32]) {
    let (noise, above) = noise.split_at_mut(floor.len());
    noise
        .iter_mut()
        .zip(floor)
        .for_each(|(noise, floor)| *noise = power_of(floor + NOISE_ABOVE_FLOOR));
    above.fill(noise[noise.len() - 1]);
}

/// `late` may be empty.
#[multiversion(targets = "simd")]
fn answer_levels(
    curves: &Planes<f32>,
    shift: f32,
    power: &[f32],
    voice: &mut [f32],
    late: &mut [f32],
) {
    let bins = power.len();
    let (level, voice) = (&curves[0][..bins], &mut voice[..bins]);
    // Short loops keep more bins under way at once. The voice holds each bin's excess level meanwhile.
    for k in 0..bins {
        voice[k] = clamp(LOG10_2 * log2(power[k]) - level[k], -1.5, 1.5);
    }
    if let Some(late) = late.get_mut(..bins) {
        let (logit, slope) = (&curves[4][..bins], &curves[5][..bins]);
        for k in 0..bins {
            late[k] = logistic2(-LOG2_E * (logit[k] + slope[k] * voice[k]));
        }
    }
    let (logit, slope) = (&curves[2][..bins], &curves[3][..bins]);
    for k in 0..bins {
        voice[k] = logistic2(LOG2_E * (logit[k] - shift + slope[k] * voice[k]));
    }
}
