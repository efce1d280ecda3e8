//! The K-weighting of ITU-R BS.1770, its weights for the channels, and a sound's levels in short ticks.

use std::f64::consts::PI;

use crate::dsp::{Biquad, BiquadState, energy, peak};

pub(crate) const TICK_S: f64 = 0.005;
/// Bits of a WAV channel mask.
const LOW_FREQUENCY: u32 = 0x8;
const BACK_PAIR: u32 = 0x30;
const SIDE_PAIR: u32 = 0x600;
const SURROUND_WEIGHT: f32 = 1.41;
/// Keeps the output's square from becoming subnormal as it dies away.
const OFFSET: f32 = 1e-12;
const CHUNK: usize = 256;

/// Each channel's weight, by a WAV channel mask. Without one, and up to two channels, all count the same.
pub(super) fn channel_weights(channels: usize, mask: Option<u32>) -> Vec<f32> {
    let mask = mask.filter(|_| channels > 2).unwrap_or(0);
    // Only speakers from 60° to 120° weigh more. The back pair is there if there are no sides.
    let surrounds = if mask & SIDE_PAIR == 0 { BACK_PAIR } else { SIDE_PAIR };
    let mut speakers = (0..u32::BITS).map(|bit| 1 << bit).filter(|bit| mask & bit != 0);
    let weight = |_| match speakers.next().unwrap_or(0) {
        LOW_FREQUENCY => 0.0,
        speaker if speaker & surrounds != 0 => SURROUND_WEIGHT,
        _ => 1.0,
    };
    (0..channels).map(weight).collect()
}

/// The mask of 5.1 or 7.1, for a host that does not say what its channels are.
pub(super) fn usual_speakers(channels: usize) -> Option<u32> {
    [(6, 0x3f), (8, 0x63f)]
        .into_iter()
        .find_map(|(count, mask)| (count == channels).then_some(mask))
}

/// A high shelf, then a low cut, at any rate.
#[derive(Clone)]
pub(super) struct KWeighting {
    sections: [Biquad; 2],
    states: [BiquadState; 2],
}

impl KWeighting {
    pub fn new(sample_rate_hz: f64) -> Self {
        let section = |hz: f64, q: f64| {
            let k = (PI * hz / sample_rate_hz).tan();
            let scale = (1.0 + k / q + k * k).recip();
            (k / q, k * k, scale, [2.0 * (k * k - 1.0) * scale, (1.0 - k / q + k * k) * scale])
        };
        let (slope, square, scale, shelf_poles) = section(1_681.974_451, 0.707_175_237);
        let (high, middle) = (1.584_864_701, 1.258_720_930 * slope);
        let zeros = [high + middle + square, 2.0 * (square - high), high - middle + square];
        let cut = Biquad::direct([1.0, -2.0, 1.0], section(38.135_470_876, 0.500_327_037).3);
        let shelf = Biquad::direct(zeros.map(|it| it * scale), shelf_poles);
        Self { sections: [shelf, cut], states: Default::default() }
    }

    pub fn reset(&mut self) {
        self.states = Default::default();
    }

    /// Gives the output in pieces.
    pub fn run(&mut self, input: &[f32], mut on_output: impl FnMut(&[f32])) {
        for input in input.chunks(CHUNK) {
            let (wide, output) =
                (&mut [0.0; CHUNK][..input.len()], &mut [0.0; CHUNK][..input.len()]);
            wide.iter_mut().zip(input).for_each(|(wide, &sample)| *wide = sample.into());
            self.sections.iter().zip(&mut self.states).for_each(|(it, state)| it.run(state, wide));
            output.iter_mut().zip(wide).for_each(|(output, wide)| *output = *wide as f32 + OFFSET);
            on_output(output);
        }
    }
}

/// The levels of [`TICK_S`] of all channels.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tick {
    /// The mean square after K-weighting, summed over the channels by their weights.
    pub weighted: f32,
    /// The plain mean square.
    pub power: f32,
    pub peak: f32,
}

/// Never allocates once it is made.
pub(super) struct Ticker {
    pub weights: Vec<f32>,
    filters: Vec<KWeighting>,
    sample_rate_hz: f64,
    ticks: u64,
    frames_into_tick: usize,
    sums: Tick,
}

impl Ticker {
    pub fn new(sample_rate_hz: f64, channels: usize) -> Self {
        let (weights, filters) =
            (vec![1.0; channels], vec![KWeighting::new(sample_rate_hz); channels]);
        Self {
            weights,
            filters,
            sample_rate_hz,
            ticks: 0,
            frames_into_tick: 0,
            sums: Tick::default(),
        }
    }

    /// Takes finite samples, and gives each tick that ends among them.
    pub fn add(&mut self, block: &[impl AsRef<[f32]>], mut on_tick: impl FnMut(Tick)) {
        let frames = block.iter().map(|samples| samples.as_ref().len()).min().unwrap_or(0);
        let mut start = 0;
        while start < frames {
            let [first, next] = [0, 1]
                .map(|later| ((self.ticks + later) as f64 * TICK_S * self.sample_rate_hz).round());
            let length = ((next - first) as usize).max(1);
            let end = frames.min(start + length - self.frames_into_tick);
            for ((samples, filter), weight) in
                block.iter().zip(&mut self.filters).zip(&self.weights)
            {
                let samples = &samples.as_ref()[start..end];
                filter.run(samples, |output| self.sums.weighted += weight * energy(output) as f32);
                self.sums.power += energy(samples) as f32;
                self.sums.peak = self.sums.peak.max(peak(samples));
            }
            self.frames_into_tick += end - start;
            start = end;
            if self.frames_into_tick == length {
                let Tick { weighted, power, peak } = std::mem::take(&mut self.sums);
                let power = power / (length * self.filters.len()) as f32;
                on_tick(Tick { weighted: weighted / length as f32, power, peak });
                (self.ticks, self.frames_into_tick) = (self.ticks + 1, 0);
            }
        }
    }
}
