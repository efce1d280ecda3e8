//! The gate and the compressor: one curve on each bin's level, mirrored.

use multiversion::multiversion;

use super::ballistics::{follow_db, link_to_largest};
use super::grid::Grid;
use super::math::{clamp, lerp, max, min, power_to_db};
use super::ramps::Ramps;
use super::stage::{Stage, StageInput};
use super::step::Step;
use crate::settings::{Control, Group};
use crate::transform::{Buffer, Planes};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum DynamicsKind {
    Gate,
    Compressor,
}

pub(super) struct Dynamics {
    kind: DynamicsKind,
    gain_db: Planes<f32>,
    scratch: Buffer<f32>,
}

/// The gain in decibels for a level.
#[derive(Clone, Copy)]
struct Curve {
    threshold_db: f32,
    tilt_db_per_octave: f32,
    /// 1 where the downward direction acts above the threshold, −1 where it acts below.
    side: f32,
    /// Decibels of gain for each decibel past the threshold.
    slope: f32,
    knee_db: f32,
    max_cut_db: f32,
    max_boost_db: f32,
    /// 0 for downward, 1 for upward.
    upward: f32,
}

pub(crate) fn gate(grid: &Grid) -> Step {
    Step::gain(grid, Dynamics::new(grid, DynamicsKind::Gate))
}

pub(crate) fn compressor(grid: &Grid) -> Step {
    Step::gain(grid, Dynamics::new(grid, DynamicsKind::Compressor))
}

impl Dynamics {
    pub fn new(grid: &Grid, kind: DynamicsKind) -> Self {
        Self { kind, gain_db: grid.planes(), scratch: grid.buffer() }
    }

    fn pick<V>(&self, for_gate: V, for_compressor: V) -> V {
        if self.kind == DynamicsKind::Gate { for_gate } else { for_compressor }
    }

    fn curve(&self, controls: &Ramps) -> Curve {
        let get = |gate, compressor| controls.get(self.pick(gate, compressor));
        let ratio = get(Control::GateRatio, Control::CompressorRatio);
        Curve {
            threshold_db: get(Control::GateThresholdDb, Control::CompressorThresholdDb),
            tilt_db_per_octave: get(
                Control::GateTiltDbPerOctave,
                Control::CompressorTiltDbPerOctave,
            ),
            side: self.pick(-1.0, 1.0),
            slope: self.pick(ratio - 1.0, 1.0 - 1.0 / ratio),
            knee_db: get(Control::GateKneeDb, Control::CompressorKneeDb).max(1e-3),
            max_cut_db: get(Control::GateMaxCutDb, Control::CompressorMaxCutDb),
            max_boost_db: get(Control::GateMaxBoostDb, Control::CompressorMaxBoostDb),
            upward: get(Control::GateDirection, Control::CompressorDirection),
        }
    }
}

impl Stage for Dynamics {
    fn group(&self) -> Group {
        self.pick(Group::Gate, Group::Compressor)
    }

    fn sidechain_switch(&self) -> Option<Control> {
        Some(self.pick(Control::GateSidechain, Control::CompressorSidechain))
    }

    fn compute_gain(&mut self, input: &StageInput, gain: &mut Planes<f32>) {
        let StageInput { grid, controls, .. } = input;
        let sidechain_share = self.sidechain_switch().map_or(0.0, |switch| controls.get(switch));
        for (channel, level) in gain.iter_mut().enumerate() {
            let mut key = &input.power[channel][..];
            if let Some(sidechain) = input.sidechain_power.filter(|_| sidechain_share > 0.0) {
                blend(key, &sidechain[channel], sidechain_share, &mut self.scratch);
                key = &self.scratch;
            }
            grid.sum_lobes(key, level);
            to_decibels(level);
        }
        let link =
            controls.share(self.pick(Control::GateLinkPercent, Control::CompressorLinkPercent));
        link_to_largest(gain, link, &mut self.scratch);

        let curve = self.curve(controls);
        let attack = grid.step_for_ms(
            controls.get(self.pick(Control::GateAttackMs, Control::CompressorAttackMs)),
        );
        let release = grid.step_for_ms(
            controls.get(self.pick(Control::GateReleaseMs, Control::CompressorReleaseMs)),
        );
        // A rising level raises a gate's gain and lowers a compressor's, in either direction.
        let (rising, falling) = self.pick((attack, release), (release, attack));
        for (gain, gain_db) in gain.iter_mut().zip(self.gain_db.iter_mut()) {
            apply_curve(curve, &grid.octaves, gain);
            follow_db(gain_db, gain, rising, falling);
        }
    }

    fn reset(&mut self) {
        self.gain_db.fill(0.0);
    }
}

#[multiversion(targets = "simd")]
fn blend(own: &[f32], sidechain: &[f32], share: f32, key: &mut [f32]) {
    for ((key, own), sidechain) in key.iter_mut().zip(own).zip(sidechain) {
        *key = own * (1.0 - share) + sidechain * share;
    }
}

#[multiversion(targets = "simd")]
fn to_decibels(power: &mut [f32]) {
    power.iter_mut().for_each(|value| *value = power_to_db(*value));
}

/// Replaces each level with its gain, both in decibels.
#[multiversion(targets = "simd")]
fn apply_curve(curve: Curve, octaves: &[f32], decibels: &mut [f32]) {
    let (half_knee, bend) = (0.5 * curve.knee_db, 0.5 / curve.knee_db);
    for (value, octaves) in decibels.iter_mut().zip(octaves) {
        // The tilt stops at about 16 Hz, or it would put the threshold of the lowest bin out of reach.
        let threshold_db = curve.threshold_db + curve.tilt_db_per_octave * max(*octaves, -6.0);
        let past = curve.side * (*value - threshold_db);
        let into_knee = clamp(past + half_knee, 0.0, curve.knee_db);
        let softened = into_knee * into_knee * bend + max(past - half_knee, 0.0);
        let cut = min(curve.slope * softened, curve.max_cut_db);
        let boost = min(curve.slope * (softened - past), curve.max_boost_db);
        *value = lerp(-cut, boost, curve.upward);
    }
}
