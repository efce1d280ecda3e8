//! The network's sizes, and its layers as they are read from the built-in file. training/weights_file.py agrees.

use std::array::from_fn;
use std::sync::OnceLock;

use super::bands::BANDS;
use super::features::FEATURES;
use super::layers::{GROUPS, Lanes, Pairs, Shared, Wide};

pub(super) const GROUP_BANDS: usize = BANDS / GROUPS;
/// A group reads half of each neighbour too.
pub(super) const PATCH: usize = 2 * GROUP_BANDS * FEATURES;
pub(super) const CHANNELS: usize = 64;
pub(super) const SUMMARY: usize = 8;
/// A group hears the summaries of this many groups on either side.
pub(super) const REACH: usize = 2;
/// What is merged with the GRU's context: a group's channels, its memory of them, and its neighbours' summaries.
pub(super) const LOCAL_INPUTS: usize = 2 * CHANNELS + 2 * REACH * SUMMARY;
pub(super) const WIDE: usize = 256;
/// For each band: a logit and a slope for the voice, and the same for its direct sound.
pub(super) const CURVES: usize = 4;
pub(super) const CLUES: usize = 8;
const MODES: usize = 3;

const FILE: &[u8] = include_bytes!("weights.bin");
/// A mark, the format's version and the three sizes.
const HEADER: [u8; 16] = {
    let ([c, s], [low, high]) = ([CHANNELS as u8, SUMMARY as u8], (WIDE as u16).to_le_bytes());
    [b'F', b'U', b'S', b'T', b'F', b'T', b'N', b'N', 4, 0, c, 0, s, 0, low, high]
};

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
    pub narrow: Narrow,
}

/// What is still to be read of the file.
struct Values(&'static [u8]);

impl Values {
    fn bytes(&mut self, count: usize) -> &'static [u8] {
        self.0.split_off(..count).expect("the built-in weights fit the network")
    }

    /// Each is a bfloat16: the upper half of an `f32`.
    fn take(&mut self, count: usize) -> Vec<f32> {
        let widen = |&[low, high]: &[u8; 2]| f32::from_le_bytes([0, 0, low, high]);
        self.bytes(2 * count).as_chunks().0.iter().map(widen).collect()
    }

    fn shared(&mut self, inputs: usize, outputs: usize) -> Layer<Shared, Lanes> {
        let matrix = Shared::new(&self.take(inputs * outputs), outputs);
        let bias = self.take(GROUPS * outputs);
        let lanes = |output| from_fn(|group| bias[group * outputs + output]);
        Layer { matrix, bias: (0..outputs).map(lanes).collect() }
    }

    fn wide(&mut self, inputs: usize, outputs: usize) -> Layer<Wide, f32> {
        let matrix = Wide::new(self.bytes(inputs * outputs), self.take(outputs));
        Layer { matrix, bias: self.take(outputs) }
    }

    fn hear(&mut self) -> [([f32; WIDE], f32); 2] {
        let both = self.take(2 * WIDE + 2);
        from_fn(|k| (from_fn(|row| both[2 * row + k]), both[2 * WIDE + k]))
    }

    /// The modes follow each other to the end of the file.
    fn narrow(&mut self, mode: usize) -> Narrow {
        self.bytes(self.0.len() / MODES * mode);
        let embed = self.shared(PATCH, CHANNELS);
        let early = self.shared(CHANNELS, 2 * CHANNELS);
        let summarise = self.shared(CHANNELS, SUMMARY);
        let local_matrix = Shared::new(&self.take(LOCAL_INPUTS * CHANNELS), CHANNELS);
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
    /// `mode` counts from the shortest window. The first denoiser that is built for it unpacks it, and all share it.
    pub fn for_mode(mode: usize) -> &'static Self {
        static NETWORKS: [OnceLock<Network>; MODES] = [const { OnceLock::new() }; _];
        NETWORKS[mode].get_or_init(|| {
            let bytes = FILE.strip_prefix(&HEADER);
            let mut values = Values(bytes.expect("the built-in weights are for this network"));
            Self {
                gates: values.wide(GROUPS * SUMMARY, 3 * WIDE),
                recur: values.wide(WIDE, 3 * WIDE),
                context: values.wide(WIDE, GROUPS * SUMMARY),
                hear: values.hear(),
                narrow: values.narrow(mode),
            }
        })
    }
}
