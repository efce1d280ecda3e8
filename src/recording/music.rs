//! Finds the stretches of a file that are music, from what the network hears and in hindsight.

use std::collections::VecDeque;
use std::ops::Range;

use crate::effects::Activity;

/// No decision reaches further back than this.
pub(super) const HINDSIGHT_S: f64 = 3.0;
const TICK_S: f64 = 0.05;
const EDGE_S: f64 = 0.08;
/// In seconds of sure evidence: how much starts a stretch, and how much against it ends one.
const START_EVIDENCE_S: f64 = 1.0;
const END_EVIDENCE_S: f64 = 0.7;
/// The odds at which the network counts as sure.
const SURE_ODDS: f64 = 20.0;
/// Music under a voice is rare in training and hard to hear, so its odds count for more, as far as the voice's
/// gaps are filled: this much for each share of the mean power that the quietest recent tick has, up to a limit.
const MASKED_ODDS: f64 = 150.0;
const MOST_MASKED_ODDS: f64 = 15.0;
/// Some instruments sound a little like a voice.
const VOICE_DOUBT: f64 = 0.35;
const VOICE_WEIGHT: f64 = 4.5;
/// The network needs a moment to know music. That began earlier, where the sound was already this loud beside it.
const LONGEST_ONSET_S: f64 = 1.5;
const ONSET_POWER_SHARE: f64 = 0.02;
/// A tune's first long note can pass for a sung one. Speech is surer than this, or louder beside the tune.
const DOUBTFUL_VOICE: f64 = 0.98;
const DOUBTFUL_POWER_SHARE: f64 = 3.0;

/// The music in a file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Music {
    /// The stretches without speech.
    pub alone_s: Vec<Range<f64>>,
    /// How long it lies under a voice.
    pub under_voice_s: f64,
}

/// Means over some frames.
#[derive(Clone, Copy, Default)]
struct Tick {
    voice: f64,
    music: f64,
    power: f64,
}

/// Sums the evidence for a change, and dates the change back to where that sum began to rise.
#[derive(Default)]
struct Detector {
    /// The last is open to infinity while it lasts.
    stretches_s: Vec<Range<f64>>,
    evidence_s: f64,
    rising_since_s: f64,
}

impl Detector {
    fn is_on(&self) -> bool {
        self.stretches_s.last().is_some_and(|last| last.end.is_infinite())
    }

    /// Takes the evidence for music up to `now_s`, and gives a stretch that has just started.
    fn weigh(&mut self, evidence_s: f64, now_s: f64) -> Option<&mut Range<f64>> {
        let is_on = self.is_on();
        self.evidence_s += if is_on { -evidence_s } else { evidence_s };
        if self.evidence_s <= 0.0 {
            (self.evidence_s, self.rising_since_s) = (0.0, now_s);
        }
        if self.evidence_s < if is_on { END_EVIDENCE_S } else { START_EVIDENCE_S } {
            return None;
        }
        let since_s = std::mem::replace(&mut self.rising_since_s, now_s).max(earliest_s(now_s));
        self.evidence_s = 0.0;
        if is_on {
            self.stretches_s.last_mut()?.end = since_s;
            return None;
        }
        Some(self.stretches_s.push_mut(since_s..f64::INFINITY))
    }

    fn until(&self, end_s: f64) -> impl Iterator<Item = Range<f64>> {
        self.stretches_s.iter().map(move |it| it.start..it.end.min(end_s))
    }
}

/// Leaves room for an edge, and for the tick that is under way.
fn earliest_s(now_s: f64) -> f64 {
    now_s - HINDSIGHT_S + EDGE_S + 2.0 * TICK_S
}

pub(super) struct MusicFinder {
    hop_s: f64,
    frames_per_tick: u64,
    frames: u64,
    tick: Tick,
    /// The newest first.
    ticks: VecDeque<Tick>,
    alone: Detector,
    any: Detector,
}

impl MusicFinder {
    pub fn new(hop_s: f64) -> Self {
        Self {
            hop_s,
            frames_per_tick: (TICK_S / hop_s).round().max(1.0) as u64,
            frames: 0,
            tick: Tick::default(),
            ticks: VecDeque::new(),
            alone: Detector::default(),
            any: Detector::default(),
        }
    }

    pub fn hear(&mut self, activity: Activity, power: f32) {
        let weight = 1.0 / self.frames_per_tick as f64;
        self.tick.voice += weight * f64::from(activity.voice);
        self.tick.music += weight * f64::from(activity.music);
        self.tick.power += weight * f64::from(power);
        self.frames += 1;
        if self.frames.is_multiple_of(self.frames_per_tick) {
            self.judge();
        }
    }

