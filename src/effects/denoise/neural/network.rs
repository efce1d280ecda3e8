//! The network: groups of four bands share small layers, and a GRU across all of them tells each about the rest.
//! training/network.py agrees.

use std::array::from_fn;
use std::f32::consts::LOG2_E;
use std::sync::LazyLock;

use multiversion::multiversion;

use super::bands::{BANDS, PerBand};
use super::features::FEATURES;
use super::layers::{GROUPS, Lanes, Pairs, Shared, Wide};
use crate::effects::math::{logistic2, settled, sum_of};

const GROUP_BANDS: usize = BANDS / GROUPS;
/// A group reads half of each neighbour too.
const PATCH: usize = 2 * GROUP_BANDS * FEATURES;
const CHANNELS: usize = 40;
const SUMMARY: usize = 8;
const WIDE: usize = 192;
const MODES: usize = 3;
/// For each band: a logit and a slope for the voice, and the same for its direct sound.
const CURVES: usize = 4;

const FILE: &[u8] = include_bytes!("weights.bin");
/// A mark, the format's version and the three sizes.
const HEADER: [u8; 16] = {
    let [c, s, w] = [CHANNELS as u8, SUMMARY as u8, WIDE as u8];
    [b'F', b'U', b'S', b'T', b'F', b'T', b'N', b'N', 2, 0, c, 0, s, 0, w, 0]
};

/// Unpacked by the first denoiser that is built, and shared by all.
pub(super) static NETWORK: LazyLock<Network> = LazyLock::new(Network::unpack);

struct Layer<M, B> {
    matrix: M,
    bias: Vec<B>,
}

impl Layer<Shared, Lanes> {
    fn run(&self, inputs: &[Lanes], outputs: &mut [Lanes], pairs: &mut Pairs) {
        self.matrix.run(inputs, &self.bias, outputs, pairs);
    }
}

impl Layer<Wide, f32> {
    fn run(&self, inputs: &[f32], outputs: &mut [f32]) {
        self.matrix.run(inputs, &self.bias, outputs);
    }
}

pub(super) struct Network {
    /// Its bias tells the network the mode, and where in the spectrum a group lies.
    embed: [Layer<Shared, Lanes>; MODES],
    early: Layer<Shared, Lanes>,
    summarise: Layer<Shared, Lanes>,
    gates: Layer<Wide, f32>,
    recur: Layer<Wide, f32>,
    context: Layer<Wide, f32>,
    /// One layer of the file, in the parts that each half of a step can work out.
    merge_local: Layer<Shared, Lanes>,
    merge_context: Shared,
    late: Layer<Shared, Lanes>,
    out: Layer<Shared, Lanes>,
    /// The weights and the bias for the voice, and for music.
    hear: [([f32; WIDE], f32); 2],
}

/// The file's values that are still to be read.
struct Values<'a>(&'a [f32]);

impl<'a> Values<'a> {
    fn take(&mut self, count: usize) -> &'a [f32] {
        self.0.split_off(..count).expect("the built-in weights fit the network")
    }

    fn shared(&mut self, inputs: usize, outputs: usize) -> Layer<Shared, Lanes> {
        let matrix = Shared::new(self.take(inputs * outputs), outputs);
        Layer { matrix, bias: self.take(outputs).iter().map(|&bias| [bias; GROUPS]).collect() }
    }

    fn wide(&mut self, inputs: usize, outputs: usize) -> Layer<Wide, f32> {
        let matrix = Wide::new(self.take(inputs * outputs), outputs);
        Layer { matrix, bias: self.take(outputs).to_vec() }
    }
}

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
}

impl Midpoint {
    pub const NEW: Self = Self { wide: [0.0; WIDE], merged: [[0.0; GROUPS]; CHANNELS] };
}

/// Room for the layers' values, which all channels share.
#[repr(align(64))]
pub(super) struct Activations {
    inputs: [Lanes; 2 * CHANNELS],
    narrow: [Lanes; 2 * CHANNELS],
    pairs: Pairs,
    heard: [f32; 3 * WIDE],
    recalled: [f32; 3 * WIDE],
}

