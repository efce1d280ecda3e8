//! Removes clicks of up to 1.5 ms, and fills gaps of up to 3 ms. The method is the autoregressive one of Godsill and
//! Rayner (Digital Audio Restoration, 1998, chapters 5 and 9).
//!
//! A short all-pole model of the past whitens the sound, and a spike in what is left is a suspect. A longer model, fitted to
//! both sides of the suspect, then weighs two explanations. A click was added to the sound, and leaves no trace after it. A
//! pulse of the glottis, a plosive or a drumstick strikes the sound itself, which rings on. Only the first is subtracted.

mod burst;
mod gap;

use std::ops::Range;

use super::algebra::peak;
use super::lanes::{LaneRepair, Shape};
use super::predictor::{Predictor, energy};
use crate::dsp::Sliding;
use crate::effects::Readings;
use burst::{Bursts, Evidence, PRICE};
use gap::Gaps;

const LONGEST_S: f64 = 0.0015;
/// How long before its first spike a click may have begun.
const LEAD_S: f64 = 0.00015;
const SCREEN_ORDER: usize = 12;
const SCREEN_FIT_S: f64 = 0.008;
const STEPS_PER_SCREEN_FIT: usize = 3;
const FLOOR: f64 = 1e-7;
const QUIETEST_SPIKE: f64 = 1e-4;
/// The factor by which a suspect exceeds its rival.
const TOWERS: f64 = 1.5;
/// A spike that exceeds the second highest by more is another click, and counts no further as a rival.
const CROWD: f64 = 2.5;
/// The margin that a click's score needs over a strike's: for the shortest burst, and for a long one, which can imitate speech.
const LIKELY: [f64; 2] = [5.0, 55.0];
const LONG_BURST_S: f64 = 0.0004;
/// For some steps after a click with this margin, all spikes are taken for clicks, not rivals.
const SURE: f64 = 60.0;
const CRACKLE_STEPS: u32 = 100;

pub(super) struct Declick {
    shape: Shape,
    longest: usize,
    lead: usize,
    screen: Predictor,
    steps: usize,
    /// Steps left in which the sound is taken to crackle.
    crackle_steps: u32,
    /// For each past step: the screen's highest error, and the spike that was removed.
    past_peaks: Sliding<f64>,
    removed: Sliding<f64>,
    model: Predictor,
    errors: Vec<f64>,
    bursts: Bursts,
    gaps: Gaps,
    /// The suspect's surroundings, as they would be without the click.
    trial: Vec<f64>,
}

impl LaneRepair for Declick {
    const PAST_S: f64 = 0.022;
    const AHEAD_S: f64 = 0.01;
    const STEP_S: f64 = 0.002;

    fn new(shape: Shape) -> Self {
        let (longest, lead) = (shape.samples(LONGEST_S), shape.samples(LEAD_S).max(2));
        let order = longest.clamp(16, 32);
        Self {
            shape,
            longest,
            lead,
            screen: Predictor::new(SCREEN_ORDER),
            steps: 0,
            crackle_steps: 0,
            past_peaks: Sliding::new(shape.past / shape.step),
            removed: Sliding::new(shape.past / shape.step),
            model: Predictor::new(order),
            errors: vec![0.0; shape.past + shape.ahead],
            bursts: Bursts::new(shape, longest, lead + 1, order),
            gaps: Gaps::new(shape),
            trial: vec![0.0; lead + longest + 2 * order],
        }
    }

    fn reset(&mut self) {
        (self.steps, self.crackle_steps) = (0, 0);
        self.past_peaks.clear();
        self.removed.clear();
    }

    fn repair(&mut self, window: &mut [f64]) -> u64 {
        let (first, step) = (self.shape.past + self.lead, self.shape.step);
        let is_filled = self.gaps.repair(window);
        if self.steps == 0 {
            let start = first - self.shape.samples(SCREEN_FIT_S).max(10 * SCREEN_ORDER);
            self.screen.fit(&[&window[start..first]], FLOOR);
        }
        self.steps = (self.steps + 1) % STEPS_PER_SCREEN_FIT;
        let (mut highest, mut removed) = (self.screen_peak(window, step), None);
        self.crackle_steps = self.crackle_steps.saturating_sub(1);
        let rival = self.rivals(self.past_peaks.iter().copied(), 0.0)[0];
        if highest > QUIETEST_SPIKE.max(TOWERS * rival) {
            // A far higher spike just after this step goes first.
            let threshold = rival.max(0.3 * self.screen_peak(window, step + self.longest));
            let onset = self.errors[..step].iter().position(|error| error.abs() > threshold);
            removed = onset.and_then(|onset| self.examine(window, first + onset));
            highest = self.screen_peak(window, step);
        }
        self.past_peaks.push(highest);
        self.removed.push(removed.unwrap_or(0.0));
        (is_filled || removed.is_some()).into()
    }

    /// A click that is in several channels is one.
    fn report(counts: impl Iterator<Item = u64>, readings: &mut Readings) {
        readings.clicks += counts.max().unwrap_or(0);
    }
}

