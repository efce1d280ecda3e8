//! Turns each microphone down, bin by bin, as far as what it holds came from another's owner.
//!
//! It is a Wiener filter whose noise is the other microphones' power (Kokkinis, Reiss and Mourjopoulos, 2012),
//! scaled by the [`Couplings`].

use std::ops::Range;

use multiversion::multiversion;

use super::coupling::{Couplings, MOST_MICROPHONES};
use super::grid::{Grid, MIN_POWER};
use super::math::{clamp, db_to_gain, max, min, settled, sum_of, total};
use super::ramps::Ramps;
use super::sample_effect::Readings;
use super::stage::{Stage, StageInput};
use super::step::Step;
use crate::settings::{Control, Group};
use crate::transform::{Buffer, Planes};

const VOICE_HZ: Range<f32> = 200.0..4000.0;
const JUDGING_MS: f32 = 16.0;
const SMOOTHING_MS: f32 = 8.0;
/// The room goes on ringing after the other voice has stopped.
const TAIL_DB_PER_S: f32 = 120.0;
/// A few bins of bleed always stand out by chance. So a microphone opens as its owner's share goes from one to the other.
const OWN_SHARES: [f32; 2] = [0.45, 0.7];
const CLOSING_MS: f32 = 40.0;

pub(crate) fn debleed(grid: &Grid) -> Step {
    let all = grid.channels() + grid.config.sidechain_channels();
    let count = if grid.channels() > MOST_MICROPHONES { 0 } else { all.min(MOST_MICROPHONES) };
    let frames_per_judgement = grid.frames_for_ms(JUDGING_MS);
    let couplings =
        Couplings::new(grid.channels(), count, frames_per_judgement as f32 * grid.hop_ms / 1000.0);
    let stage = Debleed {
        previewed: couplings.clone(),
        couplings,
        voice_bins: grid.bins_between(VOICE_HZ),
        frames_per_judgement,
        frames: 0,
        smooth: Planes::new(count, grid.bins()),
        held: Planes::new(count, grid.bins()),
        scratch: [grid.buffer(), grid.buffer()],
        open: [1.0; _],
    };
    Step::gain(grid, stage)
}

struct Debleed {
    couplings: Couplings,
    previewed: Couplings,
    voice_bins: Range<usize>,
    frames_per_judgement: u32,
    frames: u32,
    /// For the channels, and then the sidechain's.
    smooth: Planes<f32>,
    held: Planes<f32>,
    scratch: [Buffer<f32>; 2],
    open: [f32; MOST_MICROPHONES],
}

impl Debleed {
    fn listen(&mut self, input: &StageInput) {
        let (grid, [power, sums]) = (input.grid, &mut self.scratch);
        let (step, tail) =
            (grid.step_for_ms(SMOOTHING_MS), db_to_gain(-TAIL_DB_PER_S * grid.hop_ms / 500.0));
        let heard = if input.controls.target().is_on(Control::DebleedSidechain) {
            usize::MAX
        } else {
            grid.channels()
        };
        let mut levels = [0.0; MOST_MICROPHONES];
        for (index, (smooth, held)) in self.smooth.iter_mut().zip(self.held.iter_mut()).enumerate()
        {
            grid.measure(&input.bins[index][..input.frame_grid.count], input.frame_grid, power);
            if index >= heard {
                power.fill(MIN_POWER);
            }
            grid.sum_lobes(power, sums);
            follow(sums, step, tail, smooth, held);
            levels[index] = total(&smooth[self.voice_bins.clone()]);
        }
        self.frames = (self.frames + 1) % self.frames_per_judgement;
        if self.frames == 0 {
            let stride = grid.place_of(input.frame_grid).1;
            let voice = self.voice_bins.start / stride..self.voice_bins.end / stride;
            // What is on the sidechain was put there as another's microphone.
            self.couplings.hear(&levels, |[first, second]| {
                let pairs =
                    input.bins[first][voice.clone()].iter().zip(&input.bins[second][voice.clone()]);
                let products = pairs
                    .filter(|_| second < grid.channels())
                    .map(|(a, b)| (a * b.conj()).scale(grid.power_scale));
                // Square roots, so that the strongest harmonic does not decide alone.
                let (real, size) = products.fold((0.0, 1e-20), |(real, size), it| {
                    let root = (it.l1_norm() + 1e-20).sqrt();
                    (real + it.re / root, size + root)
                });
                real / size
            });
        }
    }
}

impl Stage for Debleed {
    fn group(&self) -> Group {
        Group::Debleed
    }

    fn needs_bins(&self, _: &Ramps) -> bool {
        true
    }

    fn compute_gain(&mut self, input: &StageInput, gain: &mut Planes<f32>) {
        if self.smooth.len() < 2 {
            return gain.fill(1.0);
        }
        self.listen(input);
        let floor = db_to_gain(-input.controls.get(Control::DebleedReductionDb));
        for (own, gain) in gain.iter_mut().enumerate() {
            let (power, bleed) = (&self.smooth[own], &mut self.scratch[0]);
            bleed.fill(0.0);
            self.couplings
                .reaching(own)
                .for_each(|(other, share)| raise(&self.held[other], share, bleed));
            let own_share = own_shares(power, bleed, gain);
            let opening =
                clamp((own_share - OWN_SHARES[0]) / (OWN_SHARES[1] - OWN_SHARES[0]), 0.0, 1.0);
            self.open[own] =
                opening.max(settled(self.open[own] * (1.0 - input.grid.step_for_ms(CLOSING_MS))));
            to_gains(self.open[own], floor, gain);
        }
    }

    fn reset(&mut self) {
        self.couplings.copy_from(&self.previewed);
        self.smooth.fill(MIN_POWER);
        self.held.fill(MIN_POWER);
        (self.frames, self.open) = (0, [1.0; _]);
    }

    fn keep_as_start(&mut self) -> bool {
        self.previewed.copy_from(&self.couplings);
        self.couplings.knows_all()
    }

    fn report(&self, channels: usize, readings: &mut Readings) {
        readings.open = (self.smooth.len() > 1).then_some((self.open, channels));
    }
}

#[multiversion(targets = "simd")]
fn follow(power: &[f32], step: f32, tail: f32, smooth: &mut [f32], held: &mut [f32]) {
    for ((smooth, held), power) in smooth.iter_mut().zip(held).zip(power) {
        *smooth = max(*smooth + step * (power - *smooth), MIN_POWER);
        *held = max(*smooth, tail * *held);
    }
}

#[multiversion(targets = "simd")]
fn raise(power: &[f32], share: f32, bleed: &mut [f32]) {
    bleed.iter_mut().zip(power).for_each(|(bleed, power)| *bleed = max(*bleed, share * power));
}

/// Writes the owner's share of each bin, and gives that of the whole.
#[multiversion(targets = "simd")]
fn own_shares(power: &[f32], bleed: &[f32], shares: &mut [f32]) -> f32 {
    for ((share, power), bleed) in shares.iter_mut().zip(power).zip(bleed) {
        let ratio = clamp(*bleed, 1e-5 * power, 1e5 * power) / power;
        *share = 1.0 / (1.0 + ratio * ratio);
    }
    sum_of([shares, power], |[share, power]| share * power) / total(power)
}

#[multiversion(targets = "simd")]
fn to_gains(open: f32, floor: f32, shares: &mut [f32]) {
    shares.iter_mut().for_each(|it| *it = min(max(open * it.sqrt(), floor), 1.0));
}