    fn judge(&mut self) {
        let (tick, tick_s) =
            (std::mem::take(&mut self.tick), self.frames_per_tick as f64 * self.hop_s);
        let now_s = self.frames as f64 * self.hop_s;
        self.ticks.push_front(tick);
        self.ticks.truncate((HINDSIGHT_S / tick_s) as usize + 1);
        let odds = tick.music / (1.0 - tick.music).max(1e-9);
        let evidence = |odds: f64| odds.log(SURE_ODDS).clamp(-1.0, 1.0);
        let recent = self
            .ticks
            .iter()
            .take(self.ticks.len().min((1.0 / tick_s) as usize))
            .map(|it| it.power);
        let filled = recent.clone().fold(f64::MAX, f64::min) * recent.len() as f64
            / (recent.sum::<f64>() + 1e-30);
        let masked = (MASKED_ODDS * filled).min(MOST_MASKED_ODDS);
        self.any.weigh(tick_s * evidence(odds * (1.0 + masked * tick.voice)), now_s);

        let last_end_s = self.alone.stretches_s.last().map_or(0.0, |last| last.end);
        let voice = VOICE_WEIGHT * (tick.voice - VOICE_DOUBT).max(0.0);
        let Some(stretch) = self.alone.weigh(tick_s * (evidence(odds) - voice), now_s) else {
            return;
        };
        let known = (((now_s - stretch.start) / tick_s).round() as usize).max(1);
        let power = self.ticks.iter().take(known).map(|it| it.power).sum::<f64>() / known as f64;
        let is_onset = |it: &&Tick| {
            let is_soft = it.power < DOUBTFUL_POWER_SHARE * power;
            it.voice < if is_soft { DOUBTFUL_VOICE } else { 0.5 }
                && it.power > ONSET_POWER_SHARE * power
        };
        let onset_s = tick_s * self.ticks.iter().skip(known).take_while(is_onset).count() as f64;
        let start_s = stretch.start - onset_s.min(LONGEST_ONSET_S);
        // A file that opens with music keeps its first note, whatever the network made of that.
        let start_s = if start_s < LONGEST_ONSET_S / 3.0 { 0.0 } else { start_s };
        stretch.start = start_s.max(earliest_s(now_s)).max(last_end_s);
    }

    /// From 0 to 1: how far a moment belongs to music without speech. Its edges lie just before the start and the end.
    pub fn share_at(&self, time_s: f64) -> f32 {
        let stretches_s = &self.alone.stretches_s;
        let ahead = &stretches_s[stretches_s.partition_point(|it| it.end <= time_s)..];
        let ramp = |edge_s: f64| ((time_s - edge_s) / EDGE_S + 1.0).clamp(0.0, 1.0);
        let share: f64 = ahead.iter().take(2).map(|it| ramp(it.start) - ramp(it.end)).sum();
        (share * share * (3.0 - 2.0 * share)) as f32
    }

    /// What was found in a file of this length, which was heard `delay_s` late.
    pub fn music(&self, length_s: f64, delay_s: f64) -> Music {
        let end_s = length_s + delay_s;
        let total_s =
            |it: &Detector| it.until(end_s).map(|it| (it.end - it.start).max(0.0)).sum::<f64>();
        let alone_s =
            self.alone.until(end_s).map(|it| (it.start - delay_s).max(0.0)..it.end - delay_s);
        Music {
            alone_s: alone_s.filter(|stretch| !stretch.is_empty()).collect(),
            under_voice_s: (total_s(&self.any) - total_s(&self.alone)).max(0.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOP_S: f64 = 0.004;

    #[test]
    fn a_tune_is_dated_back_to_its_onset_before_any_of_it_is_released() {
        // Each part: its seconds, the probabilities of voice and music, and its power.
        let parts = [
            (2.0, 0.99, 0.02, 1.0),
            (1.0, 0.01, 0.02, 0.001),
            (0.6, 0.01, 0.2, 1.0),
            (4.4, 0.05, 0.95, 1.0),
            (5.0, 0.99, 0.6, 1.0),
            (4.0, 0.01, 0.02, 1.0),
        ];
        let (mut finder, mut released) = (MusicFinder::new(HOP_S), Vec::new());
        for (seconds, voice, music, power) in parts {
            for _ in 0..f64::round(seconds / HOP_S) as usize {
                finder.hear(Activity { voice, music }, power);
                let time_s = finder.frames as f64 * HOP_S - HINDSIGHT_S;
                released.push((time_s, finder.share_at(time_s)));
            }
        }
        for (time_s, share) in released {
            assert_eq!(share, finder.share_at(time_s), "changed after its release: {time_s}");
            assert!(share == 1.0 || !(3.05..7.85).contains(&time_s), "{time_s}");
            assert!(share == 0.0 || (2.8..8.05).contains(&time_s), "{time_s}");
        }
        let music = finder.music(17.0, 0.0);
        assert!(music.alone_s.len() == 1 && (4.0..5.5).contains(&music.under_voice_s), "{music:?}");
    }

    #[test]
    fn a_first_note_that_passes_for_a_voice_joins_its_tune_and_a_last_word_does_not() {
        for (voice, power, start_s) in [(0.9, 1.0, 2.0), (0.999, 1.0, 3.2), (0.9, 10.0, 3.2)] {
            let parts =
                [(500, 0.01, 0.02, 0.001), (300, voice, 0.02, power), (999, 0.05, 0.99, 1.0)];
            let mut finder = MusicFinder::new(HOP_S);
            for (frames, voice, music, power) in parts {
                (0..frames).for_each(|_| finder.hear(Activity { voice, music }, power));
            }
            let found_s = finder.music(7.0, 0.0).alone_s[0].start;
            assert!((found_s - start_s).abs() < 0.1, "{found_s} s for {voice} at {power}");
        }
    }
}
