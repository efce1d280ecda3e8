//! Finds channels that are dead or of opposite polarity, and mixes to mono with that in mind.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::Sample;
use crate::effects::{Couplings, MOST_MICROPHONES};

/// A dead channel's loudest moment has less than this share of the power of the loudest channel's.
const DEAD_SHARE: f64 = 0.01;
/// But it has a source of its own if it rises this far above its floor, at a time when it has more of the loudest
/// than crosstalk would give it.
const OWN_RISE: f64 = 3.0;
const CROSSTALK: f64 = 0.1;
/// Or it is faint whatever it does.
const NEGLIGIBLE_SHARE: f64 = 1e-5;
/// Below this correlation, a pair loses over 6 dB in mono.
const OPPOSED: f64 = -0.5;
const MOMENT_FRAMES: usize = 8192;
const GLANCE_FRAMES: usize = 1024;
/// Bits of a WAV channel mask.
const CENTRE: u32 = 0x4;
const FRONT_PAIR: u32 = 0x3;
const LOW_FREQUENCY: u32 = 0x8;

#[derive(Clone, Copy)]
struct Channel {
    loudest: f64,
    quietest: f64,
    /// The loudest moment at which no other channel was much louder.
    loudest_alone: f64,
}

/// What is wrong with a stereo recording.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wiring {
    OneSided {
        live_channel: usize,
    },
    OppositePolarity,
    /// Nothing is wrong, but each channel is another person's microphone.
    Microphones,
}

pub struct Balance {
    channels: Vec<Channel>,
    /// The summed products of each pair of channels, in the lower triangle.
    products: Vec<Vec<f64>>,
    couplings: Couplings,
}

impl Balance {
    pub fn new(count: usize, sample_rate_hz: f64) -> Self {
        let microphones = if count > MOST_MICROPHONES { 0 } else { count };
        let couplings = Couplings::new(
            microphones,
            microphones,
            (GLANCE_FRAMES as f64 / sample_rate_hz) as f32,
        );
        let channel = Channel { loudest: 0.0, quietest: f64::INFINITY, loudest_alone: 0.0 };
        Self { channels: vec![channel; count], products: vec![vec![0.0; count]; count], couplings }
    }

    pub fn add<T: Sample>(&mut self, block: &[Vec<T>]) {
        for start in (0..block[0].len()).step_by(MOMENT_FRAMES) {
            let end = block[0].len().min(start + MOMENT_FRAMES);
            self.add_moment(&block.iter().map(|it| centred(&it[start..end])).collect::<Vec<_>>());
        }
    }

    fn add_moment(&mut self, sound: &[Vec<f32>]) {
        for start in (0..sound[0].len()).step_by(GLANCE_FRAMES) {
            let glance =
                |index: usize| &sound[index][start..sound[0].len().min(start + GLANCE_FRAMES)];
            let product =
                |a: usize, b: usize| dot(glance(a), glance(b)) as f32 / GLANCE_FRAMES as f32;
            let powers: Vec<_> = (0..sound.len()).map(|it| product(it, it)).collect();
            self.couplings
                .hear(&powers, |[a, b]| product(a, b) / ((powers[a] * powers[b]).sqrt() + 1e-15));
        }
        let mut powers = Vec::new();
        for (index, row) in self.products.iter_mut().enumerate() {
            let products: Vec<_> =
                sound[..=index].iter().map(|it| dot(it, &sound[index])).collect();
            row.iter_mut().zip(&products).for_each(|(sum, product)| *sum += product);
            powers.push(products[index] / MOMENT_FRAMES as f64);
        }
        let highest = powers.iter().copied().fold(0.0, f64::max);
        let is_whole = sound[0].len() == MOMENT_FRAMES;
        for (channel, power) in self.channels.iter_mut().zip(powers) {
            channel.loudest = channel.loudest.max(power);
            if is_whole && highest > 0.0 {
                channel.quietest = channel.quietest.min(power);
            }
            if power >= CROSSTALK * highest {
                channel.loudest_alone = channel.loudest_alone.max(power);
            }
        }
    }

