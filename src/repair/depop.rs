//! Lowers the thump of air on a microphone.
//!
//! A voice's bass seldom outgrows the recent peaks of the rest of it, and a band's bass seldom outgrows its own usual
//! level. Bass that outgrows both is turned down steeply, in all channels alike. At other times the output is the input.

use std::f32::consts::PI;

use crate::dsp::{Decimator, Sliding, Steps};
use crate::effects::math::{db_to_gain, lerp, max, power_to_db, sum_of};
use crate::effects::{SampleContext, SampleEffect};

/// The bass is kept at one value for each step.
const STEP_S: f32 = 0.0005;
/// What is turned down lies below the first, and what is watched below the second, where a voice has less.
const SPLIT_HZ: f32 = 160.0;
const THUMP_HZ: f32 = 105.0;
/// Of the 16 ms of latency: steps for half the linear-phase split, and steps to see a thump rise.
const SPLIT_STEPS: usize = 18;
const WATCH_STEPS: usize = 11;
const DELAY_STEPS: usize = SPLIT_STEPS + WATCH_STEPS + 3;

/// No thump and no voice is weaker.
const QUIETEST_DB: f32 = -45.0;
const ALLOWED_OVER_REST_DB: f32 = -7.0;
const ALLOWED_OVER_USUAL_DB: f32 = 8.0;
/// Decibels of cut for each decibel of excess.
const STEEPNESS: f32 = 5.0;
const DEPTH_DB: f32 = 30.0;
const FALL_DB_PER_S: f32 = 6000.0;
const RETURN_DB_PER_S: f32 = 500.0;
/// A lesser cut is not counted as a plosive.
const COUNTED_DB: f32 = 6.0;

type Taps = [f32; 2 * SPLIT_STEPS + 1];

struct Channel {
    input: Sliding<f32>,
    decimator: Decimator,
    low: Sliding<f32>,
    bass: Sliding<f32>,
}

pub(super) struct Depop {
    steps: Steps,
    bass_taps: Taps,
    thump_taps: Taps,
    channels: Vec<Channel>,
    judge: Judge,
    /// The share of the bass that is taken away, at the start and the end of this step.
    taken: [f32; 2],
}

fn step_samples(sample_rate_hz: f64) -> usize {
    (sample_rate_hz / 2000.0) as usize
}

pub(super) fn latency_samples(sample_rate_hz: f64) -> usize {
    DELAY_STEPS * step_samples(sample_rate_hz)
}

impl Depop {
    pub fn new(sample_rate_hz: f64, channels: usize) -> Self {
        let steps = Steps::new(step_samples(sample_rate_hz));
        let step_rate_hz = sample_rate_hz as f32 / steps.length as f32;
        let channel = |_| Channel {
            input: Sliding::new((DELAY_STEPS + 1) * steps.length),
            decimator: Decimator::new(steps.length),
            low: Sliding::new(2 * SPLIT_STEPS + 1),
            bass: Sliding::new(WATCH_STEPS + 3),
        };
        Self {
            steps,
            bass_taps: low_pass(SPLIT_HZ / step_rate_hz),
            thump_taps: low_pass(THUMP_HZ / step_rate_hz),
            channels: (0..channels).map(channel).collect(),
            judge: Judge::new(),
            taken: [0.0; 2],
        }
    }

    /// True at the start of a plosive.
    fn step(&mut self) -> bool {
        let (length, mut thump_peak, mut rest_peak) = (self.steps.length, 0.0, 0.0);
        for Channel { input, decimator, low, bass } in &mut self.channels {
            decimator.run(input.newest(length), low);
            let [newest, thump] = [&self.bass_taps, &self.thump_taps]
                .map(|taps| sum_of([taps, low], |[tap, sample]| tap * sample));
            bass.push(newest);
            thump_peak = max(thump.abs(), thump_peak);
            let around = &input.newest((SPLIT_STEPS + 1) * length + length / 2)[..length];
            // As in `peak`, integers vectorise.
            let most = around.iter().fold(0, |most, it| (it - newest).abs().to_bits().max(most));
            rest_peak = max(f32::from_bits(most), rest_peak);
        }
        let is_new = self.judge.listen(thump_peak, rest_peak);
        self.taken = [self.taken[1], 1.0 - db_to_gain(-self.judge.cut_db)];
        is_new
    }
}

