//! Keeps a mute or a noise gate from passing for the end of the noise.
//!
//! The tracker follows the quietest recent sound, so after a gap it would let the noise through for seconds.
//! Digital silence never reaches it, nor do the frames at a gap's edges. If a gap has a faint sound of its own,
//! the tracker does follow it down, and gets its old estimate back when the noise returns.

use std::ops::Range;

use multiversion::multiversion;

use crate::effects::grid::Grid;
use crate::effects::math::{lerp, max, min, sum_of, total};
use crate::transform::Buffer;

/// Codecs leave little above this to judge by.
const HIGHEST_HZ: f32 = 8000.0;
/// Each bin's ratio of power to noise counts up to this. Noise alone then has a mean of about 0.9.
const RATIO_LIMIT: f32 = 3.0;
const EDGE_RATIO: f32 = 0.4;
const STEADY_RATIO: f32 = 2.5;
/// The sound is steady while its power in this band, so smoothed, stays within this factor.
const SPEECH_HZ: Range<f32> = 100.0..4000.0;
const SMOOTHING_MS: f32 = 30.0;
const STEADY_RANGE: f32 = 3.0;
/// A sound that has been steady for this long is worth remembering. It is noise if it is also far below the
/// loudest so far, or goes on for longer than a spoken vowel.
const STEADY_MS: f32 = 100.0;
const PAUSE_SHARE: f32 = 0.04;
const LONGEST_VOWEL_MS: f32 = 320.0;
/// So was the start of the stream, if what follows is this much louder.
const FOREGROUND_RISE: f32 = 3.0;
/// In a gap, most bins are 11 dB below the noise. The noise is back when most bins are within 8 dB of it.
const GAP: (f32, f32) = (0.08, 0.25);
const RETURN: (f32, f32) = (0.16, 0.72);
/// A gap that is not silent and lasts longer is the new state of things.
const LONGEST_GAP_MS: f32 = 60_000.0;

pub(super) enum Verdict<'a> {
    Usual,
    /// The frame may lie partly in a gap, and tells nothing about the noise.
    Edge,
    /// This noise is back.
    Back(&'a [f32]),
}

#[derive(Clone, Copy, Default)]
struct Times {
    edge_ms: f32,
    steady_ms: f32,
    remembered_at_ms: f32,
    /// None unless the sound has fallen far below what is remembered.
    gap_ms: Option<f32>,
    has_memory: bool,
    has_heard_noise_alone: bool,
}

/// The power in the speech band, and how far it has strayed.
#[derive(Default)]
struct Level {
    smoothed: f32,
    loudest: f32,
    age_ms: f32,
    loudest_at_start: f32,
    /// The least and the most since it was last unsteady.
    range: [f32; 2],
}

impl Level {
    fn follow(&mut self, power: f32, step: f32, hop_ms: f32) -> f32 {
        if !self.is_steady() || self.loudest == 0.0 {
            self.range = [f32::MAX, 0.0];
        }
        self.smoothed = if self.loudest == 0.0 { power } else { lerp(self.smoothed, power, step) };
        self.loudest = max(self.loudest, self.smoothed);
        if self.age_ms < LONGEST_VOWEL_MS {
            (self.age_ms, self.loudest_at_start) = (self.age_ms + hop_ms, self.loudest);
        }
        self.range = [min(self.range[0], self.smoothed), max(self.range[1], self.smoothed)];
        self.smoothed
    }

    fn is_steady(&self) -> bool {
        self.range[1] <= STEADY_RANGE * self.range[0]
    }
}

pub(super) struct Interruptions {
    bins: usize,
    hop_ms: f32,
    window_ms: f32,
    smoothing_step: f32,
    speech_bins: Range<usize>,
    level: Level,
    times: Times,
    remembered: Buffer<f32>,
}

impl Interruptions {
    pub fn new(grid: &Grid) -> Self {
        Self {
            bins: grid.bins_between(0.0..HIGHEST_HZ).end.max(1),
            hop_ms: grid.hop_ms,
            window_ms: grid.window_ms(),
            smoothing_step: grid.step_for_ms(SMOOTHING_MS),
            speech_bins: grid.bins_between(SPEECH_HZ),
            level: Level::default(),
            times: Times::default(),
            remembered: grid.buffer(),
        }
    }

    pub fn reset(&mut self) {
        (self.times, self.level) = Default::default();
    }

    /// Whether some of the sound so far was plainly background.
    pub fn has_heard_noise_alone(&self) -> bool {
        self.times.has_heard_noise_alone
    }

    pub fn note_silence(&mut self) {
        self.times.edge_ms = 0.0;
    }

    pub fn judge(&mut self, power: &[f32], noise: &[f32]) -> Verdict<'_> {
        let (times, power) = (&mut self.times, &power[..self.bins]);
        if let Some(gap_ms) = times.gap_ms {
            if share_above(power, &self.remembered, RETURN.0) > RETURN.1 {
                *times = Times { edge_ms: 0.0, steady_ms: 0.0, gap_ms: None, ..*times };
                return Verdict::Back(&self.remembered);
            }
            times.gap_ms = Some(gap_ms + self.hop_ms).filter(|&gap_ms| gap_ms < LONGEST_GAP_MS);
            times.has_memory = times.gap_ms.is_some();
            return Verdict::Usual;
        }

        let ratio = mean_ratio(power, noise);
        times.edge_ms = if ratio < EDGE_RATIO { times.edge_ms + self.hop_ms } else { 0.0 };
        if times.edge_ms > 0.0 && times.edge_ms <= self.window_ms {
            return Verdict::Edge;
        }
        if times.has_memory
            && times.edge_ms > 0.0
            && share_above(power, &self.remembered, GAP.0) < GAP.1
        {
            times.gap_ms = Some(0.0);
            return Verdict::Usual;
        }
        let level = self.level.follow(
            total(&power[self.speech_bins.clone()]),
            self.smoothing_step,
            self.hop_ms,
        );
        let is_steady = self.level.is_steady();
        times.steady_ms = if is_steady { times.steady_ms + self.hop_ms } else { 0.0 };
        let is_pause = times.steady_ms >= STEADY_MS && level < PAUSE_SHARE * self.level.loudest;
        times.has_heard_noise_alone |= is_pause
            || level > FOREGROUND_RISE * self.level.loudest_at_start
            || times.steady_ms >= LONGEST_VOWEL_MS;
        if times.steady_ms >= STEADY_MS + times.remembered_at_ms
            && (EDGE_RATIO..STEADY_RATIO).contains(&ratio)
        {
            self.remembered.copy_from_slice(noise);
            times.has_memory = true;
            times.steady_ms = times.steady_ms.min(LONGEST_VOWEL_MS);
            times.remembered_at_ms = times.steady_ms;
        }
        if !is_steady {
            times.remembered_at_ms = 0.0;
        }
        Verdict::Usual
    }
}

#[multiversion(targets = "simd")]
fn mean_ratio(power: &[f32], noise: &[f32]) -> f32 {
    sum_of([power, noise], |[power, noise]| min(power / noise, RATIO_LIMIT)) / power.len() as f32
}

/// The share of the values that exceed their reference times `scale`.
#[multiversion(targets = "simd")]
pub(super) fn share_above(values: &[f32], reference: &[f32], scale: f32) -> f32 {
    let above = values
        .iter()
        .zip(reference)
        .map(|(&value, reference)| u32::from(value > scale * reference));
    above.sum::<u32>() as f32 / values.len() as f32
}
