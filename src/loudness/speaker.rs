//! The loudness of whoever is speaking now.
//!
//! It is the mean power of the last seconds of voice. When the latest syllables are far louder or weaker than that speaker
//! could be, someone else has begun, and the memory is cut back to them. Times count steps of voice alone.

use crate::dsp::Sliding;
use crate::effects::math::total;

const MEMORY_STEPS: f32 = 600.0;
const SYLLABLE_STEPS: usize = 10;
const PHRASE_STEPS: usize = 70;
const PHRASE: f32 = PHRASE_STEPS as f32;
const KNOWN_STEPS: f32 = 50.0;
const FIRST_KNOWN_STEPS: f32 = 20.0;
/// A louder voice that ends sooner was a laugh or a shout. It is over if a gap, and then a syllable or two, are weak.
const ESTABLISHED_STEPS: f32 = 300.0;
const GAP_STEPS: u32 = 16;
const RETURN_STEPS: usize = 16;
/// As a power: a voice that is 24.5 dB weaker than the nearest is in another room.
pub(crate) const FAR: f32 = 3.5e-3;
/// For each step of voice, so that a microphone that was turned down is followed in the end.
const NEAREST_FADE: f32 = 0.999_95;
/// As powers: how far one syllable above a speaker, or all of a phrase below, is someone else's; and a turn after a pause.
const OUT_OF_REACH: f32 = 8.0;
const OTHER_TURN: f32 = 2.5;

pub(super) struct Speaker {
    power: f32,
    /// How many steps the mean stands for.
    weight: f32,
    recent: Sliding<f32>,
    syllables: Sliding<f32>,
    /// Since the last long pause.
    turn_sum: f32,
    turn_steps: f32,
    power_before_turn: Option<f32>,
    /// The power and the weight of the speaker who was interrupted, and the steps since the last gap.
    interrupted: Option<(f32, f32)>,
    steps_since_gap: usize,
    /// The steps since the start, or since an interruption ended.
    fresh_steps: f32,
    /// The power of the loudest established speaker.
    nearest: f32,
}

impl Speaker {
    pub fn new() -> Self {
        Self {
            power: 0.0,
            weight: 0.0,
            recent: Sliding::new(PHRASE_STEPS),
            syllables: Sliding::new(PHRASE_STEPS - SYLLABLE_STEPS),
            turn_sum: 0.0,
            turn_steps: 0.0,
            power_before_turn: None,
            interrupted: None,
            steps_since_gap: 0,
            fresh_steps: 0.0,
            nearest: 0.0,
        }
    }

    pub fn reset(&mut self) {
        (self.power, self.weight) = (0.0, 0.0);
        (self.turn_sum, self.turn_steps, self.power_before_turn) = (0.0, 0.0, None);
        (self.interrupted, self.steps_since_gap, self.fresh_steps, self.nearest) =
            (None, 0, 0.0, 0.0);
        self.recent.clear();
        self.syllables.clear();
    }

    /// Zero before the first voice.
    pub fn power(&self) -> f32 {
        self.power
    }

    /// Whether enough has been heard to turn the speaker up.
    pub fn is_known(&self) -> bool {
        let least = if self.is_awaited() { FIRST_KNOWN_STEPS } else { KNOWN_STEPS };
        self.weight >= least && self.power > FAR * self.nearest
    }

    /// Whether the gain has yet to reach the first speaker, or one who was interrupted.
    pub fn is_awaited(&self) -> bool {
        self.fresh_steps < PHRASE
    }

    /// Someone else may speak next, so the past counts for less. A turn that is too short to judge goes on.
    pub fn pause(&mut self) {
        self.weight = self.weight.min(2.0 * PHRASE);
        if self.turn_steps >= PHRASE {
            (self.turn_sum, self.turn_steps, self.power_before_turn) = (0.0, 0.0, Some(self.power));
        }
    }

    /// Takes the power of a step of voice, after so many without. `speed` is 1 for the usual memory.
    pub fn hear(&mut self, power: f32, gap_steps: u32, speed: f32) {
        self.recent.push(power);
        let syllable = total(self.recent.newest(SYLLABLE_STEPS)) / SYLLABLE_STEPS as f32;
        self.syllables.push(syllable);
        self.weight = (self.weight + 1.0).min(MEMORY_STEPS / speed);
        self.power += (power - self.power) / self.weight;
        self.turn_sum += power;
        self.turn_steps += 1.0;
        self.fresh_steps += 1.0;
        self.steps_since_gap =
            if gap_steps >= GAP_STEPS { 1 } else { self.steps_since_gap.saturating_add(1) };
        self.nearest *= NEAREST_FADE;
        if self.weight >= ESTABLISHED_STEPS.min(0.9 * MEMORY_STEPS / speed) {
            (self.nearest, self.interrupted) = (self.nearest.max(self.power), None);
        }
        let is_weak =
            self.recent.newest(RETURN_STEPS).iter().all(|it| it * OUT_OF_REACH < self.power);
        if let Some(earlier) =
            self.interrupted.take_if(|_| is_weak && self.steps_since_gap == RETURN_STEPS)
        {
            ((self.power, self.weight), self.fresh_steps, self.power_before_turn) =
                (earlier, 0.0, None);
        } else if let Some((power, weight)) = self.newcomer(syllable) {
            if power > self.power && self.weight >= 2.0 * PHRASE && self.interrupted.is_none() {
                self.interrupted = Some((self.power, 2.0 * PHRASE));
            }
            (self.power, self.weight, self.power_before_turn) = (power, weight, None);
        }
    }

    /// The power of a new speaker, and how many steps tell of it.
    fn newcomer(&self, syllable: f32) -> Option<(f32, f32)> {
        if syllable > OUT_OF_REACH * self.power {
            return Some((syllable, SYLLABLE_STEPS as f32));
        }
        if self.turn_steps < PHRASE {
            return None;
        }
        if self.weight > PHRASE && self.syllables.iter().all(|it| it * OUT_OF_REACH < self.power) {
            return Some((total(&self.recent) / PHRASE, PHRASE));
        }
        let turn_power = self.turn_sum / self.turn_steps;
        let change =
            turn_power / self.power_before_turn.filter(|_| self.turn_steps < 4.0 * PHRASE)?;
        (change.max(change.recip()) > OTHER_TURN).then_some((turn_power, self.turn_steps))
    }
}
