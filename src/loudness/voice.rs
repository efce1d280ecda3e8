//! Measures each step of a sound for the leveller, and tells a voice from pauses and breaths.

use multiversion::multiversion;

use super::weighting::{KWeighting, channel_weights, usual_speakers};
use crate::dsp::{Decimator, Sliding};
use crate::effects::math::{sum_of, total};

/// Pitch is sought at about this rate, over 20 ms, from 67 to 500 Hz.
const PITCH_RATE_HZ: f64 = 4000.0;
const PITCH_WINDOW: usize = 80;
const PERIODS: std::ops::RangeInclusive<usize> = 8..=60;
/// The least likeness of a voice to itself a period earlier.
const PERIODIC: f32 = 0.75;
/// The noise floor is the lowest power in this many stretches of so many steps.
const FLOOR_STRETCHES: usize = 10;
const STRETCH_STEPS: usize = 40;
/// As powers: how far a voice stands above the floor, and the weakest voice.
const ABOVE_FLOOR: f32 = 6.0;
const WEAKEST: f32 = 1e-7;

pub(crate) struct Heard {
    /// K-weighted, and summed over the channels.
    pub power: f32,
    /// The same over about 20 ms.
    pub smooth_power: f32,
    pub is_above_floor: bool,
}

struct Channel {
    weight: f32,
    weighting: KWeighting,
    weighted: Vec<f32>,
    decimator: Decimator,
    low: Sliding<f32>,
}

pub(crate) struct VoiceDetector {
    channels: Vec<Channel>,
    smooth_powers: Vec<f32>,
    floors: Sliding<f32>,
    steps: usize,
}

impl VoiceDetector {
    pub fn new(sample_rate_hz: f64, channels: usize, speakers: Option<u32>) -> Self {
        let channel = |weight| Channel {
            weight,
            weighting: KWeighting::new(sample_rate_hz),
            weighted: vec![0.0; Self::step_samples(sample_rate_hz)],
            decimator: Decimator::new(stride(sample_rate_hz)),
            low: Sliding::new(PITCH_WINDOW + PERIODS.end()),
        };
        Self {
            channels: channel_weights(channels, speakers.or(usual_speakers(channels)))
                .into_iter()
                .map(channel)
                .collect(),
            smooth_powers: vec![0.0; channels],
            floors: Sliding::new(FLOOR_STRETCHES),
            steps: 0,
        }
    }

    /// About 5 ms.
    pub fn step_samples(sample_rate_hz: f64) -> usize {
        (0.005 * sample_rate_hz / stride(sample_rate_hz) as f64) as usize * stride(sample_rate_hz)
    }

    pub fn reset(&mut self) {
        for channel in &mut self.channels {
            channel.weighting.reset();
            channel.decimator.reset();
            channel.low.clear();
        }
        self.smooth_powers.fill(0.0);
        self.floors.fill(f32::MAX);
        self.steps = 0;
    }

    /// Takes a step of each channel.
    pub fn listen<'a>(&mut self, steps: impl Iterator<Item = &'a [f32]>) -> Heard {
        let mut power = 0.0;
        for ((channel, smooth), step) in
            self.channels.iter_mut().zip(&mut self.smooth_powers).zip(steps)
        {
            channel.weighted.clear();
            channel.weighting.run(step, |it| channel.weighted.extend_from_slice(it));
            channel.decimator.run(&channel.weighted, &mut channel.low);
            let own = (channel.weight * sum_of([&channel.weighted], |[x]| x * x)
                / step.len() as f32)
                .clamp(1e-14, 10.0);
            *smooth += (own - *smooth) * if *smooth == 0.0 { 1.0 } else { 0.25 };
            power += own;
        }
        let smooth_power = total(&self.smooth_powers);
        if self.steps == 0 {
            self.floors.push(smooth_power);
        }
        self.steps = (self.steps + 1) % STRETCH_STEPS;
        self.floors[FLOOR_STRETCHES - 1] = self.floors[FLOOR_STRETCHES - 1].min(smooth_power);
        let floor = self.floors.iter().copied().fold(f32::MAX, f32::min);
        Heard {
            power,
            smooth_power,
            is_above_floor: smooth_power > WEAKEST.max(ABOVE_FLOOR * floor),
        }
    }

    /// Whether the loudest channel has a pitch, and a fair share of its power where a voice has. A sum of channels could cancel.
    pub fn is_voiced(&self) -> bool {
        let loudest =
            self.smooth_powers.iter().zip(&self.channels).max_by(|a, b| a.0.total_cmp(b.0));
        loudest.is_some_and(|(power, channel)| is_periodic(&channel.low, 0.1 * power))
    }
}

fn stride(sample_rate_hz: f64) -> usize {
    (sample_rate_hz / PITCH_RATE_HZ).round() as usize
}

#[multiversion(targets = "simd")]
fn is_periodic(low: &[f32], least_power: f32) -> bool {
    let before = |period: usize| &low[low.len() - PITCH_WINDOW - period..][..PITCH_WINDOW];
    let product = |a: &[f32], b: &[f32]| sum_of([a, b], |[a, b]| a * b);
    let (now, energy) = (before(0), product(before(0), before(0)));
    if energy < least_power * PITCH_WINDOW as f32 {
        return false;
    }
    // A rumble is like itself at every short period, and a voice is first unlike itself.
    let mut has_turned = (1..*PERIODS.start()).any(|period| product(now, before(period)) < 0.0);
    for period in PERIODS {
        let (then, likeness) = (before(period), product(now, before(period)));
        has_turned |= likeness < 0.0;
        if has_turned
            && likeness > 0.3 * energy
            && likeness > PERIODIC * energy.sqrt() * product(then, then).sqrt()
        {
            return true;
        }
    }
    false
}
