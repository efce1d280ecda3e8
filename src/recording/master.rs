//! Finds the gain that meets a loudness through the limiter, from the recording's levels alone, and applies both.

use crate::loudness::{Gate, Loudness, RELEASE_S, StreamLimiter, TICK_S, Tick};

const ATTACK_S: f64 = 0.005;
/// The most gain that may go to making up for what the limiter takes.
const MAX_DRIVE_DB: f64 = 30.0;
const AIM_LU: f64 = 0.01;
const MAX_TRIALS: usize = 20;
/// The limiter's attack is a tick long, and a peak lies anywhere in its own. So about this share of a new
/// reduction is heard in that tick, and this share in the one before.
const ATTACK_SHARES: [f32; 2] = [0.85, 0.2];

#[derive(Clone, Copy)]
pub(crate) struct Setting {
    pub gain_db: f64,
    pub ceiling_db: f64,
}

impl Setting {
    /// What a meter would read after the gain and the limiter. The peak is that of the samples.
    pub fn predict(self, trace: &[Tick]) -> Loudness {
        let [gain, ceiling] =
            [self.gain_db, self.ceiling_db].map(|db| 10_f64.powf(db / 20.0) as f32);
        let need = |tick: Option<&Tick>| {
            tick.map_or(0.0, |it| (1.0 - ceiling / (gain * it.peak)).max(0.0))
        };
        let release = (-TICK_S / RELEASE_S).exp() as f32;
        let (mut gate, mut reduction, mut peak) = (Gate::new(), 0.0_f32, 0.0_f32);
        for (index, tick) in trace.iter().enumerate() {
            let released = if reduction > 1e-6 { release * reduction } else { 0.0 };
            reduction = released.max(need(Some(tick)));
            let coming = (need(trace.get(index + 1)) - reduction).max(0.0);
            let heard =
                released + ATTACK_SHARES[0] * (reduction - released) + ATTACK_SHARES[1] * coming;
            let scale = (gain * (1.0 - heard)).powi(2);
            gate.add(Tick {
                weighted: scale * tick.weighted,
                power: scale * tick.power,
                peak: 0.0,
            });
            peak = peak.max(tick.peak);
        }
        gate.reading(20.0 * f64::from((gain * peak).min(ceiling)).log10())
    }
}

/// The gain with which `level_of` the result comes to `aim_db`, by the secant method. None if the sound has no level.
///
/// Even plain gain needs a trial, because it can lift the pauses past the meter's gate.
pub(crate) fn plan_gain(
    trace: &[Tick],
    ceiling_db: f64,
    aim_db: f64,
    level_of: impl Fn(Loudness) -> f64,
) -> Option<f64> {
    let level_at = |gain_db| level_of(Setting { gain_db, ceiling_db }.predict(trace));
    // The meter hears nothing below −70 LUFS, so the first trial brings the peak to the ceiling.
    let peak = trace.iter().fold(0.0, |peak, tick| tick.peak.max(peak));
    let unlimited_db = ceiling_db - 20.0 * f64::from(peak).log10();
    let mut gain_db =
        Some(unlimited_db + aim_db - level_at(unlimited_db)).filter(|db| db.is_finite())?;
    let (most_db, mut level_db, mut slope) = (gain_db + MAX_DRIVE_DB, level_at(gain_db), 1.0);
    for _ in 0..MAX_TRIALS {
        let step_db = ((aim_db - level_db) / slope).min(most_db - gain_db);
        if !step_db.is_finite() || step_db.abs() < AIM_LU {
            break;
        }
        gain_db += step_db;
        let earlier_db = std::mem::replace(&mut level_db, level_at(gain_db));
        slope = ((level_db - earlier_db) / step_db).clamp(0.05, 1.0);
    }
    Some(gain_db)
}

/// A gain and the limiter, with no latency.
pub(crate) struct Limiter {
    gain: f32,
    stream: StreamLimiter,
    channels: usize,
    frames_to_drop: usize,
}

impl Limiter {
    pub fn new(setting: Setting, sample_rate_hz: u32, channels: usize) -> Self {
        let stream =
            StreamLimiter::new(setting.ceiling_db, ATTACK_S, sample_rate_hz.into(), channels);
        let gain = 10_f64.powf(setting.gain_db / 20.0) as f32;
        Self { gain, frames_to_drop: stream.latency_samples(), stream, channels }
    }

    /// The first blocks come out short.
    pub fn process(&mut self, block: &[Vec<f32>]) -> Vec<Vec<f32>> {
        let amplified = |samples: &Vec<f32>| samples.iter().map(|it| it * self.gain).collect();
        let mut output: Vec<Vec<f32>> = block.iter().map(amplified).collect();
        self.stream.process(&mut output);
        let dropped = self.frames_to_drop.min(block[0].len());
        self.frames_to_drop -= dropped;
        output.iter_mut().for_each(|samples| drop(samples.drain(..dropped)));
        output
    }

    /// The frames that are still inside.
    pub fn finish(mut self) -> Vec<Vec<f32>> {
        self.process(&vec![vec![0.0; self.stream.latency_samples()]; self.channels])
    }
}
