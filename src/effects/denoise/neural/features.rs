//! From the last frames to what the network reads. No feature depends on the input's level.
//! training/features.py agrees, and gives the reasons.

use std::f32::consts::{FRAC_1_SQRT_2, LOG2_10, LOG10_2};
use std::ops::Range;

use multiversion::multiversion;
use num_complex::Complex;

use super::bands::{BANDS, Bands, PerBand};
use crate::effects::grid::{MAX_POWER, MIN_POWER};
use crate::effects::math::{clamp, exp2, lerp, log2, max, settled, sum_of};
use crate::transform::Planes;

pub(super) const FEATURES: usize = 9;
pub(super) const STEP_MS: f32 = 8.0;
const STEP_S: f32 = STEP_MS / 1000.0;
/// The bands from 250 Hz to 3 kHz are there in every kind of recording.
const CORE: Range<usize> = 4..40;
const DEPTH_BELOW_LOUDEST: f32 = 1e-9;
const SETTLING_STEPS: f32 = 5.0;

/// What is measured of one bin or band: the power in the newer and the older half of the step, the phase advance
/// over a hop as a complex number, and the power that belongs to that advance.
type Measures = [f32; 8];

/// The frames of the last step, and room to measure them.
pub(super) struct Recent {
    /// A ring, of twice the frames in half a step.
    frames: Planes<Complex<f32>>,
    newest: usize,
}

/// Room for the values of one step, which all channels share.
pub(super) struct Workspace {
    /// Undoes each bin's own phase advance over a hop.
    centres: Vec<Complex<f32>>,
    sums: Planes<f32>,
    per_bin: Vec<Measures>,
}

impl Workspace {
    pub fn new(bins: usize) -> Self {
        let eighths = [(1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0), (1.0, 1.0)];
        let centres = eighths.map(|(re, im)| Complex::new(re, im) * FRAC_1_SQRT_2);
        Self {
            centres: centres.into_iter().cycle().take(bins).collect(),
            sums: Planes::new(5, bins),
            per_bin: vec![Measures::default(); bins],
        }
    }
}

impl Recent {
    pub fn new(frames_per_step: usize, bins: usize) -> Self {
        Self { frames: Planes::new(frames_per_step.max(2), bins), newest: 0 }
    }

    pub fn reset(&mut self) {
        self.frames.fill(Complex::ZERO);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.frames.copy_from(&other.frames);
        self.newest = other.newest;
    }

    pub fn push(&mut self, bins: &[Complex<f32>]) {
        self.newest = if self.newest + 1 == self.frames.len() { 0 } else { self.newest + 1 };
        let frame = &mut self.frames[self.newest];
        let count = frame.len();
        frame.copy_from_slice(&bins[..count]);
    }

    /// `power_scale` turns a bin's squared size into its power on the grid.
    pub fn measure(&self, bands: &Bands, power_scale: f32, work: &mut Workspace) -> [PerBand; 5] {
        let (count, half) = (self.frames.len(), self.frames.len() / 2);
        let back = |distance: usize| &self.frames[(self.newest + count - distance) % count][..];
        work.sums.fill(0.0);
        if let [newer, older, along, across, before] = &mut work.sums[..] {
            for k in 0..half {
                let scale = power_scale / half as f32;
                add_pair(
                    [back(k), back(k + 1), &work.centres],
                    scale,
                    newer,
                    before,
                    along,
                    across,
                );
                add_power(back(half + k), scale, older);
            }
        }
        pool(bands, &work.sums, &mut work.per_bin)
    }
}

#[multiversion(targets = "simd")]
fn add_pair(
    [now, earlier, centres]: [&[Complex<f32>]; 3],
    scale: f32,
    newer: &mut [f32],
    before: &mut [f32],
    along: &mut [f32],
    across: &mut [f32],
) {
    let bins = newer.len();
    let (now, earlier, centres) = (&now[..bins], &earlier[..bins], &centres[..bins]);
    let (before, along, across) = (&mut before[..bins], &mut along[..bins], &mut across[..bins]);
    for k in 0..bins {
        let turn = now[k] * earlier[k].conj() * centres[k];
        newer[k] += bounded(scale * now[k].norm_sqr());
        before[k] += bounded(scale * earlier[k].norm_sqr());
        along[k] += bounded(scale * turn.re);
        across[k] += bounded(scale * turn.im);
    }
}

#[multiversion(targets = "simd")]
fn add_power(bins: &[Complex<f32>], scale: f32, sums: &mut [f32]) {
    sums.iter_mut().zip(bins).for_each(|(sum, bin)| *sum += bounded(scale * bin.norm_sqr()));
}

/// Zero in place of what an effect ahead of the chain may have left: a NaN, or a value that could overflow.
#[inline(always)]
fn bounded(power: f32) -> f32 {
    if power.abs() < MAX_POWER * MAX_POWER { power } else { 0.0 }
}

#[multiversion(targets = "simd")]
fn pool(bands: &Bands, sums: &Planes<f32>, per_bin: &mut [Measures]) -> [PerBand; 5] {
    for (lane, sums) in sums.iter().enumerate().take(5) {
        per_bin.iter_mut().zip(sums.iter()).for_each(|(measures, &sum)| measures[lane] = sum);
    }
    let mut pooled = [[0.0; BANDS]; 5];
    bands.pool(per_bin, |band, measures| {
        (0..5).for_each(|lane| pooled[lane][band] = measures[lane])
    });
    pooled
}

