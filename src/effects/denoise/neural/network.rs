//! The network: groups of four bands share small layers, and a GRU across all of them tells each about the rest.
//! training/network.py agrees.

use std::array::from_fn;
use std::f32::consts::LOG2_E;
use std::sync::LazyLock;

use multiversion::multiversion;

use super::bands::{BANDS, PerBand};
use super::features::FEATURES;
use super::layers::{Bfloat16, GROUPS, Lanes, Shared, Wide, widen};
use crate::effects::math::{logistic2, settled};

const GROUP_BANDS: usize = BANDS / GROUPS;
/// A group reads half of each neighbour too.
const PATCH: usize = 2 * GROUP_BANDS * FEATURES;
const CHANNELS: usize = 40;
const SUMMARY: usize = 8;
const WIDE: usize = 192;
const MODES: usize = 3;

const FILE: &[u8] = include_bytes!("weights.bin");
/// A mark, the format's version and the three sizes.
const HEADER: [u8; 16] = {
    let [c, s, w] = [CHANNELS as u8, SUMMARY as u8, WIDE as u8];
    [b'F', b'U', b'S', b'T', b'F', b'T', b'N', b'N', 1, 0, c, 0, s, 0, w, 0]
};

/// Unpacked by the first denoiser that is built, and shared by all.
pub(super) static NETWORK: LazyLock<Network> = LazyLock::new(Network::unpack);

struct Layer<M, B> {
    matrix: M,
    bias: Vec<B>,
}

impl Layer<Shared, Lanes> {
    fn run(&self, inputs: &[Lanes], outputs: &mut [Lanes]) {
        outputs.copy_from_slice(&self.bias);
        self.matrix.add(inputs, outputs);
    }
}

impl Layer<Wide, f32> {
    fn run(&self, inputs: &[f32], outputs: &mut [f32]) {
        outputs.copy_from_slice(&self.bias);
        self.matrix.add(inputs, outputs);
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
}

/// The file's values that are still to be read.
struct Values<'a>(&'a [Bfloat16]);

impl<'a> Values<'a> {
    fn take(&mut self, count: usize) -> &'a [Bfloat16] {
        self.0.split_off(..count).expect("the built-in weights fit the network")
    }

    fn shared(&mut self, inputs: usize, outputs: usize) -> Layer<Shared, Lanes> {
        let matrix = Shared::new(self.take(inputs * outputs), outputs);
        Layer {
            matrix,
            bias: self.take(outputs).iter().map(|&bias| [widen(bias); GROUPS]).collect(),
        }
    }

    fn wide(&mut self, inputs: usize, outputs: usize) -> Layer<Wide, f32> {
        let matrix = Wide::new(self.take(inputs * outputs), outputs);
        Layer { matrix, bias: self.take(outputs).iter().copied().map(widen).collect() }
    }
}

/// What the first half of one channel's network remembers.
pub(super) type EarlyMemory = [Lanes; CHANNELS];
pub(super) const NEW_EARLY_MEMORY: EarlyMemory = [[0.0; GROUPS]; CHANNELS];

/// What the second half remembers.
#[derive(Clone, Copy)]
pub(super) struct LateMemory {
    wide: [f32; WIDE],
    late: [Lanes; CHANNELS],
}

impl LateMemory {
    pub const NEW: Self = Self { wide: [0.0; WIDE], late: [[0.0; GROUPS]; CHANNELS] };
}

/// What the first half of a step passes to the second. Nothing flows back, so the first can run ahead.
#[derive(Clone)]
#[repr(align(64))]
pub(super) struct Midpoint {
    gates: [f32; 3 * WIDE],
    merged: [Lanes; CHANNELS],
}

impl Midpoint {
    pub const NEW: Self = Self { gates: [0.0; 3 * WIDE], merged: [[0.0; GROUPS]; CHANNELS] };
}

/// Room for the layers' values, which all channels share.
#[repr(align(64))]
pub(super) struct Activations {
    inputs: [Lanes; 2 * CHANNELS],
    narrow: [Lanes; 2 * CHANNELS],
    recalled: [f32; 3 * WIDE],
}

