//! Runs the recursive bands on the stream's newest samples, and transforms what they change.
//!
//! The change is added to the frame. So the filters cost no latency, and mix, delta and the effects after the
//! equaliser meet them like any other band.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex;

use super::curve::{Band, Bands};
use super::design::{Design, MAX_SECTIONS, Section};
use crate::settings::EqBandIndex;
use crate::stream::{Frame, NewestHop, StreamConfig, SynthesisWindow};
use crate::transform::{Buffer, FrameCodec, Planes, Sample, zeroed};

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
type Pair = [f64; 2];
type State = [[Pair; 2]; MAX_SECTIONS];

#[derive(Clone, Copy, Default)]
struct Filter {
    band: Option<Band>,
    taps: [Taps; MAX_SECTIONS],
    count: usize,
}

impl Filter {
    fn new(band: Option<Band>, rate_hz: f64) -> Self {
        let mut filter = Self { band, ..Self::default() };
        if let Some(design) = band.map(|band| Design::new(band, rate_hz)) {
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

    /// Each section waits for its own last result, so two run side by side.
    fn run(&self, state: &mut State, samples: &mut [Pair]) {
        let (taps, last_taps) = self.taps[..self.count].as_chunks::<2>();
        let (states, last_states) = state[..self.count].as_chunks_mut();
        taps.iter().zip(states).for_each(|(taps, states)| run_sections(taps, states, samples));
        for (taps, state) in last_taps.iter().zip(last_states) {
            run_sections(std::array::from_ref(taps), std::array::from_mut(state), samples);
        }
    }
}

fn run_sections<const N: usize>(
    taps: &[Taps; N],
    states: &mut [[Pair; 2]; N],
    samples: &mut [Pair],
) {
    let mut held = *states;
    for pair in samples {
        let mut sample = *pair;
        for (Taps { feedback, mix }, [first, second]) in taps.iter().zip(&mut held) {
            for lane in 0..2 {
                let rest = sample[lane] - second[lane];
                let next = [
                    feedback[0] * first[lane] + feedback[1] * rest,
                    (second[lane] + feedback[1] * first[lane]) + feedback[2] * rest,
                ];
                let (band, low) = (first[lane] + next[0], second[lane] + next[1]);
                [first[lane], second[lane]] = next;
                sample[lane] = mix[0] * sample[lane] + mix[1] * band + mix[2] * low;
            }
        }
        *pair = sample;
    }
    *states = held.map(|state| state.map(|pair| pair.map(flushed)));
}

/// Every band's filter, and one hop that has passed them.
struct Bank {
    filters: Vec<Filter>,
    /// For each band, one for each pair of channels.
    states: Planes<State>,
    samples: Planes<Pair>,
    /// The samples before a band that acts on one part of them.
    unfiltered: Buffer<Pair>,
}

impl Bank {
    fn new(config: &StreamConfig) -> Self {
        let (pairs, hop) = (config.channels().div_ceil(2), config.transform().hop());
        Self {
            filters: vec![Filter::default(); EqBandIndex::COUNT],
            states: Planes::new(EqBandIndex::COUNT, pairs),
            samples: Planes::new(pairs, hop),
            unfiltered: zeroed(hop),
        }
    }

    fn run(&mut self, input: &Planes<Pair>) {
        self.samples.copy_from(input);
        for (filter, states) in self.filters.iter().zip(self.states.iter_mut()) {
            let Some(band) = filter.band else { continue };
            let Some((of, to)) = band.route.weights() else {
                self.samples
                    .iter_mut()
                    .zip(states.iter_mut())
                    .for_each(|(samples, state)| filter.run(state, samples));
                continue;
            };
            let (of, to, samples) = (of.map(f64::from), to.map(f64::from), &mut self.samples[0]);
            self.unfiltered.copy_from_slice(samples);
            filter.run(&mut states[0], samples);
            for (pair, [left, right]) in samples.iter_mut().zip(self.unfiltered.iter()) {
                let change = of[0] * (pair[0] - left) + of[1] * (pair[1] - right);
                *pair = [left + to[0] * change, right + to[1] * change];
            }
        }
    }
}

fn flushed(value: f64) -> f64 {
    if value.abs() > NEGLIGIBLE { value } else { 0.0 }
}

pub(super) struct Recursive {
    config: StreamConfig,
    /// After a change both run, and the sound fades from the old to the new.
    old: Bank,
    new: Bank,
    fade_hops: u32,
    hops_left: u32,
    /// How many more frames hold a change, once no filter is left.
    ringing_hops: usize,
    input: Planes<Pair>,
    /// Rings of one window: the filtered samples less the input.
    change: Planes<f32>,
    position: usize,
    has_change: bool,
    codec: FrameCodec<f32>,
    bins: Buffer<Complex<f32>>,
}

impl Recursive {
    /// None for a stream that has no recursive bands.
    pub fn new(config: &StreamConfig) -> Option<Self> {
        let transform = config.transform();
        (config.synthesis_window() == SynthesisWindow::Matched).then(|| Self {
            config: *config,
            old: Bank::new(config),
            new: Bank::new(config),
            fade_hops: 0,
            hops_left: 0,
            ringing_hops: 0,
            input: Planes::new(config.channels().div_ceil(2), transform.hop()),
            change: Planes::new(config.channels(), transform.window_length()),
            position: 0,
            has_change: false,
            codec: FrameCodec::new(&transform),
            bins: zeroed(transform.bins()),
        })
    }

    pub fn reset(&mut self) {
        self.new.filters.iter_mut().for_each(|filter| filter.band = None);
        self.change.fill(0.0);
        (self.hops_left, self.ringing_hops, self.position, self.has_change) = (0, 0, 0, false);
    }

    pub fn is_fading(&self) -> bool {
        self.hops_left > 0
    }

    pub fn is_running(&self) -> bool {
        self.ringing_hops > 0
    }

    pub fn has_change(&self) -> bool {
        self.has_change
    }

    /// Starts a fade to those of the bands that are recursive, and says whether they differ from the last.
    pub fn set(&mut self, bands: &Bands, fade_hops: u32) -> bool {
        let wanted = bands.map(|band| band.filter(|band| band.is_recursive_in(&self.config)));
        if self.new.filters.iter().map(|filter| filter.band).eq(wanted) {
            return false;
        }
        std::mem::swap(&mut self.old, &mut self.new);
        self.new.states.copy_from(&self.old.states);
        for (index, (band, old)) in wanted.into_iter().zip(&self.old.filters).enumerate() {
            let new = &mut self.new.filters[index];
            *new = if band == old.band {
                *old
            } else {
                Filter::new(band, self.config.sample_rate_hz())
            };
            if !new.can_inherit_state_of(old) {
                self.new.states[index].fill(State::default());
            }
        }
        (self.fade_hops, self.hops_left) = (fade_hops, fade_hops);
        true
    }

    pub fn hear<T: Sample>(&mut self, newest: &NewestHop<T>) {
        for (channel, newest) in newest.channels().enumerate() {
            let samples = self.input[channel / 2].iter_mut().zip(newest);
            samples.for_each(|(pair, sample)| pair[channel % 2] = sample.as_f64());
        }
    }

    /// Filters the hop that was heard last, less each channel's offset.
    pub fn filter(&mut self, offsets: &[f32]) {
        let (length, hop) =
            (self.config.transform().window_length(), self.config.transform().hop());
        let has_filters =
            self.is_fading() || self.new.filters.iter().any(|filter| filter.band.is_some());
        self.ringing_hops =
            if has_filters { length / hop + 1 } else { self.ringing_hops.saturating_sub(1) };
        self.has_change = self.is_running();
        if !self.has_change {
            return;
        }
        for (channel, &offset) in offsets.iter().enumerate().filter(|(_, offset)| **offset != 0.0) {
            self.input[channel / 2]
                .iter_mut()
                .for_each(|pair| pair[channel % 2] -= f64::from(offset));
        }
        self.new.run(&self.input);
        if self.is_fading() {
            self.old.run(&self.input);
            let (done, total) =
                ((self.fade_hops - self.hops_left) as usize * hop, self.fade_hops as usize * hop);
            for n in 0..hop {
                let share = (FRAC_PI_2 * (done + n) as f64 / total as f64).sin().powi(2);
                for (new, old) in self.new.samples.iter_mut().zip(self.old.samples.iter()) {
                    new[n] =
                        [0, 1].map(|lane| old[n][lane] + share * (new[n][lane] - old[n][lane]));
                }
            }
            self.hops_left -= 1;
        }
        for (channel, ring) in self.change.iter_mut().enumerate() {
            let pairs = self.new.samples[channel / 2].iter().zip(self.input[channel / 2].iter());
            for (change, (filtered, input)) in ring[self.position..].iter_mut().zip(pairs) {
                *change = flushed(filtered[channel % 2] - input[channel % 2]) as f32;
            }
        }
        self.position = (self.position + hop) % length;
    }

    pub fn add_change<T: Sample>(&mut self, frame: &mut Frame<T>) {
        if !std::mem::take(&mut self.has_change) {
            return;
        }
        for (channel, ring) in self.change.iter().enumerate() {
            self.codec.analyze(ring, self.position, frame.bin_grid(), &mut self.bins);
            for (bin, change) in frame.channel_mut(channel).iter_mut().zip(self.bins.iter()) {
                *bin += Complex::new(T::cast(change.re.into()), T::cast(change.im.into()));
            }
        }
    }
}
