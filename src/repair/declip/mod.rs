//! Rebuilds clipped peaks, by the autoregressive interpolation of Janssen, Veldhuis and Vries (1986).
//!
//! Samples at a clipping level are unknown. They get the values, at or beyond that level, that an all-pole model predicts
//! best. Each step fits the model anew to the repaired sound, so a sample is improved several times before it leaves.

mod rail;

use super::algebra::{Banded, correlate, extremes};
use super::lanes::{LaneRepair, Shape};
use super::predictor::Predictor;
use crate::dsp::Sliding;
use crate::effects::Readings;
use rail::{MARGIN, Rail};

const SIGNS: [f64; 2] = [1.0, -1.0];
/// The most that a peak is raised, as a factor.
const HIGHEST_PEAK: f64 = 8.0;
/// A sample that rises by a lesser share was not clipped after all, as on the crest of a test tone.
const COUNTED_RISE: f64 = 1e-3;
const FLOOR: f64 = 1e-8;
/// The highest order is a millisecond's worth. The first that keeps a step within the budget is used.
const HIGHEST_ORDERS: [usize; 4] = [usize::MAX, 32, 22, 14];
/// In multiply-adds for each sample of a step. It is counted and not timed, so that every machine gives the same sound.
const WORK_PER_SAMPLE: usize = 1500;
/// What an unknown sample costs at any order.
const ROW_WORK: usize = 400;
const LEAST_BUDGETED_STEP: usize = 176;

pub(super) struct Declip {
    shape: Shape,
    /// The look-ahead as it came in.
    input: Sliding<f64>,
    rails: [Rail; 2],
    predictors: [Predictor; HIGHEST_ORDERS.len()],
    /// The predictor's coupling, for distances from minus to plus its order.
    coupling: Vec<f64>,
    /// Places in the look-ahead.
    unknown: Vec<usize>,
    /// For so many steps, rebuilt samples may leave.
    steps_rebuilt: usize,
    system: Banded,
    changes: Vec<f64>,
}

impl LaneRepair for Declip {
    const PAST_S: f64 = 0.02;
    const AHEAD_S: f64 = 0.016;
    const STEP_S: f64 = 0.004;

    fn new(shape: Shape) -> Self {
        let order = shape.samples(0.001).max(24);
        Self {
            shape,
            input: Sliding::new(shape.ahead),
            rails: SIGNS.map(|_| Rail::new(Self::STEP_S)),
            predictors: HIGHEST_ORDERS.map(|highest| Predictor::new(order.min(highest))),
            coupling: vec![0.0; 2 * order + 1],
            unknown: Vec::with_capacity(shape.ahead),
            steps_rebuilt: 0,
            system: Banded::new(shape.ahead, order + 1),
            changes: Vec::with_capacity(shape.ahead),
        }
    }

    fn reset(&mut self) {
        self.input.clear();
        self.rails.iter_mut().for_each(Rail::reset);
    }

    fn repair(&mut self, window: &mut [f64]) -> u64 {
        let Shape { past, ahead, step, .. } = self.shape;
        self.input.extend(&window[past + ahead - step..]);
        let recent = self.input.newest(MARGIN + step);
        let extremes = extremes(&recent[MARGIN..]);
        for ((rail, sign), highest) in self.rails.iter_mut().zip(SIGNS).zip(extremes) {
            rail.listen(recent, sign, highest);
        }
        let leaving = window[past..][..step].iter().zip(self.input.iter());
        if self.steps_rebuilt == 0 {
            return 0;
        }
        self.steps_rebuilt -= 1;
        leaving.filter(|(output, input)| output.abs() > (1.0 + COUNTED_RISE) * input.abs()).count()
            as u64
    }

    fn work_ahead(&mut self, window: &mut [f64]) {
        self.find_unknown();
        if !self.unknown.is_empty() {
            self.rebuild(window);
            self.steps_rebuilt = self.shape.ahead.div_ceil(self.shape.step);
        }
    }

    fn report(counts: impl Iterator<Item = u64>, readings: &mut Readings) {
        readings.declipped_samples += counts.sum::<u64>();
    }
}

impl Declip {
    fn find_unknown(&mut self) {
        self.unknown.clear();
        let clipped = self.rails.each_ref().map(Rail::clipped);
        if clipped.iter().all(Option::is_none) {
            return;
        }
        let is_clipped = |sample: f64| {
            clipped[usize::from(sample < 0.0)].as_ref().is_some_and(|it| it.contains(&sample.abs()))
        };
        // The newest samples wait until those that they help to predict have arrived.
        let ready = self.shape.step..self.shape.ahead - self.predictors[0].order();
        self.unknown.extend(ready.clone().filter(|&place| is_clipped(self.input[place])));
        // Too little is left of a square wave, or of a constant, to tell that it ever was anything else.
        if self.unknown.len() * 10 > ready.len() * 9 {
            self.unknown.clear();
        }
    }

    fn rebuild(&mut self, window: &mut [f64]) {
        let budget = WORK_PER_SAMPLE * self.shape.step.max(LEAST_BUDGETED_STEP);
        let is_affordable = |it: &Predictor| {
            let lengths = row_lengths(&self.unknown, it.order());
            lengths.map(|length| ROW_WORK + length * length / 2).sum::<usize>() <= budget
        };
        let lowest = HIGHEST_ORDERS.len() - 1;
        let index = self.predictors[..lowest].iter().position(is_affordable).unwrap_or(lowest);
        let predictor = &mut self.predictors[index];
        let (past, order) = (self.shape.past, predictor.order());
        predictor.fit(&[&window[..window.len() - order]], FLOOR);
        predictor.coupling(&mut self.coupling[order..=2 * order]);
        (0..order).for_each(|n| self.coupling[n] = self.coupling[2 * order - n]);

        self.fill_system(order);
        self.changes.resize(self.unknown.len(), 0.0);
        let mut done = 0;
        for run in self.unknown.chunk_by(|a, b| a + 1 == *b) {
            let slopes = &mut self.changes[done..][..run.len()];
            correlate(&window[past + run[0] - order..], &self.coupling[..=2 * order], slopes);
            done += run.len();
        }
        if !self.system.solve(&mut self.changes) {
            return;
        }
        // Samples that fall short of the clipping level are pinned to it.
        for (&place, change) in self.unknown.iter().zip(&self.changes) {
            let (sample, input) = (&mut window[past + place], self.input[place]);
            *sample = input * ((*sample - change) / input).clamp(1.0, HIGHEST_PEAK);
        }
    }

    fn fill_system(&mut self, order: usize) {
        self.system.clear(order + 1);
        for (first, length) in row_lengths(&self.unknown, order).enumerate() {
            let (later, row) = (&self.unknown[first..], self.system.add_row(length));
            if later[length - 1] - later[0] == length - 1 {
                row.copy_from_slice(&self.coupling[order..][..length]);
            } else {
                row.iter_mut()
                    .zip(later)
                    .for_each(|(entry, place)| *entry = self.coupling[order + place - later[0]]);
            }
        }
    }
}

/// For each unknown sample: how many, from it on, a predictor of this order ties to it.
fn row_lengths(unknown: &[usize], order: usize) -> impl Iterator<Item = usize> {
    let mut end = 0;
    unknown.iter().enumerate().map(move |(first, place)| {
        while unknown.get(end).is_some_and(|&it| it <= place + order) {
            end += 1;
        }
        end - first
    })
}
