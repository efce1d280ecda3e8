//! Pulls down peaks that stand out from the spectrum on both sides of them.

use std::ops::Range;

use multiversion::multiversion;

use super::ballistics::{follow_db, link_to_largest};
use super::grid::{Grid, MIN_POWER, octaves_from_1_khz};
use super::math::{clamp, lerp, max, min, power_to_db};
use super::stage::{Stage, StageInput};
use super::step::Step;
use crate::settings::{Control, Group};
use crate::transform::{Buffer, Planes};

/// Long enough that the random peaks of noise do not count as resonances.
const AVERAGING_MS: f32 = 30.0;
/// The span over which the effect fades out beyond its lowest and highest frequency.
const EDGE_OCTAVES: f32 = 0.33;
/// The share of the width next to a bin that belongs to its own peak, and is left out of the comparison.
const GAP_SHARE: f32 = 0.2;

pub(super) struct Tame {
    mean_power: Planes<f32>,
    gain_db: Planes<f32>,
    /// For each bin, the bins below and above that it is compared with.
    flanks: Vec<[Flank; 2]>,
    flanks_width_octaves: f32,
    /// In `f64`, because the quiet top of a spectrum is the difference of two sums that hold its loud bottom.
    running_sum: Vec<f64>,
    scratch: Buffer<f32>,
}

#[derive(Clone, Default)]
struct Flank {
    bins: Range<usize>,
    /// Turns the sum over the bins into this flank's part of the power expected in one lobe.
    weight: f64,
}

pub(crate) fn tame(grid: &Grid) -> Step {
    Step::gain(grid, Tame::new(grid))
}

impl Tame {
    pub fn new(grid: &Grid) -> Self {
        Self {
            mean_power: grid.planes(),
            gain_db: grid.planes(),
            flanks: vec![Default::default(); grid.bins()],
            flanks_width_octaves: 0.0,
            running_sum: vec![0.0; grid.bins() + 1],
            scratch: grid.buffer(),
        }
    }

    fn place_flanks(&mut self, grid: &Grid, width_octaves: f32) {
        self.flanks_width_octaves = width_octaves;
        let (outer, inner) = (width_octaves.exp2(), (GAP_SHARE * width_octaves).exp2());
        let (bins, radius) = (grid.bins(), grid.lobe_radius_bins);
        let lobe_bins = 2 * radius + 1;
        for (k, flanks) in self.flanks.iter_mut().enumerate() {
            let span = |near: f32, far: f32| {
                let gap = ((k as f32 * near) as usize).max(lobe_bins);
                (gap, ((k as f32 * far) as usize).max(gap + lobe_bins))
            };
            let (gap, reach) = span(1.0 - 1.0 / inner, 1.0 - 1.0 / outer);
            let below = (k + 1).saturating_sub(reach)..(k + 1).saturating_sub(gap);
            let (gap, reach) = span(inner - 1.0, outer - 1.0);
            let above = bins.min(k + gap)..bins.min(k + reach);
            let sides = if below.is_empty() || above.is_empty() { 1 } else { 2 };
            *flanks = [below, above].map(|bins| Flank {
                weight: lobe_bins as f64 / (sides * bins.len().max(1)) as f64,
                bins,
            });
        }
    }
}

impl Stage for Tame {
    fn group(&self) -> Group {
        Group::Tame
    }

    fn compute_gain(&mut self, input: &StageInput, gain: &mut Planes<f32>) {
        let StageInput { grid, controls, .. } = input;
        if controls.get(Control::TameWidthOctaves) != self.flanks_width_octaves {
            self.place_flanks(grid, controls.get(Control::TameWidthOctaves));
        }
        let range = [Control::TameLowHz, Control::TameHighHz]
            .map(|edge| octaves_from_1_khz(controls.get(edge)));
        let bin_at = |octaves: f32| grid.octaves.partition_point(|&it| it < octaves);
        let first = bin_at(range[0] - EDGE_OCTAVES);
        let acting = first..bin_at(range[1] + EDGE_OCTAVES).max(first);
        for ((mean_power, power), excess) in
            self.mean_power.iter_mut().zip(input.power.iter()).zip(gain.iter_mut())
        {
            average(mean_power, power, grid.step_for_ms(AVERAGING_MS));
            let mut sum = 0.0;
            for (running_sum, &power) in self.running_sum[1..].iter_mut().zip(mean_power.iter()) {
                sum += f64::from(power);
                *running_sum = sum;
            }
            let part = |flank: &Flank| {
                (self.running_sum[flank.bins.end] - self.running_sum[flank.bins.start])
                    * flank.weight
            };
            for (expected, [below, above]) in
                self.scratch[acting.clone()].iter_mut().zip(&self.flanks[first..])
            {
                *expected = (part(below) + part(above)) as f32;
            }
            grid.sum_lobes(mean_power, excess);
            excess_db(&mut excess[acting.clone()], &self.scratch[first..]);
        }
        link_to_largest(gain, controls.share(Control::TameLinkPercent), &mut self.scratch);

        let [attack, release] = [Control::TameAttackMs, Control::TameReleaseMs]
            .map(|ms| grid.step_for_ms(controls.get(ms)));
        for (gain, gain_db) in gain.iter_mut().zip(self.gain_db.iter_mut()) {
            cut_db(
                gain,
                &grid.octaves,
                range,
                controls.get(Control::TameThresholdDb),
                controls.get(Control::TameDepthDb),
            );
            follow_db(gain_db, gain, release, attack);
        }
    }

    fn reset(&mut self) {
        self.mean_power.fill(MIN_POWER);
        self.gain_db.fill(0.0);
    }
}

#[multiversion(targets = "simd")]
fn average(mean: &mut [f32], power: &[f32], step: f32) {
    mean.iter_mut()
        .zip(power)
        .for_each(|(mean, &power)| *mean = max(lerp(*mean, power, step), MIN_POWER));
}

/// Replaces each level with how far it stands above what its flanks lead one to expect.
#[multiversion(targets = "simd")]
fn excess_db(level: &mut [f32], expected: &[f32]) {
    for (level, &expected) in level.iter_mut().zip(expected) {
        *level = power_to_db(*level / max(expected, MIN_POWER));
    }
}

/// Replaces each excess with its gain, both in decibels.
#[multiversion(targets = "simd")]
fn cut_db(
    excess: &mut [f32],
    octaves: &[f32],
    [low, high]: [f32; 2],
    threshold_db: f32,
    depth_db: f32,
) {
    for (value, &octaves) in excess.iter_mut().zip(octaves) {
        let within_range =
            clamp(1.0 + min(octaves - low, high - octaves) * (1.0 / EDGE_OCTAVES), 0.0, 1.0);
        *value = -within_range * clamp(*value - threshold_db, 0.0, depth_db);
    }
}