    /// For each channel: 0 if it is dead, −1 if it opposes the strongest, and otherwise 1.
    fn signs(&self) -> Vec<f64> {
        let product = |a: usize, b: usize| self.products[a.max(b)][a.min(b)];
        let indices = 0..self.channels.len();
        // The first of those that are about equally strong keeps its polarity.
        let most = indices.clone().map(|it| product(it, it)).fold(0.0, f64::max);
        let lead = indices.clone().find(|&it| product(it, it) >= 0.5 * most).unwrap_or(0);
        let loudest = self.channels.iter().map(|channel| channel.loudest).fold(0.0, f64::max);
        let sign = |(index, channel): (usize, &Channel)| {
            let own = (OWN_RISE * channel.quietest).max(NEGLIGIBLE_SHARE * loudest);
            let scale = (product(index, index) * product(lead, lead)).sqrt();
            if channel.loudest < DEAD_SHARE * loudest && channel.loudest_alone <= own {
                0.0
            } else if product(index, lead) < OPPOSED * scale {
                -1.0
            } else {
                1.0
            }
        };
        indices.zip(&self.channels).map(sign).collect()
    }

    pub fn wiring(&self) -> Option<Wiring> {
        match self.signs()[..] {
            [0.0, _] => Some(Wiring::OneSided { live_channel: 1 }),
            [_, 0.0] => Some(Wiring::OneSided { live_channel: 0 }),
            [left, right] if left != right => Some(Wiring::OppositePolarity),
            _ => self.couplings.has_two_owners().then_some(Wiring::Microphones),
        }
    }

    /// The channels that hold no sound of their own, and that a mix leaves out.
    pub fn dead_channels(&self) -> impl Iterator<Item = usize> {
        self.signs()
            .into_iter()
            .enumerate()
            .filter(|(_, sign)| *sign == 0.0)
            .map(|(index, _)| index)
    }

    /// The gain of each channel in the mix. `speakers` is a WAV channel mask.
    pub fn mono_gains(&self, speakers: Option<u32>, is_ambisonic: bool) -> Vec<f32> {
        if is_ambisonic {
            // Its first channel hears all directions alike.
            return (0..self.channels.len()).map(|index| f32::from(index == 0)).collect();
        }
        let mask = speakers.filter(|_| self.channels.len() > 2).unwrap_or(0);
        let mut speakers = (0..u32::BITS).map(|bit| 1 << bit).filter(|bit| mask & bit != 0);
        // ITU-R BS.775's downmix.
        let weight = |sign: f64| match speakers.next() {
            None | Some(CENTRE) => sign,
            Some(LOW_FREQUENCY) => 0.0,
            Some(speaker) if speaker & FRONT_PAIR != 0 => FRAC_1_SQRT_2 * sign,
            Some(_) => 0.5 * sign,
        };
        let signs = self.signs();
        let weights: Vec<_> = signs.iter().copied().map(weight).collect();
        // A track that is named a subwoofer may be all that there is.
        let weights = if weights.iter().all(|weight| *weight == 0.0) { signs } else { weights };
        let sum: f64 = weights.iter().map(|weight| weight.abs()).sum();
        weights.into_iter().map(|weight| (weight / sum) as f32).collect()
    }
}

pub fn mix<T: Sample>(block: &[Vec<T>], gains: &[f32]) -> Vec<T> {
    let mut mono = vec![T::zero(); block[0].len()];
    for (channel, gain) in block.iter().zip(gains) {
        mono.iter_mut()
            .zip(channel)
            .for_each(|(sum, &sample)| *sum += T::cast((*gain).into()) * sample);
    }
    mono
}

/// Without damage, and without the offset that an open input often has.
fn centred<T: Sample>(samples: &[T]) -> Vec<f32> {
    const LARGEST_SAMPLE: f64 = 1e10;
    let sound = |sample: f64| if sample.abs() <= LARGEST_SAMPLE { sample as f32 } else { 0.0 };
    let mut samples: Vec<_> = samples.iter().map(|sample| sound(sample.as_f64())).collect();
    let mean = (dot(&samples, &[1.0; MOMENT_FRAMES]) / samples.len() as f64) as f32;
    samples.iter_mut().for_each(|sample| *sample -= mean);
    samples
}

/// In lanes, so that it becomes vector instructions.
fn dot(first: &[f32], second: &[f32]) -> f64 {
    const LANES: usize = 16;
    let mut sums = [0.0_f32; LANES];
    for (first, second) in first.chunks(LANES).zip(second.chunks(LANES)) {
        sums.iter_mut().zip(first.iter().zip(second)).for_each(|(sum, (a, b))| *sum += a * b);
    }
    sums.iter().map(|sum| f64::from(*sum)).sum()
}
