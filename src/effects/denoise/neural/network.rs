//! The network: groups of four bands share small layers, and a GRU across all of them tells each about the rest.
//! training/network.py agrees.

use std::array::from_fn;
use std::f32::consts::LOG2_E;

use multiversion::multiversion;

use super::bands::{BANDS, PerBand};
use super::features::FEATURES;
use super::layers::{GROUPS, Lanes, Pairs};
use super::weights::{
    CHANNELS, CLUES, CURVES, GROUP_BANDS, LOCAL_INPUTS, Network, PATCH, REACH, SUMMARY, WIDE,
};
use crate::effects::math::{logistic2, settled, sum_of};

/// For each band of a group: what its logit can follow directly, as far as the group sees fit.
type Clues = [[Lanes; CLUES]; GROUP_BANDS];

/// What the first half of one channel's network remembers.
#[derive(Clone, Copy)]
pub(super) struct EarlyMemory {
    early: [Lanes; CHANNELS],
    wide: [f32; WIDE],
}

impl EarlyMemory {
    pub const NEW: Self = Self { early: [[0.0; GROUPS]; CHANNELS], wide: [0.0; WIDE] };
}

/// What the second half remembers.
pub(super) type LateMemory = [Lanes; CHANNELS];
pub(super) const NEW_LATE_MEMORY: LateMemory = [[0.0; GROUPS]; CHANNELS];

/// What the first half of a step passes to the second. Nothing flows back, so the first can run ahead.
#[repr(align(64))]
pub(super) struct Midpoint {
    wide: [f32; WIDE],
    merged: [Lanes; CHANNELS],
    clues: Clues,
}

impl Midpoint {
    pub const NEW: Self = Self { wide: [0.0; _], merged: [[0.0; _]; _], clues: [[[0.0; _]; _]; _] };
}

/// Room for the layers' values, which all channels share.
#[repr(align(64))]
pub(super) struct Activations {
    inputs: [Lanes; LOCAL_INPUTS],
    narrow: [Lanes; 2 * CHANNELS],
    pairs: Pairs,
    heard: [f32; 3 * WIDE],
    recalled: [f32; 3 * WIDE],
}

impl Activations {
    pub const NEW: Self = Self {
        inputs: [[0.0; GROUPS]; LOCAL_INPUTS],
        narrow: [[0.0; GROUPS]; 2 * CHANNELS],
        pairs: [[0; GROUPS]; _],
        heard: [0.0; 3 * WIDE],
        recalled: [0.0; 3 * WIDE],
    };
}

impl Network {
    /// The layers up to the GRU, which gives the probabilities of a voice and of music.
    pub fn begin_step(
        &self,
        features: &[PerBand; FEATURES],
        memory: &mut EarlyMemory,
        Activations { inputs, narrow, pairs, heard, recalled }: &mut Activations,
        midpoint: &mut Midpoint,
    ) -> [f32; 2] {
        let layers = &self.narrow;
        write_patches(features, &mut narrow[..PATCH]);
        write_clues(narrow, &mut midpoint.clues);
        let (local, rest) = inputs.split_at_mut(CHANNELS);
        let (followed, neighbours) = rest.split_at_mut(CHANNELS);
        layers.embed.run(&narrow[..PATCH], local, pairs);
        rectify(local.as_flattened_mut());
        layers.early.run(local, narrow, pairs);
        follow(narrow.as_flattened(), memory.early.as_flattened_mut());
        followed.copy_from_slice(&memory.early);

        let (both, rest) = narrow.split_at_mut(CHANNELS);
        let summary = &mut rest[..SUMMARY];
        add(local.as_flattened(), followed.as_flattened(), both.as_flattened_mut());
        layers.summarise.run(both, summary, pairs);
        write_neighbours(summary, neighbours);
        let flat: [f32; GROUPS * SUMMARY] = from_fn(|k| summary[k % SUMMARY][k / SUMMARY]);
        self.gates.run(&flat, heard);
        layers.merge_local.run(inputs, &mut midpoint.merged, pairs);
        self.recur.run(&memory.wide, recalled);
        update_gru(heard, recalled, &mut memory.wide);
        midpoint.wide = memory.wide;
        let probability = |(weights, bias): &([f32; WIDE], f32)| {
            sigmoid(bias + sum_of([weights, &memory.wide], |[weight, state]| weight * state))
        };
        self.hear.each_ref().map(probability)
    }

