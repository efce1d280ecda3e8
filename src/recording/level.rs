//! The leveller for whole recordings: measures the sound in cells, holds it back for the plan, and limits it.

use std::collections::VecDeque;

use super::chunk::Chunk;
use super::level_plan::{Cell, LevelPlan};
use crate::dsp::{Steps, copy_sanitized, narrowed};
use crate::effects::math::{db_to_gain, lerp};
use crate::loudness::{CEILING_DB, StreamLimiter, VoiceDetector};
use crate::settings::Settings;
use crate::stream::StreamConfig;
use crate::transform::Sample;

const CELL_STEPS: usize = 10;
const LIMITER_ATTACK_S: f64 = 0.002;

pub(super) struct PlannedLeveller<T> {
    detector: VoiceDetector,
    steps: Steps,
    step: Vec<Vec<f32>>,
    cell: Cell,
    cell_steps: usize,
    /// The activity is known once for a chunk, and a little early.
    last_activity: f32,
    pub plan: LevelPlan,
    held: VecDeque<Chunk<T>>,
    /// From the cell before the one that is leaving.
    gains: VecDeque<f32>,
    cells: Steps,
    limiter: StreamLimiter,
}

impl<T: Sample> PlannedLeveller<T> {
    /// `speakers` is a WAV channel mask.
    pub fn new(config: &StreamConfig, settings: &Settings, speakers: Option<u32>) -> Self {
        let (rate_hz, channels) = (config.sample_rate_hz(), config.channels());
        let (mut detector, length) =
            (VoiceDetector::new(rate_hz, channels, speakers), VoiceDetector::step_samples(rate_hz));
        detector.reset();
        Self {
            detector,
            steps: Steps::new(length),
            step: vec![vec![0.0; length]; channels],
            cell: Cell::default(),
            cell_steps: 0,
            last_activity: 0.0,
            plan: LevelPlan::new(settings),
            held: VecDeque::new(),
            gains: VecDeque::new(),
            cells: Steps::new(CELL_STEPS * length),
            limiter: StreamLimiter::new(CEILING_DB, LIMITER_ATTACK_S, rate_hz, channels),
        }
    }

    pub fn latency_samples(&self) -> usize {
        self.limiter.latency_samples()
    }

    pub fn push(&mut self, chunk: Chunk<T>) -> Vec<Chunk<T>> {
        let activity = chunk.readings.own_voice_activity().unwrap_or(1.0);
        let may_be_voice = activity.max(self.last_activity) > 0.5 && !chunk.is_music;
        self.last_activity = activity;
        for piece in self.steps.cut(chunk.len()) {
            for (step, sound) in self.step.iter_mut().zip(&chunk.sound) {
                copy_sanitized(&sound[piece.in_block.clone()], &mut step[piece.in_step.clone()]);
            }
            if piece.ends_step {
                self.measure_step(may_be_voice, chunk.is_music);
            }
        }
        self.held.push_back(chunk);
        let mut ready = Vec::new();
        while let Some(chunk) =
            self.held.pop_front_if(|it| it.len() / self.cells.length + 4 <= self.gains.len())
        {
            ready.push(self.amplify(chunk));
        }
        ready
    }

    pub fn finish(&mut self) -> Vec<Chunk<T>> {
        while let Some(gain_db) = self.plan.pop() {
            self.add_gain(gain_db);
        }
        self.gains.extend([self.gains.back().copied().unwrap_or(1.0); 4]);
        std::mem::take(&mut self.held).into_iter().map(|chunk| self.amplify(chunk)).collect()
    }

    fn measure_step(&mut self, may_be_voice: bool, is_music: bool) {
        let (heard, share) =
            (self.detector.listen(self.step.iter().map(Vec::as_slice)), 1.0 / CELL_STEPS as f32);
        if may_be_voice && heard.is_above_floor && self.detector.is_voiced() {
            self.cell.voice += share;
            self.cell.voice_power += share * heard.power;
        }
        self.cell.power += share * heard.power;
        self.cell.highest_power = self.cell.highest_power.max(heard.smooth_power);
        self.cell_steps = (self.cell_steps + 1) % CELL_STEPS;
        if self.cell_steps == 0 {
            let cell = Cell { is_music, ..std::mem::take(&mut self.cell) };
            self.plan.push(cell).into_iter().for_each(|gain_db| self.add_gain(gain_db));
        }
    }

    fn add_gain(&mut self, gain_db: f32) {
        self.gains.extend(std::iter::repeat_n(
            db_to_gain(gain_db),
            if self.gains.is_empty() { 2 } else { 1 },
        ));
    }

    fn amplify(&mut self, mut chunk: Chunk<T>) -> Chunk<T> {
        let mut block: Vec<Vec<f32>> = chunk.sound.iter().map(|it| narrowed(it)).collect();
        for piece in self.cells.cut(chunk.len()) {
            // A change lies wholly in the cell with the higher gain.
            let [from, to] = [0, 1].map(|at| self.gains[at].min(self.gains[at + 1]));
            let share = (self.cells.length as f32).recip();
            for samples in &mut block {
                for (sample, n) in samples[piece.in_block.clone()]
                    .iter_mut()
                    .zip(piece.in_step.start as i32..piece.in_step.end as i32)
                {
                    let place = n as f32 * share;
                    *sample *= lerp(from, to, place * place * (3.0 - 2.0 * place));
                }
            }
            if piece.ends_step {
                self.gains.pop_front();
            }
        }
        self.limiter.process(&mut block);
        block
            .iter()
            .zip(&mut chunk.sound)
            .for_each(|(samples, sound)| copy_sanitized(samples, sound));
        chunk
    }
}