/// Slow followers of the bands' levels, which are log₁₀ of power.
#[derive(Clone, Copy)]
pub(super) struct Trackers {
    /// In steps. It stops growing after a day and a half, long after it has stopped mattering.
    age: f32,
    pub level: PerBand,
    mean: PerBand,
    smooth: PerBand,
    pub floor: PerBand,
    peak: f32,
    /// Powers after one lag and after two: about what a room would now return of the sound before.
    recent: PerBand,
    echo: PerBand,
    /// The usual phase advance, and the logarithm of how far it strays from that.
    along: PerBand,
    across: PerBand,
    unrest: PerBand,
}

impl Trackers {
    pub const NEW: Self = Self {
        age: 0.0,
        level: [0.0; BANDS],
        mean: [0.0; BANDS],
        smooth: [0.0; BANDS],
        floor: [0.0; BANDS],
        peak: 0.0,
        recent: [0.0; BANDS],
        echo: [0.0; BANDS],
        along: [0.0; BANDS],
        across: [0.0; BANDS],
        unrest: [0.0; BANDS],
    };

    #[inline(always)]
    fn follow(&mut self, power: &PerBand, along: &PerBand, across: &PerBand) {
        self.age += 1.0;
        let share = 1.0 / max(self.age - SETTLING_STEPS, 1.0);
        let (mean_step, smooth_step) = (max(share, STEP_S / 1.0), max(share, STEP_S / 0.05));
        let is_settling = self.age < 2.0 * SETTLING_STEPS;
        for (band, &power) in power.iter().enumerate() {
            let level = log10(power);
            let (smooth, floor) = (lerp(self.smooth[band], level, smooth_step), self.floor[band]);
            let rise = STEP_S * (0.25 + 0.12 * max(smooth - floor, 0.0));
            self.floor[band] = if is_settling {
                smooth
            } else {
                clamp(smooth, floor - 6.0 * STEP_S, floor + rise)
            };
            self.mean[band] = lerp(self.mean[band], level, mean_step);
            (self.level[band], self.smooth[band]) = (level, smooth);
        }
        let (unrest_step, pitch_step) = (max(share, STEP_S / 0.15), max(share, STEP_S / 0.06));
        for band in 0..BANDS {
            self.echo[band] = lerp(self.echo[band], self.recent[band], 0.16);
            self.recent[band] = lerp(self.recent[band], power[band], 0.3);
            let strays = [along[band] - self.along[band], across[band] - self.across[band]];
            let unrest = log10(strays[0] * strays[0] + strays[1] * strays[1] + 1e-6);
            self.unrest[band] = lerp(self.unrest[band], unrest, unrest_step);
            self.along[band] = settled(self.along[band] + pitch_step * strays[0]);
            self.across[band] = settled(self.across[band] + pitch_step * strays[1]);
        }
        let loudness = log10(core_mean(power));
        let followed = self.peak + max(0.15 * (loudness - self.peak), -0.3 * STEP_S);
        self.peak = if self.age <= SETTLING_STEPS { loudness } else { followed };
    }
}

#[inline(always)]
fn log10(value: f32) -> f32 {
    LOG10_2 * log2(value)
}

/// Undoes the logarithm of a level.
#[inline(always)]
pub(super) fn power_of(level: f32) -> f32 {
    exp2(LOG2_10 * level)
}

#[inline(always)]
fn core_mean(values: &PerBand) -> f32 {
    sum_of([&values[CORE]], |[value]| value) / CORE.len() as f32
}

/// Takes a step into the trackers, and gives the features.
#[multiversion(targets = "simd")]
pub(super) fn features(measures: &[PerBand; 5], trackers: &mut Trackers) -> [PerBand; FEATURES] {
    let [newer, older, along, across, before] = measures;
    let loudest = newer.iter().zip(older).fold(0.0, |most, (&a, &b)| max(most, max(a, b)));
    let least = DEPTH_BELOW_LOUDEST * loudest + MIN_POWER;
    let [mut power, mut along, mut across] = [*newer, *along, *across];
    for band in 0..BANDS {
        let size = 0.5 * (newer[band] + before[band]) + least;
        power[band] += least;
        along[band] = settled(clamp(along[band] / size, -1.0, 1.0));
        across[band] = settled(clamp(across[band] / size, -1.0, 1.0));
    }
    trackers.follow(&power, &along, &across);
    let Trackers { level, mean, floor, peak, echo, unrest, .. } = &*trackers;
    let usual = core_mean(mean);
    let mut rows = [[0.0; BANDS]; FEATURES];
    for band in 0..BANDS {
        rows[0][band] = clamp(level[band] - usual, -6.0, 6.0) / 2.0;
        rows[1][band] = max(level[band] - peak, -8.0) / 2.0 + 1.0;
        rows[2][band] = clamp(level[band] - mean[band], -6.0, 6.0) / 1.5;
        rows[3][band] = clamp(level[band] - floor[band], -3.0, 6.0) / 1.5 - 0.5;
        rows[4][band] = 2.0 * clamp(level[band] - log10(older[band] + least), -1.0, 1.0);
        rows[5][band] = 2.0 * along[band] - 1.0;
        rows[6][band] = 2.0 * across[band];
        rows[7][band] = clamp(level[band] - log10(echo[band] + least), -2.5, 1.5);
        rows[8][band] = unrest[band] + 2.0;
    }
    rows
}
