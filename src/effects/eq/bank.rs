//! A recursive filter for each band, as rows of state-variable sections (Zavalishin, The Art of VA Filter Design).

use super::curve::{Band, Bands};
use super::design::{Design, MAX_SECTIONS, Section};
use crate::dsp::{Biquad, BiquadState};
use crate::settings::EqBandIndex;
use crate::transform::Planes;

/// As a state-variable filter, whose state still makes sense after its frequency has moved.
fn biquad(Section { warped, damping, high, band, low }: Section) -> Biquad {
    let scale = 1.0 / (1.0 + warped * (warped + damping));
    let [kept, fed, fed_low] =
        [2.0 * scale - 1.0, 2.0 * warped * scale, 2.0 * warped * warped * scale];
    let (first, second) = ([fed, kept, -fed], [fed_low, fed, 1.0 - fed_low]);
    // Each state's mean with its next is the band-pass, and the low-pass.
    let mix = [high, 0.5 * (band - damping * high), 0.5 * (low - high)];
    Biquad([
        std::array::from_fn(|k| mix[k] + mix[1] * first[k] + mix[2] * second[k]),
        first,
        second,
    ])
}

type State = [BiquadState; MAX_SECTIONS];
/// One of the two ways of running a [`Biquad`].
pub(super) type Runner = fn(&Biquad, &mut BiquadState, &mut [f64]);

#[derive(Clone, Copy, Default)]
struct Filter {
    band: Option<Band>,
    sections: [Biquad; MAX_SECTIONS],
    count: usize,
}

impl Filter {
    fn new(band: Option<Band>, design: impl Fn(Band) -> Design) -> Self {
        let mut filter = Self { band, ..Self::default() };
        if let Some(design) = band.map(design) {
            filter.count = design.sections().len();
            filter
                .sections
                .iter_mut()
                .zip(design.sections())
                .for_each(|(slot, &section)| *slot = biquad(section));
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
}

/// Every band's filter, and the samples that have passed them.
pub(super) struct Bank {
    filters: Vec<Filter>,
    /// For each band, one for each channel.
    states: Planes<State>,
    pub samples: Planes<f64>,
    /// The first two channels before a band that acts on one part of them.
    unfiltered: Planes<f64>,
}

impl Bank {
    pub fn new(channels: usize, most_frames: usize) -> Self {
        Self {
            filters: vec![Filter::default(); EqBandIndex::COUNT],
            states: Planes::new(EqBandIndex::COUNT, channels),
            samples: Planes::new(channels, most_frames),
            unfiltered: Planes::new(2, most_frames),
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

    pub fn run(&mut self, input: &Planes<f64>, frames: usize, runner: Runner) {
        let copy = |from: &Planes<f64>, to: &mut Planes<f64>| {
            to.iter_mut()
                .zip(from.iter())
                .for_each(|(to, from)| to[..frames].copy_from_slice(&from[..frames]));
        };
        copy(input, &mut self.samples);
        for (filter, states) in self.filters.iter().zip(self.states.iter_mut()) {
            let Some(band) = filter.band else { continue };
            let part = band.route.weights();
            if part.is_some() {
                copy(&self.samples, &mut self.unfiltered);
            }
            let channels = self.samples.iter_mut().zip(states.iter_mut());
            for (samples, state) in channels.take(if part.is_some() { 2 } else { usize::MAX }) {
                let sections = filter.sections[..filter.count].iter().zip(state);
                sections
                    .for_each(|(section, state)| runner(section, state, &mut samples[..frames]));
            }
            let (Some((of, to)), [left, right, ..]) = (part, &mut self.samples[..]) else {
                continue;
            };
            let (of, to) = (of.map(f64::from), to.map(f64::from));
            for n in 0..frames {
                let before = [self.unfiltered[0][n], self.unfiltered[1][n]];
                let change = of[0] * (left[n] - before[0]) + of[1] * (right[n] - before[1]);
                (left[n], right[n]) = (before[0] + to[0] * change, before[1] + to[1] * change);
            }
        }
    }
}
