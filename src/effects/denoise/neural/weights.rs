//! The network's sizes, and its layers as they are read from the built-in file. training/weights_file.py agrees.

use std::array::from_fn;
use std::sync::LazyLock;

use super::bands::BANDS;
use super::features::FEATURES;
use super::layers::{GROUPS, Lanes, Pairs, Shared, Wide};

pub(super) const GROUP_BANDS: usize = BANDS / GROUPS;
/// A group reads half of each neighbour too.
pub(super) const PATCH: usize = 2 * GROUP_BANDS * FEATURES;
pub(super) const CHANNELS: usize = 40;
pub(super) const SUMMARY: usize = 8;
/// A group hears the summaries of this many groups on either side.
pub(super) const REACH: usize = 2;
/// What is merged with the GRU's context: a group's channels, its memory of them, and its neighbours' summaries.
pub(super) const LOCAL_INPUTS: usize = 2 * CHANNELS + 2 * REACH * SUMMARY;
pub(super) const WIDE: usize = 192;
/// For each band: a logit and a slope for the voice, and the same for its direct sound.
pub(super) const CURVES: usize = 4;
pub(super) const CLUES: usize = 8;
const MODES: usize = 3;

const FILE: &[u8] = include_bytes!("weights.bin");
/// A mark, the format's version and the three sizes.
const HEADER: [u8; 16] = {
    let [c, s, w] = [CHANNELS as u8, SUMMARY as u8, WIDE as u8];
    [b'F', b'U', b'S', b'T', b'F', b'T', b'N', b'N', 3, 0, c, 0, s, 0, w, 0]
};

/// Unpacked by the first denoiser that is built, and shared by all.
pub(super) static NETWORK: LazyLock<Network> = LazyLock::new(Network::unpack);

pub(super) struct Layer<M, B> {
    matrix: M,
    bias: Vec<B>,
}

impl Layer<Shared, Lanes> {
    pub fn run(&self, inputs: &[Lanes], outputs: &mut [Lanes], pairs: &mut Pairs) {
        self.matrix.run(inputs, &self.bias, outputs, pairs);
    }
}

impl Layer<Wide, f32> {
    pub fn run(&self, inputs: &[f32], outputs: &mut [f32]) {
        self.matrix.run(inputs, &self.bias, outputs);
    }
}

/// The layers that each mode has for itself. The groups share their matrices, and each has its own biases.
pub(super) struct Narrow {
    pub embed: Layer<Shared, Lanes>,
    pub early: Layer<Shared, Lanes>,
    pub summarise: Layer<Shared, Lanes>,
    /// One layer of the file, in the parts that each half of a step can work out.
    pub merge_local: Layer<Shared, Lanes>,
    pub merge_context: Shared,
    pub ponder: Layer<Shared, Lanes>,
    pub revise: Layer<Shared, Lanes>,
    pub late: Layer<Shared, Lanes>,
    pub out: Layer<Shared, Lanes>,
}

pub(super) struct Network {
    pub gates: Layer<Wide, f32>,
    pub recur: Layer<Wide, f32>,
    pub context: Layer<Wide, f32>,
    /// The weights and the bias for the voice, and for music.
    pub hear: [([f32; WIDE], f32); 2],
    pub modes: [Narrow; MODES],
}

/// The file's values that are still to be read.
struct Values<'a>(&'a [f32]);

impl<'a> Values<'a> {
    fn take(&mut self, count: usize) -> &'a [f32] {
        self.0.split_off(..count).expect("the built-in weights fit the network")
    }

    fn shared(&mut self, inputs: usize, outputs: usize) -> Layer<Shared, Lanes> {
        let matrix = Shared::new(self.take(inputs * outputs), outputs);
        let bias = self.take(GROUPS * outputs);
        let lanes = |output| from_fn(|group| bias[group * outputs + output]);
        Layer { matrix, bias: (0..outputs).map(lanes).collect() }
    }

    fn wide(&mut self, inputs: usize, outputs: usize) -> Layer<Wide, f32> {
        let matrix = Wide::new(self.take(inputs * outputs), outputs);
        Layer { matrix, bias: self.take(outputs).to_vec() }
    }

    fn hear(&mut self) -> [([f32; WIDE], f32); 2] {
        let both = self.take(2 * WIDE + 2);
        from_fn(|k| (from_fn(|row| both[2 * row + k]), both[2 * WIDE + k]))
    }

    fn narrow(&mut self) -> Narrow {
        let embed = self.shared(PATCH, CHANNELS);
        let early = self.shared(CHANNELS, 2 * CHANNELS);
        let summarise = self.shared(CHANNELS, SUMMARY);
        let local_matrix = Shared::new(self.take(LOCAL_INPUTS * CHANNELS), CHANNELS);
        let merge = self.shared(SUMMARY, CHANNELS);
        Narrow {
            embed,
            early,
            summarise,
            merge_local: Layer { matrix: local_matrix, bias: merge.bias },
            merge_context: merge.matrix,
            ponder: self.shared(CHANNELS, CHANNELS),
            revise: self.shared(CHANNELS, CHANNELS),
            late: self.shared(CHANNELS, 2 * CHANNELS),
            out: self.shared(2 * CHANNELS, CURVES * GROUP_BANDS + CLUES),
        }
    }
}

impl Network {
    fn unpack() -> Self {
        let bytes = FILE.strip_prefix(&HEADER).expect("the built-in weights are for this network");
        // Each is a bfloat16: the upper half of an `f32`.
        let widen = |&[low, high]: &[u8; 2]| f32::from_le_bytes([0, 0, low, high]);
        let all: Vec<_> = bytes.as_chunks().0.iter().map(widen).collect();
        let mut values = Values(&all);
        Self {
            gates: values.wide(GROUPS * SUMMARY, 3 * WIDE),
            recur: values.wide(WIDE, 3 * WIDE),
            context: values.wide(WIDE, GROUPS * SUMMARY),
            hear: values.hear(),
            modes: from_fn(|_| values.narrow()),
        }
    }
}
