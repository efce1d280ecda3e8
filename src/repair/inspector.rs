//! Tells whether a recording plainly needs a repair, by trying the repairs on a small part of it.

use super::declick::Declick;
use super::declip::Declip;
use super::dehum::Dehum;
use super::lanes::Lanes;
use crate::dsp::{Sliding, Steps, copy_sanitized, peak};
use crate::effects::math::sum_of;
use crate::effects::{Readings, SampleContext, SampleEffect};
use crate::settings::Settings;
use crate::transform::Sample;

const CHUNK_S: f64 = 0.02;
/// In chunks: the start of a recording is looked at, and then a stretch of each minute.
const FIRST_LOOK: usize = 300;
const LOOK: usize = 175;
const BETWEEN_LOOKS: usize = 3000;
/// Clipping is rare, so it is also sought wherever a peak is above this share of the highest so far.
const NEAR_HIGHEST: f32 = 0.98;
const PLAIN_CLIPPING_S: f64 = 0.001;

/// Only faults that a listener would notice.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Faults {
    pub hum_hz: Option<f32>,
    pub is_clipped: bool,
    pub has_clicks: bool,
}

pub(crate) struct Inspector {
    steps: Steps,
    /// Each channel's chunk, after as much as declick's latency.
    inputs: Vec<Sliding<f32>>,
    trial: Trial,
    declip: Lanes<Declip>,
    declick: Lanes<Declick>,
    dehum: Dehum,
    chunks: usize,
    highest: f32,
    looks: Looks,
    /// Whether it looks at all of the recording.
    pub is_thorough: bool,
}

/// What the chunks that were looked at have shown. Powers are summed over them.
#[derive(Default)]
struct Looks {
    chunks: usize,
    power: f64,
    /// The time and the height of each.
    clicks: Vec<(f64, f32)>,
    hum_hz: f32,
    hum_power: f64,
    humming_chunks: usize,
    /// Those in which the hum was a good part of all that sounded.
    bare_hum_chunks: usize,
}

struct Trial {
    outputs: Vec<Vec<f32>>,
    settings: Settings,
    readings: Readings,
}

impl Trial {
    fn run(&mut self, effect: &mut dyn SampleEffect, inputs: &[Sliding<f32>]) {
        let mut block: Vec<_> = self.outputs.iter_mut().map(Vec::as_mut_slice).collect();
        block
            .iter_mut()
            .zip(inputs)
            .for_each(|(it, input)| it.copy_from_slice(input.newest(it.len())));
        let Self { settings, readings, .. } = self;
        effect.process(&mut block, &mut SampleContext { settings, voice_activity: None, readings });
    }
}

impl Inspector {
    pub fn new(sample_rate_hz: f64, channels: usize) -> Self {
        let steps = Steps::new((CHUNK_S * sample_rate_hz) as usize);
        let declick = Lanes::new(sample_rate_hz, channels);
        let outputs = vec![vec![0.0; steps.length]; channels];
        Self {
            steps,
            inputs: (0..channels)
                .map(|_| Sliding::new(declick.latency_samples() + steps.length))
                .collect(),
            trial: Trial { outputs, settings: Settings::default(), readings: Readings::default() },
            declip: Lanes::new(sample_rate_hz, channels),
            declick,
            dehum: Dehum::new(sample_rate_hz, channels),
            chunks: 0,
            highest: 0.0,
            looks: Looks::default(),
            is_thorough: false,
        }
    }

    /// Takes the recording's next block, of any length.
    pub fn feed<T: Sample>(&mut self, block: &[Vec<T>]) {
        for piece in self.steps.cut(block[0].len()) {
            for (input, samples) in self.inputs.iter_mut().zip(block) {
                copy_sanitized(
                    &samples[piece.in_block.clone()],
                    input.advance(piece.in_block.len()),
                );
            }
            if piece.ends_step {
                self.inspect_chunk();
            }
        }
    }