fn low_pass(cycles_per_step: f32) -> Taps {
    let turn = 2.0 * PI * cycles_per_step;
    let taps: Taps = std::array::from_fn(|index| {
        let offset = index as f32 - SPLIT_STEPS as f32;
        let sinc = if offset == 0.0 { turn } else { (turn * offset).sin() / offset };
        sinc * (0.5 * PI * offset / (SPLIT_STEPS + 2) as f32).cos()
    });
    taps.map(|tap| tap / taps.iter().sum::<f32>())
}

impl SampleEffect for Depop {
    fn process(&mut self, block: &mut [&mut [f32]], context: &mut SampleContext) {
        let length = self.steps.length;
        for piece in self.steps.cut(block[0].len()) {
            for (samples, Channel { input, bass, .. }) in block.iter_mut().zip(&mut self.channels) {
                let samples = &mut samples[piece.in_block.clone()];
                input.extend(samples);
                samples.copy_from_slice(&input[length - samples.len()..length]);
                if self.taken != [0.0; 2] {
                    let (from, to) = (self.taken[0] * bass[0], self.taken[1] * bass[1]);
                    for (sample, n) in samples.iter_mut().zip(piece.in_step.clone()) {
                        *sample -= lerp(from, to, n as f32 / length as f32);
                    }
                }
            }
            if piece.ends_step {
                context.readings.pops += u64::from(self.step());
            }
        }
    }

    fn reset(&mut self) {
        self.steps.reset();
        (self.judge, self.taken) = (Judge::new(), [0.0; 2]);
        for Channel { input, decimator, low, bass } in &mut self.channels {
            decimator.reset();
            [input, low, bass].into_iter().for_each(Sliding::clear);
        }
    }

    fn latency_samples(&self) -> usize {
        DELAY_STEPS * self.steps.length
    }
}

/// Decides on the cut. Its levels are peaks, in dBFS.
struct Judge {
    thump_db: f32,
    rest_db: f32,
    /// Stands in for the rest until that has been heard.
    assumed_db: f32,
    /// The thump's band is above this for a fixed share of the time.
    usual_db: f32,
    heard_s: f32,
    cut_db: f32,
    is_counted: bool,
}

impl Judge {
    fn new() -> Self {
        Self {
            thump_db: -120.0,
            rest_db: -120.0,
            assumed_db: -12.0,
            usual_db: -60.0,
            heard_s: 0.0,
            cut_db: 0.0,
            is_counted: false,
        }
    }

    /// True at the start of a plosive.
    fn listen(&mut self, thump_peak: f32, rest_peak: f32) -> bool {
        let [thump_db, rest_db] =
            [thump_peak, rest_peak].map(|peak| power_to_db(peak * peak + 1e-12).min(12.0));
        self.thump_db = max(thump_db, self.thump_db - 200.0 * STEP_S);
        self.follow_rest(rest_db);
        self.follow_usual();
        let allowed_db = max(
            max(self.rest_db, self.assumed_db) + ALLOWED_OVER_REST_DB,
            self.usual_db + ALLOWED_OVER_USUAL_DB,
        );
        let wanted_db = STEEPNESS * (self.thump_db - allowed_db);
        let (least, most) =
            (self.cut_db - RETURN_DB_PER_S * STEP_S, self.cut_db + FALL_DB_PER_S * STEP_S);
        self.cut_db = max(wanted_db, least).min(most).clamp(0.0, DEPTH_DB);
        let was_counted = self.is_counted;
        self.is_counted = self.cut_db > if was_counted { 0.0 } else { COUNTED_DB };
        self.is_counted && !was_counted
    }

    fn follow_rest(&mut self, rest_db: f32) {
        // Pauses say little of a voice.
        let is_pause = max(rest_db, self.thump_db) < self.rest_db - 30.0;
        self.rest_db = max(rest_db, self.rest_db - STEP_S * if is_pause { 0.5 } else { 4.5 });
        if rest_db > QUIETEST_DB {
            self.assumed_db = max(self.assumed_db - 60.0 * STEP_S, QUIETEST_DB);
        }
    }

    fn follow_usual(&mut self) {
        const SHARE_ABOVE: f32 = 0.15;
        // It moves faster at first, so as to learn a band's bass within a beat or two.
        self.heard_s = (self.heard_s + STEP_S).min(10.0);
        let pace_db = STEP_S * (30.0 + 90.0 / (0.1 + 4.0 * self.heard_s.powi(2)));
        self.usual_db += pace_db * (f32::from(self.thump_db > self.usual_db) - SHARE_ABOVE);
        self.usual_db = max(self.usual_db, self.rest_db - 20.0);
    }
}
