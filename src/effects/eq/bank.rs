//! A recursive filter for each band, as rows of state-variable sections (Zavalishin, The Art of VA Filter Design).

use std::array::from_fn;

use multiversion::multiversion;

use super::curve::{Band, Bands};
use super::design::{Design, MAX_SECTIONS, Section};
use crate::settings::EqBandIndex;
use crate::transform::{Buffer, Planes, zeroed};

/// Smaller values become zero, so that none decays into the subnormal numbers.
const NEGLIGIBLE: f64 = 1e-15;

/// A section as a state-variable filter, whose state still makes sense after its frequency has moved.
#[derive(Clone, Copy, Default)]
struct Taps {
    /// Take each state to its next in the fewest steps, because every sample waits for that.
    feedback: [f64; 3],
    /// Of the input, and of each state's sum with its next: twice the band-pass, and twice the low-pass.
    mix: [f64; 3],
}

impl From<Section> for Taps {
    fn from(Section { warped, damping, high, band, low }: Section) -> Self {
        let first = 1.0 / (1.0 + warped * (warped + damping));
        Self {
            feedback: [2.0 * first - 1.0, 2.0 * warped * first, 2.0 * warped * warped * first],
            mix: [high, 0.5 * (band - damping * high), 0.5 * (low - high)],
        }
    }
}

/// A sample of two channels, which share a vector.
pub(super) type Pair = [f64; 2];
type State = [[Pair; 2]; MAX_SECTIONS];

#[derive(Clone, Copy, Default)]
struct Filter {
    band: Option<Band>,
    taps: [Taps; MAX_SECTIONS],
    count: usize,
}

impl Filter {
    fn new(band: Option<Band>, design: impl Fn(Band) -> Design) -> Self {
        let mut filter = Self { band, ..Self::default() };
        if let Some(design) = band.map(design) {
            filter.count = design.sections().len();
            filter
                .taps
                .iter_mut()
                .zip(design.sections())
                .for_each(|(taps, &section)| *taps = section.into());
        }
        filter
    }

    /// While a band is dragged, its filter rings on. The state of a very different one would be a loud burst.
    fn can_inherit_state_of(&self, other: &Self) -> bool {
        self.band.zip(other.band).is_some_and(|(new, old)| {
            (new.shape, new.route, self.count) == (old.shape, old.route, other.count)
                && (new.octaves - old.octaves).abs() < 0.5
                && (new.gain_db - old.gain_db).abs() < 6.0
                && (0.7..1.4).contains(&(new.width_octaves / old.width_octaves))
        })
    }

    fn run(&self, state: &mut State, samples: &mut [Pair]) {
        run_row(&self.taps[..self.count], &mut state[..self.count], samples);
    }
}

/// Each section waits for its own last result, so up to three run side by side.
#[multiversion(targets = "simd")]
fn run_row(taps: &[Taps], states: &mut [[Pair; 2]], samples: &mut [Pair]) {
    for (taps, states) in taps.chunks(3).zip(states.chunks_mut(3)) {
        match taps.len() {
            3 => run_sections::<3>(taps, states, samples),
            2 => run_sections::<2>(taps, states, samples),
            _ => run_sections::<1>(taps, states, samples),
        }
    }
}

#[inline(always)]
fn run_sections<const N: usize>(taps: &[Taps], states: &mut [[Pair; 2]], samples: &mut [Pair]) {
    let (taps, mut held): ([Taps; N], [[Pair; 2]; N]) =
        (from_fn(|it| taps[it]), from_fn(|it| states[it]));
    for pair in samples {
        let mut sample = *pair;
        for (Taps { feedback, mix }, state) in taps.iter().zip(&mut held) {
            let [first, second] = *state;
            let rest: Pair = from_fn(|lane| sample[lane] - second[lane]);
            let band: Pair = from_fn(|lane| feedback[0] * first[lane] + feedback[1] * rest[lane]);
            let low: Pair = from_fn(|lane| {
                (second[lane] + feedback[1] * first[lane]) + feedback[2] * rest[lane]
            });
            *state = [band, low];
            sample = from_fn(|lane| {
                mix[0] * sample[lane]
                    + mix[1] * (first[lane] + band[lane])
                    + mix[2] * (second[lane] + low[lane])
            });
        }
        *pair = sample;
    }
    states.copy_from_slice(&held.map(|state| state.map(|pair| pair.map(flushed))));
}

/// Every band's filter, and the samples that have passed them.
pub(super) struct Bank {
    filters: Vec<Filter>,
    /// For each band, one for each pair of channels.
    states: Planes<State>,
    pub samples: Planes<Pair>,
    /// The samples before a band that acts on one part of them.
    unfiltered: Buffer<Pair>,
}

impl Bank {
    pub fn new(channels: usize, most_frames: usize) -> Self {
        let pairs = channels.div_ceil(2);
        Self {
            filters: vec![Filter::default(); EqBandIndex::COUNT],
            states: Planes::new(EqBandIndex::COUNT, pairs),
            samples: Planes::new(pairs, most_frames),
            unfiltered: zeroed(most_frames),
        }
    }

    pub fn bands(&self) -> impl Iterator<Item = Option<Band>> {
        self.filters.iter().map(|filter| filter.band)
    }

    pub fn clear(&mut self) {
        self.filters.iter_mut().for_each(|filter| filter.band = None);
    }

    /// Takes over from `old`, with other bands.
    pub fn succeed(&mut self, old: &Self, bands: Bands, design: impl Fn(Band) -> Design) {
        self.states.copy_from(&old.states);
        for (index, (band, old)) in bands.into_iter().zip(&old.filters).enumerate() {
            let new = &mut self.filters[index];
            *new = if band == old.band { *old } else { Filter::new(band, &design) };
            if !new.can_inherit_state_of(old) {
                self.states[index].fill(State::default());
            }
        }
    }

    pub fn run(&mut self, input: &Planes<Pair>, frames: usize) {
        self.samples
            .iter_mut()
            .zip(input.iter())
            .for_each(|(it, input)| it[..frames].copy_from_slice(&input[..frames]));
        for (filter, states) in self.filters.iter().zip(self.states.iter_mut()) {
            let Some(band) = filter.band else { continue };
            let Some((of, to)) = band.route.weights() else {
                self.samples
                    .iter_mut()
                    .zip(states.iter_mut())
                    .for_each(|(samples, state)| filter.run(state, &mut samples[..frames]));
                continue;
            };
            let (of, to, samples) =
                (of.map(f64::from), to.map(f64::from), &mut self.samples[0][..frames]);
            self.unfiltered[..frames].copy_from_slice(samples);
            filter.run(&mut states[0], samples);
            for (pair, [left, right]) in samples.iter_mut().zip(self.unfiltered.iter()) {
                let change = of[0] * (pair[0] - left) + of[1] * (pair[1] - right);
                *pair = [left + to[0] * change, right + to[1] * change];
            }
        }
    }
}

pub(super) fn flushed(value: f64) -> f64 {
    if value.abs() > NEGLIGIBLE { value } else { 0.0 }
}