impl Activations {
    pub const NEW: Self = Self {
        inputs: [[0.0; GROUPS]; 2 * CHANNELS],
        narrow: [[0.0; GROUPS]; 2 * CHANNELS],
        pairs: [[0; GROUPS]; _],
        heard: [0.0; 3 * WIDE],
        recalled: [0.0; 3 * WIDE],
    };
}

impl Network {
    fn unpack() -> Self {
        let bytes = FILE.strip_prefix(&HEADER).expect("the built-in weights are for this network");
        // Each is a bfloat16: the upper half of an `f32`.
        let widen = |&[low, high]: &[u8; 2]| f32::from_le_bytes([0, 0, low, high]);
        let all: Vec<_> = bytes.as_chunks().0.iter().map(widen).collect();
        let mut values = Values(&all);
        let matrix = values.take(PATCH * CHANNELS);
        let embed = from_fn(|_| {
            let bias = values.take(GROUPS * CHANNELS);
            let lanes = |channel| from_fn(|group| bias[group * CHANNELS + channel]);
            Layer {
                matrix: Shared::new(matrix, CHANNELS),
                bias: (0..CHANNELS).map(lanes).collect(),
            }
        });
        let early = values.shared(CHANNELS, 2 * CHANNELS);
        let summarise = values.shared(CHANNELS, SUMMARY);
        let gates = values.wide(GROUPS * SUMMARY, 3 * WIDE);
        let recur = values.wide(WIDE, 3 * WIDE);
        let context = values.wide(WIDE, GROUPS * SUMMARY);
        let local_matrix = Shared::new(values.take(2 * CHANNELS * CHANNELS), CHANNELS);
        let merge = values.shared(SUMMARY, CHANNELS);
        let late = values.shared(CHANNELS, 2 * CHANNELS);
        let out = values.shared(2 * CHANNELS, CURVES * GROUP_BANDS);
        let hear = values.take(2 * WIDE + 2);
        Self {
            embed,
            early,
            summarise,
            gates,
            recur,
            context,
            merge_local: Layer { matrix: local_matrix, bias: merge.bias },
            merge_context: merge.matrix,
            late,
            out,
            hear: from_fn(|k| (from_fn(|row| hear[2 * row + k]), hear[2 * WIDE + k])),
        }
    }

    /// The layers up to the GRU, which gives the probabilities of a voice and of music. `mode` counts from the
    /// shortest window.
    pub fn begin_step(
        &self,
        mode: usize,
        features: &[PerBand; FEATURES],
        memory: &mut EarlyMemory,
        Activations { inputs, narrow, pairs, heard, recalled }: &mut Activations,
        midpoint: &mut Midpoint,
    ) -> [f32; 2] {
        write_patches(features, &mut narrow[..PATCH]);
        let (local, followed) = inputs.split_at_mut(CHANNELS);
        self.embed[mode].run(&narrow[..PATCH], local, pairs);
        rectify(local.as_flattened_mut());
        self.early.run(local, narrow, pairs);
        follow(narrow.as_flattened(), memory.early.as_flattened_mut());
        followed.copy_from_slice(&memory.early);

        let (both, rest) = narrow.split_at_mut(CHANNELS);
        let summary = &mut rest[..SUMMARY];
        add(local.as_flattened(), followed.as_flattened(), both.as_flattened_mut());
        self.summarise.run(both, summary, pairs);
        let flat: [f32; GROUPS * SUMMARY] = from_fn(|k| summary[k % SUMMARY][k / SUMMARY]);
        self.gates.run(&flat, heard);
        self.merge_local.run(inputs, &mut midpoint.merged, pairs);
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

        let (merged, followed) = inputs.split_at_mut(CHANNELS);
        self.merge_context.run(&context, &midpoint.merged, merged, pairs);
        rectify(merged.as_flattened_mut());
        self.late.run(merged, narrow, pairs);
        follow(narrow.as_flattened(), memory.as_flattened_mut());
        followed.copy_from_slice(memory);
        rectify(followed.as_flattened_mut());
        let out = &mut narrow[..CURVES * GROUP_BANDS];
        self.out.run(inputs, out, pairs);
        add(out[..GROUP_BANDS].as_flattened(), context.as_flattened(), inputs.as_flattened_mut());
        out[..GROUP_BANDS].copy_from_slice(&inputs[..GROUP_BANDS]);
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
