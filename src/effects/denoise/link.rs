//! Gives channels that hold the same sound one gain, so that the sound stays where it is between them.
//!
//! A channel that holds none of it, such as the microphone of someone who is listening, keeps its own gain.
//! Otherwise one person's speech would open the other's noise.

use multiversion::multiversion;

use crate::effects::grid::{Grid, MIN_POWER};
use crate::effects::math::{clamp, lerp, max, settled, sum_of};
use crate::transform::{Buffer, Planes};

/// The common gain lets some of a channel's power through. With up to the first of these shares of that
/// being what its own gain keeps too, it is on its own; from the second it is linked.
const KEPT_SHARES: [f32; 2] = [0.08, 0.3];
/// The same for the ratio of that power to the noise that comes through with it.
const NOISE_RATIOS: [f32; 2] = [1.7, 3.5];
const RELEASE_MS: f32 = 80.0;
const JUDGING_MS: f32 = 8.0;

pub(super) struct Link {
    frames_per_judgement: u32,
    frames_left: u32,
    release_step: f32,
    /// For each channel, from 0 to 1: how sure it is that it holds the common sound.
    belonging: Vec<f32>,
    common: Buffer<f32>,
}

impl Link {
    pub fn new(grid: &Grid) -> Self {
        let frames = grid.frames_for_ms(JUDGING_MS);
        Self {
            frames_per_judgement: frames,
            frames_left: 0,
            release_step: grid.step_for_ms(RELEASE_MS / frames as f32),
            belonging: vec![0.0; grid.channels()],
            common: grid.buffer(),
        }
    }

    pub fn reset(&mut self) {
        self.frames_left = 0;
        self.belonging.fill(0.0);
    }

    /// Moves each channel's `open` up to `share` of the way to the most open of all. `noise` is each channel's
    /// noise power, if whatever stands above that is wanted.
    pub fn apply(
        &mut self,
        power: &[Buffer<f32>],
        noise: Option<&Planes<f32>>,
        share: f32,
        open: &mut [Buffer<f32>],
    ) {
        let [first, second, others @ ..] = open else { return };
        if share == 0.0 {
            return;
        }
        greater_of(first, second, &mut self.common);
        others.iter().for_each(|other| raise(other, 1.0, &mut self.common));
        let judges = self.frames_left == 0;
        self.frames_left = if judges { self.frames_per_judgement } else { self.frames_left } - 1;
        for (index, (open, belonging)) in open.iter_mut().zip(&mut self.belonging).enumerate() {
            if judges {
                let (power, common) = (&power[index], &self.common);
                let (value, [least, full]) = match noise {
                    Some(noise) => {
                        (passed(power, common) / passed(&noise[index], common), NOISE_RATIOS)
                    }
                    None => {
                        (passed_by_both(power, open, common) / passed(power, common), KEPT_SHARES)
                    }
                };
                let now = clamp((value - least) / (full - least), 0.0, 1.0);
                *belonging = max(now, settled(lerp(*belonging, now, self.release_step)));
            }
            raise(&self.common, share * *belonging, open);
        }
    }
}

#[multiversion(targets = "simd")]
fn greater_of(first: &[f32], second: &[f32], greater: &mut [f32]) {
    greater.iter_mut().zip(first).zip(second).for_each(|((greater, &a), &b)| *greater = max(a, b));
}

/// Moves each value a share of the way up to its limit.
#[multiversion(targets = "simd")]
fn raise(limits: &[f32], share: f32, values: &mut [f32]) {
    values
        .iter_mut()
        .zip(limits)
        .for_each(|(value, &limit)| *value += share * max(limit - *value, 0.0));
}

/// The pedestal keeps the products of silence and shut gains out of the subnormal numbers.
#[inline(always)]
fn power_gain(gain: f32) -> f32 {
    gain * gain + 1e-6
}

#[multiversion(targets = "simd")]
fn passed(power: &[f32], gain: &[f32]) -> f32 {
    max(sum_of([power, gain], |[power, gain]| power * power_gain(gain)), MIN_POWER)
}

#[multiversion(targets = "simd")]
fn passed_by_both(power: &[f32], own: &[f32], common: &[f32]) -> f32 {
    sum_of([power, own, common], |[power, own, common]| {
        power * power_gain(own) * power_gain(common)
    })
}
