//! Removes hum from the first sample, and across edits.
//!
//! Dehum needs a moment to find the hum, and another after each jump of its phase. Run backwards, it needs those
//! moments elsewhere. So it runs both ways, and the Viterbi algorithm takes the way that leaves less.

use std::collections::VecDeque;

use super::chunk::Chunk;
use crate::dsp::energy;
use crate::effects::{Readings, SampleContext};
use crate::engine::{Rack, Span, repairs};
use crate::settings::{Control, Settings};
use crate::stream::StreamConfig;
use crate::transform::{ConfigError, Sample};

/// So much is decided at a time, and the backward run starts so much later.
const BLOCK_S: f64 = 4.0;
const RUN_IN_S: f64 = 3.0;
/// A way costs the logarithm of what it leaves, times the seconds. A change costs this, and going backwards a little.
const CHANGE_COST: f64 = 0.01;
const BACKWARD_COST_PER_S: f64 = 0.002;

struct Held<T> {
    chunk: Chunk<T>,
    /// Forwards and backwards.
    results: [Span<T>; 2],
}

pub(super) struct TwoWayDehum<T> {
    racks: [Rack; 2],
    settings: Settings,
    sample_rate_hz: f64,
    readings: Readings,
    held: VecDeque<Held<T>>,
    /// For each channel, the first held chunk as the way that was taken last has it.
    carried: Span<T>,
}

impl<T: Sample> TwoWayDehum<T> {
    pub fn new(config: &StreamConfig, settings: &Settings) -> Result<Self, ConfigError> {
        let rack =
            || Rack::new(config, repairs(config, settings, |it| it == Control::DehumEnabled));
        let (mut racks, carried) = ([rack()?, rack()?], vec![Vec::new(); config.channels()]);
        racks[0].reset(settings);
        let (settings, sample_rate_hz) = (*settings, config.sample_rate_hz());
        Ok(Self {
            racks,
            settings,
            sample_rate_hz,
            readings: Readings::default(),
            held: VecDeque::new(),
            carried,
        })
    }

    pub fn push(&mut self, mut chunk: Chunk<T>) -> Vec<Chunk<T>> {
        let (mut forwards, settings, readings) =
            (chunk.sound.clone(), &self.settings, &mut self.readings);
        self.racks[0]
            .run(&mut forwards, &mut SampleContext { settings, voice_activity: None, readings });
        chunk.readings.hum_hz = self.readings.hum_hz;
        let chunk_s = chunk.len() as f64 / self.sample_rate_hz;
        self.held.push_back(Held { chunk, results: [forwards, Span::new()] });
        match self.held.len() as f64 * chunk_s > BLOCK_S + RUN_IN_S {
            true => self.release((BLOCK_S / chunk_s) as usize),
            false => Vec::new(),
        }
    }

    pub fn finish(&mut self) -> Vec<Chunk<T>> {
        self.release(self.held.len())
    }

    fn release(&mut self, count: usize) -> Vec<Chunk<T>> {
        let has_hum = self.held.iter().any(|it| it.chunk.readings.hum_hz.is_some());
        if has_hum {
            self.run_backwards();
        }
        for channel in 0..self.carried.len() {
            let ways = if has_hum { self.best_ways(channel) } else { vec![0; count] };
            for (index, &way) in ways[..count].iter().enumerate() {
                let (Held { chunk, results }, carried) =
                    (&mut self.held[index], &mut self.carried[channel]);
                let (sound, share) = (&mut chunk.sound[channel], 1.0 / carried.len() as f64);
                std::mem::swap(sound, &mut results[way][channel]);
                for (n, (sample, &earlier)) in sound.iter_mut().zip(&*carried).enumerate() {
                    *sample = earlier + T::cast(n as f64 * share) * (*sample - earlier);
                }
                let next = self.held.get(index + 1).filter(|_| has_hum);
                *carried = next.map_or(Vec::new(), |it| it.results[way][channel].clone());
            }
        }
        self.held.drain(..count).map(|it| it.chunk).collect()
    }

    fn run_backwards(&mut self) {
        let (settings, readings) = (&self.settings, &mut Readings::default());
        let reverse = |span: &mut Span<T>| span.iter_mut().for_each(|samples| samples.reverse());
        self.racks[1].reset(settings);
        for Held { chunk, results: [_, backwards] } in self.held.iter_mut().rev() {
            backwards.clone_from(&chunk.sound);
            reverse(backwards);
            self.racks[1]
                .run(backwards, &mut SampleContext { settings, voice_activity: None, readings });
            reverse(backwards);
        }
    }

    fn best_ways(&self, channel: usize) -> Vec<usize> {
        let (mut costs, mut earlier_ways) = ([0.0; 2], Vec::new());
        for Held { chunk, results } in &self.held {
            let from = [0, 1]
                .map(|way| if costs[way] <= costs[1 - way] + CHANGE_COST { way } else { 1 - way });
            costs = [0, 1].map(|way| {
                let per_s = (energy(&results[way][channel]) + 1e-12).ln()
                    + way as f64 * BACKWARD_COST_PER_S;
                let change = if from[way] == way { 0.0 } else { CHANGE_COST };
                costs[from[way]] + change + per_s * chunk.len() as f64 / self.sample_rate_hz
            });
            earlier_ways.push(from);
        }
        let step_back =
            |way: &mut usize, from: &[usize; 2]| Some(std::mem::replace(way, from[*way]));
        let mut ways: Vec<_> =
            earlier_ways.iter().rev().scan(usize::from(costs[1] < costs[0]), step_back).collect();
        ways.reverse();
        ways
    }
}