    pub fn faults(&self) -> Faults {
        let Looks { chunks, hum_hz, humming_chunks, bare_hum_chunks, .. } = self.looks;
        let power = self.looks.power / chunks.max(1) as f64;
        let hum_power = self.looks.hum_power / humming_chunks.max(1) as f64;
        // A held note can pass for hum, but not for long.
        let is_lasting = 5 * humming_chunks >= 2 * chunks && bare_hum_chunks >= 10;
        let least_per_s = if self.is_thorough { 0.2 } else { 1.0 };
        Faults {
            hum_hz: (is_lasting && hum_power > (3e-3 * power).max(3e-7)).then_some(hum_hz),
            is_clipped: self.is_clipped(),
            has_clicks: self.clicks_s().count() as f64
                >= (least_per_s * chunks as f64 * CHUNK_S).max(6.0),
        }
    }

    /// The times of the clicks that stand out.
    pub fn clicks_s(&self) -> impl Iterator<Item = f64> {
        let least = 0.4 * (self.looks.power / self.looks.chunks.max(1) as f64).sqrt();
        self.looks.clicks.iter().filter(move |it| f64::from(it.1) > least).map(|it| it.0)
    }

    /// Counted only until it is plain, unless the inspector is thorough.
    pub fn clipped_samples(&self) -> u64 {
        self.trial.readings.declipped_samples
    }

    fn is_clipped(&self) -> bool {
        self.trial.readings.declipped_samples as f64
            > PLAIN_CLIPPING_S / CHUNK_S * self.steps.length as f64
    }

    fn inspect_chunk(&mut self) {
        let place = if self.is_thorough { self.chunks } else { self.chunks % BETWEEN_LOOKS };
        let is_looking = self.is_thorough || self.chunks < FIRST_LOOK || place < LOOK;
        self.chunks += 1;
        let peak = self.inputs.iter().map(|input| peak(input)).fold(0.0, f32::max);
        self.highest = self.highest.max(peak);
        if self.is_thorough
            || !self.is_clipped() && (is_looking || peak > NEAR_HIGHEST * self.highest)
        {
            self.trial.run(&mut self.declip, &self.inputs);
        }
        if place == 0 {
            self.declick.reset();
            self.dehum.reset();
        }
        if is_looking {
            self.look_for_clicks(place == 0);
            self.look_for_hum();
        }
    }

    fn look_for_clicks(&mut self, is_first: bool) {
        self.trial.run(&mut self.declick, &self.inputs);
        let pairs = self
            .trial
            .outputs
            .iter()
            .zip(&self.inputs)
            .flat_map(|(output, input)| output.iter().zip(input.iter()));
        let (has_click, time_s) = (
            std::mem::take(&mut self.trial.readings.clicks) > 0,
            (self.chunks - 1) as f64 * CHUNK_S,
        );
        if has_click && !is_first {
            self.looks.clicks.push((time_s, 0.0));
        }
        // A click is counted a little before it leaves.
        if let Some((_, height)) =
            self.looks.clicks.last_mut().filter(|it| time_s - it.0 < 1.5 * CHUNK_S)
        {
            *height = pairs.fold(*height, |peak, (output, input)| (output - input).abs().max(peak));
        }
    }

    fn look_for_hum(&mut self) {
        self.trial.run(&mut self.dehum, &self.inputs);
        let (length, mut before, mut after, mut removed) = (self.steps.length, 0.0, 0.0, 0.0);
        for (output, input) in self.trial.outputs.iter().zip(&self.inputs) {
            before += sum_of([input.newest(length)], |[x]| x * x);
            after += sum_of([output], |[x]| x * x);
            removed +=
                sum_of([output, input.newest(length)], |[output, input]| (output - input).powi(2));
        }
        let (looks, count) = (&mut self.looks, (length * self.inputs.len()) as f64);
        looks.chunks += 1;
        looks.power += f64::from(before) / count;
        if let Some(hz) = self.trial.readings.hum_hz {
            looks.hum_hz = hz;
            looks.hum_power += f64::from(removed) / count;
            looks.humming_chunks += 1;
            looks.bare_hum_chunks += usize::from(after < 0.7 * before);
        }
    }
}