    pub fn finish_step(
        &self,
        midpoint: &Midpoint,
        memory: &mut LateMemory,
        Activations { inputs, narrow, pairs, .. }: &mut Activations,
    ) -> [PerBand; CURVES] {
        let mut flat = [0.0; GROUPS * SUMMARY];
        self.context.run(&midpoint.wide, &mut flat);
        let context: [Lanes; SUMMARY] = from_fn(|k| from_fn(|group| flat[group * SUMMARY + k]));

        let layers = &self.narrow;
        let inputs = &mut inputs[..2 * CHANNELS];
        let (merged, followed) = inputs.split_at_mut(CHANNELS);
        let (draft, thoughts) = narrow.split_at_mut(CHANNELS);
        layers.merge_context.run(&context, &midpoint.merged, draft, pairs);
        rectify(draft.as_flattened_mut());
        layers.ponder.run(draft, thoughts, pairs);
        rectify(thoughts.as_flattened_mut());
        layers.revise.run(thoughts, followed, pairs);
        add(draft.as_flattened(), followed.as_flattened(), merged.as_flattened_mut());
        layers.late.run(merged, narrow, pairs);
        follow(narrow.as_flattened(), memory.as_flattened_mut());
        followed.copy_from_slice(memory);
        rectify(followed.as_flattened_mut());
        layers.out.run(inputs, narrow, pairs);
        let (out, trust) = narrow.split_at_mut(CURVES * GROUP_BANDS);
        add_clues(&midpoint.clues, trust, &context, out);
        let mut curves = [[0.0; BANDS]; CURVES];
        for (curve, out) in curves.iter_mut().zip(out.as_chunks::<GROUP_BANDS>().0) {
            for (group, bands) in curve.as_chunks_mut::<GROUP_BANDS>().0.iter_mut().enumerate() {
                *bands = from_fn(|k| out[k][group]);
            }
        }
        curves
    }
}

fn write_patches(features: &[PerBand; FEATURES], patches: &mut [Lanes]) {
    for (feature, values) in features.iter().enumerate() {
        for offset in 0..GROUP_BANDS {
            let bands = &values[(offset + GROUP_BANDS / 2) % GROUP_BANDS..];
            // Every fourth band, with a silent one beyond the spectrum's edge.
            let mut edged = [0.0; GROUPS + 1];
            let inner = &mut edged[usize::from(offset < GROUP_BANDS / 2)..][..GROUPS];
            (0..GROUPS).for_each(|group| inner[group] = bands[group * GROUP_BANDS]);
            patches[offset * FEATURES + feature].copy_from_slice(&edged[..GROUPS]);
            patches[(offset + GROUP_BANDS) * FEATURES + feature].copy_from_slice(&edged[1..]);
        }
    }
}

/// The last two mark a harmonic: it stands above its neighbours, and their phases point to it.
fn write_clues(patches: &[Lanes], clues: &mut Clues) {
    const LEVEL: usize = 0;
    const ACROSS: usize = 6;
    let bands = &patches.as_chunks::<FEATURES>().0[GROUP_BANDS / 2 - 1..];
    for (clues, [below, own, above]) in clues.iter_mut().zip(bands.array_windows()) {
        let ripple = from_fn(|k| 2.0 * (2.0 * own[LEVEL][k] - above[LEVEL][k] - below[LEVEL][k]));
        let pull = from_fn(|k| below[ACROSS][k] - above[ACROSS][k]);
        *clues = [own[1], own[2], own[3], own[4], own[5], own[7], ripple, pull];
    }
}

fn write_neighbours(summary: &[Lanes], neighbours: &mut [Lanes]) {
    for (row, values) in summary.iter().enumerate() {
        let mut edged = [0.0; GROUPS + 2 * REACH];
        edged[REACH..][..GROUPS].copy_from_slice(values);
        for side in 0..2 * REACH {
            let first = side + usize::from(side >= REACH);
            neighbours[side * SUMMARY + row].copy_from_slice(&edged[first..][..GROUPS]);
        }
    }
}

#[multiversion(targets = "simd")]
fn add_clues(clues: &Clues, trust: &[Lanes], context: &[Lanes], logits: &mut [Lanes]) {
    for ((logits, clues), context) in logits.iter_mut().zip(clues).zip(context) {
        let mut sums: Lanes = from_fn(|k| logits[k] + context[k]);
        for (clue, trust) in clues.iter().zip(trust) {
            sums = from_fn(|k| sums[k] + clue[k] * trust[k]);
        }
        *logits = sums;
    }
}

#[inline(always)]
fn sigmoid(value: f32) -> f32 {
    logistic2(LOG2_E * value)
}

#[multiversion(targets = "simd")]
fn rectify(values: &mut [f32]) {
    values.iter_mut().for_each(|value| *value = value.max(0.0));
}

#[multiversion(targets = "simd")]
fn add(first: &[f32], second: &[f32], sums: &mut [f32]) {
    sums.iter_mut().zip(first).zip(second).for_each(|((sum, a), b)| *sum = a + b);
}

/// Each value moves towards a target, by a share that the input sets.
#[multiversion(targets = "simd")]
fn follow(inputs: &[f32], state: &mut [f32]) {
    let (shares, targets) = inputs.split_at(state.len());
    for ((state, &share), target) in state.iter_mut().zip(shares).zip(targets) {
        *state = settled(*state + sigmoid(share) * (target - *state));
    }
}

#[multiversion(targets = "simd")]
fn update_gru(heard: &[f32; 3 * WIDE], recalled: &[f32; 3 * WIDE], state: &mut [f32; WIDE]) {
    for k in 0..WIDE {
        let (update, reset) =
            (sigmoid(heard[k] + recalled[k]), sigmoid(heard[WIDE + k] + recalled[WIDE + k]));
        let new = 2.0 * sigmoid(2.0 * (heard[2 * WIDE + k] + reset * recalled[2 * WIDE + k])) - 1.0;
        state[k] = settled(state[k] + update * (new - state[k]));
    }
}
