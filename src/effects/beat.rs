//! Notices a beat. The network can take dry drums for clatter, and their loss must not go unmentioned.
//!
//! A clock has a beat too, so this is grounds for a warning, and not for keeping a sound.

use std::ops::Range;

use super::grid::{Grid, is_silent};
use super::math::{lerp, log2, settled, sum_of};
use crate::transform::{Buffer, zeroed};

const LOOK_MS: f32 = 24.0;
const HEARD_HZ: Range<f32> = 100.0..4000.0;
const MEAN_MS: f32 = 2000.0;
/// In looks: from 170 beats a minute to a bar of two and a half seconds.
const BEAT_LOOKS: Range<usize> = 15..104;
const LEAST_LOOKS: u64 = 100;
/// A correlation that speech in noise does not reach.
const BEAT_CORRELATION: f64 = 0.35;

pub(crate) struct BeatListener {
    bins: Range<usize>,
    frames_per_look: u64,
    level: Buffer<f32>,
    last_level: Buffer<f32>,
    looks: u64,
    looks_with_voice: u64,
    /// The newest first, and their products with it so far, at every distance.
    onsets: [f32; BEAT_LOOKS.end],
    products: [f64; BEAT_LOOKS.end],
    mean_onset: f32,
}

impl BeatListener {
    pub fn new(grid: &Grid) -> Self {
        let bins = grid.bins_between(HEARD_HZ);
        Self {
            frames_per_look: grid.frames_for_ms(LOOK_MS).into(),
            level: zeroed(bins.len()),
            last_level: zeroed(bins.len()),
            looks: 0,
            looks_with_voice: 0,
            onsets: [0.0; _],
            products: [0.0; _],
            mean_onset: 0.0,
            bins,
        }
    }

    pub fn reset(&mut self) {
        (self.looks, self.looks_with_voice) = (0, 0);
        (self.onsets, self.products) = ([0.0; _], [0.0; _]);
    }

    pub fn listen(&mut self, frame_index: u64, power: &[Buffer<f32>], voice_activity: f32) {
        if !frame_index.is_multiple_of(self.frames_per_look)
            || power.iter().all(|power| is_silent(power))
        {
            return;
        }
        std::mem::swap(&mut self.level, &mut self.last_level);
        for (level, k) in self.level.iter_mut().zip(self.bins.clone()) {
            *level = log2(power.iter().map(|power| power[k]).sum());
        }
        self.looks += 1;
        self.looks_with_voice += u64::from(voice_activity > 0.5);
        let onset =
            sum_of([&self.level[..], &self.last_level], |[now, last]| (now - last).clamp(0.0, 6.0));
        let step = (LOOK_MS / MEAN_MS).max(1.0 / self.looks as f32);
        // The first looks rise out of the silence before the stream.
        self.mean_onset =
            if self.looks < 4 { onset } else { settled(lerp(self.mean_onset, onset, step)) };
        self.onsets.rotate_right(1);
        self.onsets[0] = settled(onset - self.mean_onset);
        for (product, earlier) in self.products.iter_mut().zip(self.onsets) {
            *product += f64::from(self.onsets[0] * earlier);
        }
    }

    /// The rhythm of a voice does not count.
    pub fn has_beat(&self) -> bool {
        let least = BEAT_CORRELATION * self.products[0];
        self.looks >= LEAST_LOOKS.max(3 * self.looks_with_voice)
            && self.products[BEAT_LOOKS].iter().any(|&it| it > least)
    }
}