impl Activations {
    pub const NEW: Self = Self {
        inputs: [[0.0; GROUPS]; 2 * CHANNELS],
        narrow: [[0.0; GROUPS]; 2 * CHANNELS],
        recalled: [0.0; 3 * WIDE],
    };
}

impl Network {
    fn unpack() -> Self {
        let bytes = FILE.strip_prefix(&HEADER).expect("the built-in weights are for this network");
        let all: Vec<_> = bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect();
        let mut values = Values(&all);
        let matrix = values.take(PATCH * CHANNELS);
        let embed = from_fn(|_| {
            let bias = values.take(GROUPS * CHANNELS);
            let lanes = |channel| from_fn(|group| widen(bias[group * CHANNELS + channel]));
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
        Self {
            embed,
            early,
            summarise,
            gates,
            recur,
            context,
            merge_local: Layer { matrix: local_matrix, bias: merge.bias },
            merge_context: merge.matrix,
            late: values.shared(CHANNELS, 2 * CHANNELS),
            out: values.shared(2 * CHANNELS, 2 * GROUP_BANDS),
        }
    }

    /// The layers that need nothing of the GRU. `mode` counts from the shortest window.
    pub fn begin_step(
        &self,
        mode: usize,
        features: &[PerBand; FEATURES],
        memory: &mut EarlyMemory,
        Activations { inputs, narrow, .. }: &mut Activations,
        midpoint: &mut Midpoint,
    ) {
        write_patches(features, &mut narrow[..PATCH]);
        let (local, followed) = inputs.split_at_mut(CHANNELS);
        self.embed[mode].run(&narrow[..PATCH], local);
        rectify(local.as_flattened_mut());
        self.early.run(local, narrow);
        follow(narrow.as_flattened(), memory.as_flattened_mut());
        followed.copy_from_slice(memory);

        let (both, rest) = narrow.split_at_mut(CHANNELS);
        let summary = &mut rest[..SUMMARY];
        add(local.as_flattened(), followed.as_flattened(), both.as_flattened_mut());
        self.summarise.run(both, summary);
        let flat: [f32; GROUPS * SUMMARY] = from_fn(|k| summary[k % SUMMARY][k / SUMMARY]);
        self.gates.run(&flat, &mut midpoint.gates);
        self.merge_local.run(inputs, &mut midpoint.merged);
    }

    /// Each band's logit, and its slope against the level.
    pub fn finish_step(
        &self,
        midpoint: &Midpoint,
        memory: &mut LateMemory,
        Activations { inputs, narrow, recalled }: &mut Activations,
    ) -> [PerBand; 2] {
        self.recur.run(&memory.wide, recalled);
        update_gru(&midpoint.gates, recalled, &mut memory.wide);
        let mut flat = [0.0; GROUPS * SUMMARY];
        self.context.run(&memory.wide, &mut flat);
        let context: [Lanes; SUMMARY] = from_fn(|k| from_fn(|group| flat[group * SUMMARY + k]));

        let (merged, followed) = inputs.split_at_mut(CHANNELS);
        merged.copy_from_slice(&midpoint.merged);
        self.merge_context.add(&context, merged);
        rectify(merged.as_flattened_mut());
        self.late.run(merged, narrow);
        follow(narrow.as_flattened(), memory.late.as_flattened_mut());
        followed.copy_from_slice(&memory.late);
        rectify(followed.as_flattened_mut());
        let out = &mut narrow[..2 * GROUP_BANDS];
        self.out.run(inputs, out);
        let place = |band: usize| (band % GROUP_BANDS, band / GROUP_BANDS);
        [
            from_fn(place).map(|(k, group)| out[k][group] + flat[group * SUMMARY + k]),
            from_fn(place).map(|(k, group)| out[GROUP_BANDS + k][group]),
        ]
    }
}

fn write_patches(features: &[PerBand; FEATURES], patches: &mut [Lanes]) {
    for (feature, values) in features.iter().enumerate() {
        let mut edged = [0.0; BANDS + GROUP_BANDS];
        edged[GROUP_BANDS / 2..][..BANDS].copy_from_slice(values);
        for offset in 0..2 * GROUP_BANDS {
            patches[offset * FEATURES + feature] =
                from_fn(|group| edged[group * GROUP_BANDS + offset]);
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