impl Declick {
    /// Leaves the screen's errors for so many samples at the start of `errors`.
    fn screen_peak(&mut self, window: &[f64], count: usize) -> f64 {
        let errors = &mut self.errors[..count];
        self.screen.errors(&window[self.shape.past + self.lead - SCREEN_ORDER..], errors);
        peak(errors)
    }

    /// Removes the suspect if it is a click, and then gives its spike.
    fn examine(&mut self, window: &mut [f64], onset: usize) -> Option<f64> {
        let (step, order) = (self.shape.step, self.model.order());
        let (from, to) = (onset - self.lead, onset + self.longest);
        self.model.fit(&[&window[..from], &window[to..]], FLOOR);
        self.model.errors(window, &mut self.errors[order..]);
        let (before, after) = (&self.errors[order..from], &self.errors[to + order..]);
        let spike = peak(&self.errors[from..to]);
        // Removed spikes are rivals too, or one lost pulse of a voice would lose the next.
        let [rival, strict_rival] = self.rivals(
            before.rchunks_exact(step).chain(after.chunks(step)).map(peak),
            peak(&self.removed),
        );
        if spike <= QUIETEST_SPIKE.max(TOWERS * rival) {
            return None;
        }
        // Other clicks would swell a plain mean.
        let (sum, count) = before
            .rchunks(step)
            .chain(after.chunks(step))
            .filter(|it| peak(it) <= rival)
            .fold((0.0, 1), |(sum, count), it| (sum + energy(it), count + it.len()));
        let variance = sum / count as f64 + (1e-3 * spike).powi(2);
        let evidence =
            Evidence { taps: self.model.taps(), errors: &self.errors[from..], spike, variance };
        let burst = self.bursts.likeliest(&evidence)?;
        let margin =
            burst.score - strike_score(&self.errors[from..to + order], self.lead, variance);
        let click = self.bursts.click(burst, &evidence);
        let place = from + burst.start..from + burst.start + click.len();

        self.trial.copy_from_slice(&window[from - order..to + order]);
        let repaired = &mut self.trial[order + burst.start..];
        repaired.iter_mut().zip(click).for_each(|(sample, click)| *sample -= click);
        self.model.errors(&self.trial, &mut self.errors[from..to + order]);
        let left = peak(&self.errors[from..to + order]);
        let growth = treble_growth(window, &place, step, click);
        let length_share = (burst.length as f64 / self.shape.samples(LONG_BURST_S) as f64).min(1.0);
        let likely = LIKELY[0] + length_share * (LIKELY[1] - LIKELY[0]);
        let needed = if spike > TOWERS * strict_rival { likely } else { SURE };
        let is_likelier =
            margin > needed + 25.0 * growth.max(1.0).ln() && spike > 2.0 * left && growth < 50.0;
        // In white noise or silence the two explanations are one, so there the surroundings decide.
        let stands_alone = margin > -20.0
            && spike > 12.0 * strict_rival
            && growth < 1.6
            && left < 1.3 * rival + 0.03 * spike;
        if is_likelier && margin > SURE {
            self.crackle_steps = CRACKLE_STEPS;
        }
        (is_likelier || stands_alone).then(|| {
            window[from - order..to + order].copy_from_slice(&self.trial);
            spike
        })
    }

    /// What a suspect must exceed, given the peaks of the steps around it: now, and if the sound did not crackle.
    fn rivals(&self, peaks: impl Iterator<Item = f64>, removed: f64) -> [f64; 2] {
        let (mut highest, mut second, mut lowest) = (0.0_f64, 0.0_f64, f64::MAX);
        for peak in peaks {
            (highest, second, lowest) =
                (highest.max(peak), second.max(highest.min(peak)), lowest.min(peak));
        }
        let strict = highest.max(removed).min(CROWD * second);
        [if self.crackle_steps > 0 { strict.min(CROWD * lowest) } else { strict }, strict]
    }
}

/// The best score, like a burst's, for errors that are merely larger for a while, from one of the first `lead` on.
fn strike_score(errors: &[f64], lead: usize, variance: f64) -> f64 {
    let mut best = 0.0_f64;
    for start in 0..=lead {
        let (mut sum, mut count) = (0.0, 0.0);
        for error in &errors[start..] {
            (sum, count) = (sum + error * error / variance, count + 1.0);
            if sum - count * (1.0 + PRICE) > best {
                best = best.max(sum - count * (1.0 + PRICE + (sum / count).ln()));
            }
        }
    }
    best
}

/// The power of the treble just after a click, over that before it.
fn treble_growth(window: &[f64], place: &Range<usize>, step: usize, click: &[f64]) -> f64 {
    let treble =
        |samples: &[f64]| samples.array_windows().map(|[a, b]| (a - b).powi(2)).sum::<f64>();
    let before = 0.5 * treble(&window[place.start - 2 * step..place.start]);
    treble(&window[place.end..][..step]) / (before + 1e-4 * energy(click) + f64::MIN_POSITIVE)
}
