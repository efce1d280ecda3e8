//! A gain, and a look-ahead limiter that keeps the peaks between samples below a ceiling.
//!
//! All channels share one gain, so the image stays put. Where no peak is near, the limiter changes nothing.

use std::collections::VecDeque;
use std::f32::consts::PI;

const ATTACK_S: f64 = 0.005;
const RELEASE_S: f64 = 0.06;
/// The peak is sought at this many points from one sample to the next.
const PHASES: usize = 8;
/// Samples on either side that such a point depends on.
const REACH: usize = 16;
/// Between two samples that are both below this part of the ceiling, no real sound reaches it.
const HARMLESS: f32 = 0.35;
/// Reductions are summed as integers, so that the sum comes back to exactly zero.
const WHOLE: f64 = (1_u64 << 32) as f64;

pub struct Limiter {
    gain: f32,
    ceiling: f32,
    interpolator: [[f32; PHASES]; 2 * REACH],
    /// Each channel's last `delay` samples, after the gain.
    history: Vec<Vec<f32>>,
    delay: usize,
    frames_to_drop: usize,
    envelope: Envelope,
}

impl Limiter {
    pub fn new(gain_db: f64, ceiling_db: f64, sample_rate_hz: u32, channels: usize) -> Self {
        let envelope = Envelope::new(sample_rate_hz.into());
        // The detector's look-ahead, a margin as long, and the attack.
        let delay = 2 * REACH + envelope.recent.len() - 1;
        let tap = |index: usize, phase: usize| {
            let offset = index as f32 - (REACH - 1) as f32 - phase as f32 / PHASES as f32;
            let sinc = if offset == 0.0 { 1.0 } else { (PI * offset).sin() / (PI * offset) };
            sinc * (0.5 * PI * offset / REACH as f32).cos().powi(2)
        };
        Self {
            gain: 10_f64.powf(gain_db / 20.0) as f32,
            ceiling: 10_f64.powf(ceiling_db / 20.0) as f32,
            interpolator: std::array::from_fn(|index| std::array::from_fn(|at| tap(index, at))),
            history: vec![vec![0.0; delay]; channels],
            delay,
            frames_to_drop: delay,
            envelope,
        }
    }

    /// The output is in time with the input, so the first blocks come out short.
    pub fn process(&mut self, block: &[Vec<f32>]) -> Vec<Vec<f32>> {
        let frames = block[0].len();
        let mut peaks = vec![0.0_f32; frames];
        for (history, samples) in self.history.iter_mut().zip(block) {
            history.extend(samples.iter().map(|sample| sample * self.gain));
            let spans = history[self.delay + 1 - 2 * REACH..].array_windows::<{ 2 * REACH }>();
            for (peak, span) in peaks.iter_mut().zip(spans) {
                if span[REACH - 1].abs().max(span[REACH].abs()) > HARMLESS * self.ceiling {
                    *peak = peak.max(peak_between(span, &self.interpolator));
                }
            }
            // Some resamplers, and so some meters, take the sound to be mirrored before its start.
            let frames_done = self.delay - self.frames_to_drop;
            for frame in (REACH..2 * REACH)
                .filter(|frame| (frames_done..frames_done + frames).contains(frame))
            {
                let sound = &history[self.frames_to_drop..];
                let span = std::array::from_fn(|at| sound[(frame + 1 + at).abs_diff(2 * REACH)]);
                let peak = &mut peaks[frame - frames_done];
                *peak = peak.max(peak_between(&span, &self.interpolator));
            }
        }
        let reduction =
            |peak: f32| if peak > self.ceiling { 1.0 - self.ceiling / peak } else { 0.0 };
        let gains: Vec<_> =
            peaks.into_iter().map(|peak| self.envelope.next(reduction(peak).into())).collect();

        let dropped = self.frames_to_drop.min(frames);
        self.frames_to_drop -= dropped;
        let limited = |history: &mut Vec<f32>| {
            let samples = history.drain(..frames).zip(&gains);
            samples.skip(dropped).map(|(sample, gain)| sample * gain).collect()
        };
        self.history.iter_mut().map(limited).collect()
    }

    /// The frames that are still inside.
    pub fn finish(mut self) -> Vec<Vec<f32>> {
        self.process(&vec![vec![0.0; self.delay]; self.history.len()])
    }
}

/// The largest magnitude between the two samples in the middle of `span`.
fn peak_between(span: &[f32; 2 * REACH], interpolator: &[[f32; PHASES]; 2 * REACH]) -> f32 {
    let mut points = [0.0_f32; PHASES];
    for (sample, taps) in span.iter().zip(interpolator) {
        points = std::array::from_fn(|phase| points[phase] + sample * taps[phase]);
    }
    points.into_iter().fold(0.0, |peak, point| point.abs().max(peak))
}

/// Turns the reduction that each frame needs into a smooth gain that gives at least as much.
struct Envelope {
    /// The needs within the hold time that no later one exceeds, with the frames at which they lapse.
    held: VecDeque<(u64, f64)>,
    hold_frames: u64,
    released: f64,
    release: f64,
    /// An attack's worth of reductions, whose mean is the ramp.
    recent: VecDeque<u64>,
    sum: u64,
    frame: u64,
}

impl Envelope {
    fn new(rate_hz: f64) -> Self {
        let attack_frames = (ATTACK_S * rate_hz).ceil() as usize;
        Self {
            held: VecDeque::new(),
            hold_frames: (attack_frames + 2 * REACH) as u64,
            released: 0.0,
            release: (-1.0 / (RELEASE_S * rate_hz)).exp(),
            recent: vec![0; attack_frames].into(),
            sum: 0,
            frame: 0,
        }
    }

    fn next(&mut self, needed: f64) -> f32 {
        self.frame += 1;
        if needed > 0.0 {
            while self.held.pop_back_if(|(_, earlier)| *earlier <= needed).is_some() {}
            self.held.push_back((self.frame + self.hold_frames, needed));
        }
        self.held.pop_front_if(|(lapse, _)| *lapse <= self.frame);
        if self.held.is_empty() && self.sum == 0 {
            self.released = 0.0;
            return 1.0;
        }
        let held = self.held.front().map_or(0.0, |(_, reduction)| *reduction);
        self.released = held.max(self.released * self.release);
        let newest = (self.released * WHOLE) as u64;
        self.sum = self.sum + newest - self.recent.pop_front().unwrap_or(0);
        self.recent.push_back(newest);
        (1.0 - self.sum as f64 / (WHOLE * self.recent.len() as f64)) as f32
    }
}
