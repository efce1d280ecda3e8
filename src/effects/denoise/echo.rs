//! Takes a voice's late echo out of the denoiser's gains.

use multiversion::multiversion;

use crate::effects::grid::Grid;
use crate::effects::math::{lerp, max};
use crate::transform::{Buffer, Planes};

/// Keeps the mean of channels without any voice a number.
const LEAST_VOICE: f32 = 1e-6;

pub(super) struct Echo {
    /// The share of each bin that is voice, and the share of that voice that is late echo.
    pub voice: Planes<f32>,
    pub late: Planes<f32>,
    /// Over the channels: the sums of the voice and of the echo, and the most voice.
    common: Planes<f32>,
}

impl Echo {
    pub fn new(grid: &Grid) -> Self {
        Self { voice: grid.planes(), late: grid.planes(), common: Planes::new(3, grid.bins()) }
    }

    /// Moves the first `channels` a share of the way to one estimate, which those with the most voice decide.
    pub fn link(&mut self, channels: usize, share: f32) {
        let [voices, echoes, most] = &mut self.common[..] else { return };
        if channels == 1 || share == 0.0 {
            return;
        }
        [&mut *voices, echoes, most].into_iter().for_each(|plane| plane.fill(0.0));
        for (voice, late) in self.voice.iter().zip(self.late.iter()).take(channels) {
            gather(voice, late, voices, echoes, most);
        }
        for (voice, late) in self.voice.iter_mut().zip(self.late.iter_mut()).take(channels) {
            approach([voices, echoes, most], share, voice, late);
        }
    }

    /// Turns how far each bin is open into its gain. Noise falls to `floor`, and echo by the share `depth`.
    ///
    /// `neural_share` is how far `open` is the network's voice. Then the noise's floor keeps clear of the echo's
    /// gain, which would make it flutter.
    pub fn remove(&self, floor: f32, depth: f32, neural_share: f32, open: &mut [Buffer<f32>]) {
        for ((open, voice), late) in open.iter_mut().zip(self.voice.iter()).zip(self.late.iter()) {
            subtract([floor, depth, neural_share], voice, late, open);
        }
    }
}

#[multiversion(targets = "simd")]
fn gather(voice: &[f32], late: &[f32], voices: &mut [f32], echoes: &mut [f32], most: &mut [f32]) {
    let bins = voice.len();
    let (late, voices) = (&late[..bins], &mut voices[..bins]);
    let (echoes, most) = (&mut echoes[..bins], &mut most[..bins]);
    for k in 0..bins {
        voices[k] += voice[k];
        echoes[k] += voice[k] * late[k];
        most[k] = most[k].max(voice[k]);
    }
}

#[multiversion(targets = "simd")]
fn approach(common: [&[f32]; 3], share: f32, voice: &mut [f32], late: &mut [f32]) {
    let bins = voice.len();
    let (voices, echoes, most) = (&common[0][..bins], &common[1][..bins], &common[2][..bins]);
    let late = &mut late[..bins];
    for k in 0..bins {
        voice[k] = lerp(voice[k], most[k], share);
        late[k] = lerp(late[k], echoes[k] / max(voices[k], LEAST_VOICE), share);
    }
}

#[multiversion(targets = "simd")]
fn subtract(amounts: [f32; 3], voice: &[f32], late: &[f32], open: &mut [f32]) {
    let [floor, depth, neural_share] = amounts;
    for ((open, voice), late) in open.iter_mut().zip(voice).zip(late) {
        let gain = lerp(floor, 1.0, *open);
        *open = gain - depth * late * lerp(gain * voice, *open, neural_share);
    }
}
