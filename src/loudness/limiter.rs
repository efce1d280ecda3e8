//! A look-ahead limiter that keeps the peaks between samples below a ceiling.
//!
//! All channels share one gain, so the image stays put. Where no peak is near, the limiter changes nothing.

use std::collections::VecDeque;

use super::true_peak::{INTERPOLATOR, Interpolator, REACH, peak_between, raise_to_peaks};
use crate::dsp::{Sliding, peak};
use crate::effects::math::clamp;

/// The most frames that are limited at a time.
const CHUNK: usize = 128;
pub(crate) const RELEASE_S: f64 = 0.06;
/// Between two samples that are both below this part of the ceiling, no real sound reaches it.
const HARMLESS: f32 = 0.35;
/// Reductions are summed as integers, so that the sum comes back to exactly zero.
const WHOLE: f64 = (1_u64 << 32) as f64;

/// Works in place with a latency, and never allocates.
pub(crate) struct StreamLimiter {
    ceiling: f32,
    interpolator: &'static Interpolator,
    /// Each channel's last `delay` samples, and a chunk.
    history: Vec<Sliding<f32>>,
    delay: usize,
    /// Counted as far as the start matters.
    frames_done: usize,
    envelope: Envelope,
}

impl StreamLimiter {
    pub fn new(ceiling_db: f64, attack_s: f64, sample_rate_hz: f64, channels: usize) -> Self {
        let envelope = Envelope::new(attack_s, sample_rate_hz);
        // The detector's look-ahead, a margin as long, and the attack.
        let delay = 2 * REACH + envelope.recent.len() - 1;
        Self {
            ceiling: 10_f64.powf(ceiling_db / 20.0) as f32,
            interpolator: &INTERPOLATOR,
            history: (0..channels).map(|_| Sliding::new(delay + CHUNK)).collect(),
            delay,
            frames_done: 0,
            envelope,
        }
    }

    pub fn latency_samples(&self) -> usize {
        self.delay
    }

    pub fn reset(&mut self) {
        self.history.iter_mut().for_each(Sliding::clear);
        self.frames_done = 0;
        self.envelope.reset();
    }

    pub fn process(&mut self, block: &mut [impl AsMut<[f32]>]) {
        let length = block[0].as_mut().len();
        for start in (0..length).step_by(CHUNK) {
            let frames = CHUNK.min(length - start);
            for (history, samples) in self.history.iter_mut().zip(&mut *block) {
                history.extend(&samples.as_mut()[start..][..frames]);
            }
            if self.is_idle(frames) {
                for (history, samples) in self.history.iter().zip(&mut *block) {
                    samples.as_mut()[start..][..frames]
                        .copy_from_slice(&history.newest(self.delay + frames)[..frames]);
                }
                continue;
            }
            let gains = &mut [0.0; CHUNK][..frames];
            self.find_peaks(gains);
            self.envelope.run(self.ceiling, gains);
            for (history, samples) in self.history.iter().zip(&mut *block) {
                let delayed = history.newest(self.delay + frames).iter().zip(&*gains);
                for (sample, (delayed, gain)) in samples.as_mut()[start..].iter_mut().zip(delayed) {
                    // Only rounding can exceed the ceiling, after a vast peak.
                    *sample = clamp(delayed * gain, -self.ceiling, self.ceiling);
                }
            }
        }
    }

    /// Whether the newest chunk is sure to pass unchanged.
    fn is_idle(&self, frames: usize) -> bool {
        let is_harmless = |history: &Sliding<f32>| {
            peak(history.newest(frames + REACH)) <= HARMLESS * self.ceiling
        };
        self.frames_done == 2 * REACH
            && self.envelope.is_at_rest()
            && self.history.iter().all(is_harmless)
    }

    /// Raises each value to the true peak that the detector meets at that frame of the newest chunk.
    fn find_peaks(&mut self, peaks: &mut [f32]) {
        let (frames, done) = (peaks.len(), self.frames_done);
        self.frames_done = (done + frames).min(2 * REACH);
        for history in &self.history {
            raise_to_peaks(
                history.newest(frames + 2 * REACH - 1),
                self.interpolator,
                self.ceiling,
                peaks,
            );
            // Some resamplers, and so some meters, take the sound to be mirrored before its start.
            for frame in done.max(REACH)..self.frames_done {
                let sound = history.newest(done + frames);
                let span = std::array::from_fn(|at| sound[(frame + 1 + at).abs_diff(2 * REACH)]);
                peaks[frame - done] =
                    peaks[frame - done].max(peak_between(&span, self.interpolator));
            }
        }
    }
}

/// Turns the reduction that each frame needs into a smooth gain that gives at least as much.
struct Envelope {
    /// The needs within the hold time that no later one exceeds, with the frames at which they lapse.
    held: VecDeque<(u64, f64)>,
    hold_frames: u64,
    released: f64,
    release: f64,
    /// An attack's worth of reductions, whose mean is the ramp.
    recent: Vec<i64>,
    oldest: usize,
    sum: i64,
    frame: u64,
}

impl Envelope {
    fn new(attack_s: f64, rate_hz: f64) -> Self {
        let attack_frames = (attack_s * rate_hz).ceil() as usize;
        Self {
            held: VecDeque::with_capacity(attack_frames + 2 * REACH + 1),
            hold_frames: (attack_frames + 2 * REACH) as u64,
            released: 0.0,
            release: (-1.0 / (RELEASE_S * rate_hz)).exp(),
            recent: vec![0; attack_frames],
            oldest: 0,
            sum: 0,
            frame: 0,
        }
    }

    fn reset(&mut self) {
        self.held.clear();
        self.recent.fill(0);
        (self.released, self.sum) = (0.0, 0);
    }

    fn is_at_rest(&self) -> bool {
        self.held.is_empty() && self.sum == 0
    }

    /// Replaces each frame's peak with its gain.
    fn run(&mut self, ceiling: f32, peaks: &mut [f32]) {
        if self.is_at_rest() && peak(peaks) <= ceiling {
            return peaks.fill(1.0);
        }
        let (mut released, mut sum, mut oldest) = (self.released, self.sum, self.oldest);
        let (mut first, unit) = (self.first_held(), (WHOLE * self.recent.len() as f64).recip());
        for (frame, peak) in (self.frame..).zip(&mut *peaks) {
            if *peak > ceiling {
                let needed = 1.0 - f64::from(ceiling) / f64::from(*peak);
                while self.held.pop_back_if(|(_, earlier)| *earlier <= needed).is_some() {}
                self.held.push_back((frame + self.hold_frames, needed));
                first = self.first_held();
            }
            if first.0 <= frame {
                self.held.pop_front();
                first = self.first_held();
            }
            released *= self.release;
            if released < first.1.max(1.0 / WHOLE) {
                released = first.1;
            }
            let newest = (released * WHOLE) as i64;
            sum += newest - std::mem::replace(&mut self.recent[oldest], newest);
            oldest = if oldest + 1 == self.recent.len() { 0 } else { oldest + 1 };
            *peak = (1.0 - sum as f64 * unit) as f32;
        }
        (self.released, self.sum, self.oldest) = (released, sum, oldest);
        self.frame += peaks.len() as u64;
    }

    fn first_held(&self) -> (u64, f64) {
        self.held.front().copied().unwrap_or((u64::MAX, 0.0))
    }
}
