//! Brings speakers to one loudness, with one gain for all channels, and limits the peaks.
//!
//! The gain falls fast, and rises only with the voice, so it holds through pauses and breaths.

use super::limiter::StreamLimiter;
use super::speaker::Speaker;
use super::voice::{Heard, VoiceDetector};
use crate::dsp::{Sliding, Steps};
use crate::effects::math::{db_to_gain, lerp, power_to_db};
use crate::effects::{Readings, SampleContext, SampleEffect, SampleStage};
use crate::settings::{Control, Settings};

/// With the limiter's.
const LOOK_AHEAD_S: f64 = 0.02;
const SHORT_LOOK_AHEAD_S: f64 = 0.012;
const LIMITER_ATTACK_S: f64 = 0.002;
pub(crate) const CEILING_DB: f64 = -1.0;

const STEP_S: f32 = 0.005;
/// How far the power of speech's voiced steps lies above its gated loudness, which counts short gaps too.
pub(crate) const VOICED_OVER_LOUDNESS_DB: f32 = 3.5;
const MOST_OVERSHOOT_DB: f32 = 7.5;
const RISE_DB_PER_S: f32 = 60.0;
/// How much faster it rises until the gain has reached the first speaker, or the one who was interrupted.
const CATCH_UP: f32 = 4.0;
const FALL_DB_PER_S: f32 = 1200.0;
/// A longer silence may be a change of speaker.
const PAUSE_STEPS: u32 = 70;

pub(crate) const LEVELLER: SampleStage = SampleStage {
    make: |config, settings| {
        Box::new(Leveller::new(config.sample_rate_hz(), config.channels(), settings))
    },
    latency_samples,
};

fn latency_samples(sample_rate_hz: f64, settings: &Settings) -> usize {
    let is_short = settings.is_on(Control::LevelLowLatency);
    (sample_rate_hz * if is_short { SHORT_LOOK_AHEAD_S } else { LOOK_AHEAD_S }) as usize
}

struct Leveller {
    steps: Steps,
    inputs: Vec<Sliding<f32>>,
    delay: usize,
    detector: VoiceDetector,
    speaker: Speaker,
    idle_steps: u32,
    gain_db: f32,
    /// Of the last three steps. The samples follow a spline through them, because corners would click.
    gains: [f32; 3],
    limiter: StreamLimiter,
}

impl Leveller {
    fn new(sample_rate_hz: f64, channels: usize, settings: &Settings) -> Self {
        let limiter = StreamLimiter::new(CEILING_DB, LIMITER_ATTACK_S, sample_rate_hz, channels);
        let delay = latency_samples(sample_rate_hz, settings) - limiter.latency_samples();
        let steps = Steps::new(VoiceDetector::step_samples(sample_rate_hz));
        Self {
            inputs: (0..channels).map(|_| Sliding::new(delay + steps.length)).collect(),
            steps,
            delay,
            detector: VoiceDetector::new(
                sample_rate_hz,
                channels,
                settings.is_on(Control::DebleedEnabled).then_some(0),
            ),
            speaker: Speaker::new(),
            idle_steps: 0,
            gain_db: 0.0,
            gains: [1.0; 3],
            limiter,
        }
    }

    fn step(&mut self, context: &mut SampleContext) {
        let setting = |control| context.settings.get(control);
        let speed = setting(Control::LevelSpeedPercent) / 100.0;
        let heard =
            self.detector.listen(self.inputs.iter().map(|input| input.newest(self.steps.length)));
        let is_voice = self.is_voice(&heard, context.voice_activity);
        let gap_steps = self.idle_steps;
        self.idle_steps = if is_voice { 0 } else { self.idle_steps.saturating_add(1) };
        if self.idle_steps == PAUSE_STEPS {
            self.speaker.pause();
        }
        let to_target_db = |power| {
            setting(Control::LevelTargetLufs) + VOICED_OVER_LOUDNESS_DB - power_to_db(power)
        };
        let mut wanted_db = self.gain_db;
        if is_voice {
            self.speaker.hear(heard.power, gap_steps, speed);
            let haste = if self.speaker.is_awaited() {
                (CATCH_UP * speed).clamp(1.0, CATCH_UP)
            } else {
                1.0
            };
            let rise_db =
                if self.speaker.is_known() { RISE_DB_PER_S * haste * speed * STEP_S } else { 0.0 };
            wanted_db = to_target_db(self.speaker.power()).min(self.gain_db + rise_db);
        }
        // No sound is boosted far beyond the target: not a loud entry before its pitch is known, nor a tune, nor a door.
        wanted_db = wanted_db.min((to_target_db(heard.smooth_power) + MOST_OVERSHOOT_DB).max(0.0));
        wanted_db =
            wanted_db.clamp(-setting(Control::LevelMaxCutDb), setting(Control::LevelMaxBoostDb));
        // Delta plays what was removed, and a gain removes nothing.
        if context.settings.is_on(Control::Delta) {
            wanted_db = 0.0;
        }
        let most_db = FALL_DB_PER_S * STEP_S;
        self.gain_db += (wanted_db - self.gain_db).clamp(-most_db, most_db);
        self.gains = [self.gains[1], self.gains[2], db_to_gain(self.gain_db)];
        self.report(is_voice, context.readings);
    }

    fn is_voice(&self, heard: &Heard, activity: Option<f32>) -> bool {
        // What is 30 dB weaker than the speaker, and below -45 LUFS, is not a second speaker.
        let faintest = (1e-3 * self.speaker.power()).min(3e-5);
        heard.is_above_floor
            && heard.smooth_power > faintest
            && activity.is_none_or(|activity| activity > 0.5)
            && self.detector.is_voiced()
    }

    fn report(&self, is_voice: bool, readings: &mut Readings) {
        readings.level_gain_db = self.gain_db;
        if is_voice && self.speaker.is_known() {
            let [lowest, highest] = readings.level_range_db.unwrap_or([self.gain_db; 2]);
            readings.level_range_db = Some([lowest.min(self.gain_db), highest.max(self.gain_db)]);
        }
    }
}

impl SampleEffect for Leveller {
    fn process(&mut self, block: &mut [&mut [f32]], context: &mut SampleContext) {
        let length = self.steps.length;
        for piece in self.steps.cut(block[0].len()) {
            let ([old, last, new], share) = (self.gains, (length as f32).recip());
            for (samples, input) in block.iter_mut().zip(&mut self.inputs) {
                let samples = &mut samples[piece.in_block.clone()];
                input.extend(samples);
                let delayed = input[length - samples.len()..].iter();
                let places = piece.in_step.start as i32..piece.in_step.end as i32;
                for ((sample, delayed), n) in samples.iter_mut().zip(delayed).zip(places) {
                    let place = n as f32 * share;
                    let (from, to) =
                        (lerp(old, last, 0.5 + 0.5 * place), lerp(last, new, 0.5 * place));
                    *sample = delayed * lerp(from, to, place);
                }
            }
            if piece.ends_step {
                self.step(context);
            }
        }
        self.limiter.process(block);
    }

    fn reset(&mut self) {
        self.steps.reset();
        self.inputs.iter_mut().for_each(Sliding::clear);
        self.detector.reset();
        self.speaker.reset();
        (self.idle_steps, self.gain_db, self.gains) = (0, 0.0, [1.0; 3]);
        self.limiter.reset();
    }

    fn latency_samples(&self) -> usize {
        self.delay + self.limiter.latency_samples()
    }
}
