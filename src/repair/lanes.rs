//! Runs a repair that edits a window of samples, for every channel and at any rate.
//!
//! Above 50 kHz a channel's samples are dealt out in turn to several lanes. Each lane is the same sound at a usual rate,
//! so the work for a sample does not grow with the rate.

use crate::dsp::{Sliding, Steps};
use crate::effects::{Readings, SampleContext, SampleEffect};

const HIGHEST_LANE_RATE_HZ: f64 = 50_000.0;

/// A lane's window, in samples: the past, then the look-ahead, whose first step leaves next.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub rate_hz: f64,
    pub past: usize,
    pub ahead: usize,
    pub step: usize,
}

impl Shape {
    pub fn samples(&self, seconds: f64) -> usize {
        (seconds * self.rate_hz).round() as usize
    }
}

pub(super) trait LaneRepair: Send {
    const PAST_S: f64;
    const AHEAD_S: f64;
    const STEP_S: f64;

    fn new(shape: Shape) -> Self;

    fn reset(&mut self);

    /// Edits the look-ahead of a window that has just moved on by a step, and counts what was repaired.
    fn repair(&mut self, window: &mut [f64]) -> u64;

    /// Work on what stays in the look-ahead. The lanes take turns at it between two steps, so that no short block
    /// has to bear it all.
    fn work_ahead(&mut self, _window: &mut [f64]) {}

    /// Adds the counts of all lanes for one step.
    fn report(counts: impl Iterator<Item = u64>, readings: &mut Readings);
}

struct Lane<R> {
    window: Sliding<f64>,
    repair: R,
    count: u64,
}

pub(super) struct Lanes<R> {
    shape: Shape,
    steps: Steps,
    /// A step of each channel, in which new samples take the places of finished ones.
    exchange: Vec<Vec<f32>>,
    lanes: Vec<Lane<R>>,
    lanes_per_channel: usize,
    /// The lanes that have worked ahead since the last step.
    turns: usize,
}

impl<R: LaneRepair> Lanes<R> {
    /// The lanes of a channel, and each one's window.
    fn layout(sample_rate_hz: f64) -> (usize, Shape) {
        let lanes_per_channel = (sample_rate_hz / HIGHEST_LANE_RATE_HZ).ceil() as usize;
        let rate_hz = sample_rate_hz / lanes_per_channel as f64;
        let [past, ahead, step] =
            [R::PAST_S, R::AHEAD_S, R::STEP_S].map(|it| (it * rate_hz) as usize);
        (lanes_per_channel, Shape { rate_hz, past, ahead, step })
    }

    pub fn latency_at(sample_rate_hz: f64) -> usize {
        let (lanes_per_channel, shape) = Self::layout(sample_rate_hz);
        lanes_per_channel * shape.ahead
    }

    pub fn new(sample_rate_hz: f64, channels: usize) -> Self {
        let (lanes_per_channel, shape @ Shape { past, ahead, step, .. }) =
            Self::layout(sample_rate_hz);
        let lane = |_| Lane { window: Sliding::new(past + ahead), repair: R::new(shape), count: 0 };
        Self {
            shape,
            steps: Steps::new(step * lanes_per_channel),
            exchange: vec![vec![0.0; step * lanes_per_channel]; channels],
            lanes: (0..channels * lanes_per_channel).map(lane).collect(),
            lanes_per_channel,
            turns: 0,
        }
    }

    fn step(&mut self) {
        let (Shape { past, step, .. }, stride) = (self.shape, self.lanes_per_channel);
        for (samples, lanes) in self.exchange.iter_mut().zip(self.lanes.chunks_mut(stride)) {
            for (first, Lane { window, repair, count }) in lanes.iter_mut().enumerate() {
                let slots = window.advance(step).iter_mut();
                // A stride that is known to be 1 vectorises.
                match stride {
                    1 => slots.zip(&*samples).for_each(|(slot, &sample)| *slot = sample.into()),
                    _ => slots
                        .zip(samples[first..].iter().step_by(stride))
                        .for_each(|(slot, &sample)| *slot = sample.into()),
                }
                *count = repair.repair(window);
                let finished = window[past..].iter().map(|&sample| sample as f32);
                match stride {
                    1 => samples.iter_mut().zip(finished).for_each(|(slot, sample)| *slot = sample),
                    _ => samples[first..]
                        .iter_mut()
                        .step_by(stride)
                        .zip(finished)
                        .for_each(|(slot, sample)| *slot = sample),
                }
            }
        }
    }
}

impl<R: LaneRepair> SampleEffect for Lanes<R> {
    fn process(&mut self, block: &mut [&mut [f32]], context: &mut SampleContext) {
        for piece in self.steps.cut(block[0].len()) {
            for (samples, exchange) in block.iter_mut().zip(&mut self.exchange) {
                samples[piece.in_block.clone()]
                    .swap_with_slice(&mut exchange[piece.in_step.clone()]);
            }
            let due = (piece.in_step.end * (self.lanes.len() + 1) / self.steps.length)
                .min(self.lanes.len());
            self.lanes[self.turns..due]
                .iter_mut()
                .for_each(|it| it.repair.work_ahead(&mut it.window));
            self.turns = if piece.ends_step { 0 } else { due };
            if piece.ends_step {
                self.step();
                R::report(self.lanes.iter().map(|lane| lane.count), context.readings);
            }
        }
    }

    fn reset(&mut self) {
        self.steps.reset();
        self.turns = 0;
        self.exchange.iter_mut().for_each(|samples| samples.fill(0.0));
        for lane in &mut self.lanes {
            lane.window.clear();
            lane.repair.reset();
        }
    }

    fn latency_samples(&self) -> usize {
        self.shape.ahead * self.lanes_per_channel
    }
}
