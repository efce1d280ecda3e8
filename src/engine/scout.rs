//! For files: runs the repairs and the first half of the network ahead of an engine, on another core if there is
//! one. Seconds ahead, it can tell the engine where to leave music alone.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::builder::EngineBuilder;
use super::music::{HINDSIGHT_S, Music, MusicFinder};
use super::rack::Rack;
use super::running::Engine;
use super::span::{SPAN_SAMPLES, Span, load, new_span};
use crate::effects::{self, Readings, SampleContext};
use crate::error::ConfigError;
use crate::settings::Settings;
use crate::stream::StreamConfig;
use crate::transform::Sample;

/// What the spectral stage is to get next.
struct Batch<T> {
    samples: Span<T>,
    /// For each hop that starts in the batch: how far it is left alone.
    spared: Vec<f32>,
    /// What the repairs did to it, unless that was undone in music.
    readings: Readings,
}

/// Must be given every block before its engine is.
pub(crate) struct Scout<T: Sample> {
    config: StreamConfig,
    settings: Settings,
    repairs: Rack,
    /// The repairs' readings for each span that is not yet released, and the sample before which it ends.
    pending: VecDeque<(Readings, usize)>,
    hum_hz: Option<f32>,
    listener: effects::Scout<T>,
    finder: MusicFinder,
    span: Span<T>,
    lead_samples: usize,
    released_samples: usize,
    /// Not yet released. Both are as late as the repairs make them.
    raw: Vec<VecDeque<T>>,
    repaired: Vec<VecDeque<T>>,
    batches: Sender<Batch<T>>,
}

/// The engine's end of a scout.
pub(super) struct Trail<T> {
    batches: Receiver<Batch<T>>,
    batch: Batch<T>,
    taken_samples: usize,
    taken_hops: usize,
    /// The latency that has gone to the scout, with its lead.
    pub latency_samples: usize,
    /// How long it is until the scout releases its first sample.
    pub waiting_samples: usize,
    pub spared: f32,
}

impl<T: Sample> EngineBuilder<T> {
    /// An engine for one file, with a scout if the network runs on all channels. Such an engine frees memory as it
    /// runs, and must be neither reset nor given other settings.
    pub(crate) fn build_with_scout(
        self,
        keeps_music: bool,
    ) -> Result<(Engine<T>, Option<Scout<T>>), ConfigError> {
        let mut stages = self.stages()?;
        let none = Rack::new(&stages.config, Vec::new())?;
        let (scout, trail) = (stages.spectral.chain.scout())
            .map(|listener| {
                let repairs = std::mem::replace(&mut stages.before, none);
                Scout::new(&stages.config, &stages.settings, repairs, listener, keeps_music)
            })
            .unzip();
        Ok((Engine::join(stages, trail)?, scout))
    }
}

impl<T: Sample> Scout<T> {
    fn new(
        config: &StreamConfig,
        settings: &Settings,
        mut repairs: Rack,
        listener: effects::Scout<T>,
        keeps_music: bool,
    ) -> (Self, Trail<T>) {
        let lead_s = if keeps_music { HINDSIGHT_S } else { 0.0 };
        let lead_samples = (lead_s * config.sample_rate_hz()).ceil() as usize;
        let (batches, receiver) = channel();
        let trail = Trail {
            batches: receiver,
            batch: Batch {
                samples: vec![Vec::new()],
                spared: Vec::new(),
                readings: Readings::default(),
            },
            taken_samples: 0,
            taken_hops: 0,
            latency_samples: lead_samples + repairs.latency_samples(),
            waiting_samples: lead_samples,
            spared: 0.0,
        };
        repairs.reset(settings);
        let scout = Self {
            config: *config,
            settings: *settings,
            raw: vec![vec![T::zero(); repairs.latency_samples()].into(); config.channels()],
            repaired: vec![VecDeque::new(); config.channels()],
            repairs,
            pending: VecDeque::new(),
            hum_hz: None,
            listener,
            finder: MusicFinder::new(config.hop_ms() / 1000.0),
            span: new_span(config.channels()),
            lead_samples,
            released_samples: 0,
            batches,
        };
        (scout, trail)
    }

    pub fn push(&mut self, block: &[impl AsRef<[T]>]) {
        let Self { settings, span, finder, .. } = self;
        let length = block.iter().map(|samples| samples.as_ref().len()).min().unwrap_or(0);
        for start in (0..length).step_by(SPAN_SAMPLES) {
            let count = SPAN_SAMPLES.min(length - start);
            load(block.iter().map(|all| &all.as_ref()[start..]), count, span);
            self.raw.iter_mut().zip(&*span).for_each(|(queue, samples)| queue.extend(samples));
            let readings = &mut Readings { hum_hz: self.hum_hz, ..Readings::default() };
            self.repairs.run(span, &mut SampleContext { settings, voice_activity: None, readings });
            self.hum_hz = readings.hum_hz;
            self.repaired.iter_mut().zip(&*span).for_each(|(queue, samples)| queue.extend(samples));
            self.pending.push_back((*readings, self.released_samples + self.repaired[0].len()));
            self.listener.listen(span, |cue, power| finder.hear(cue, power));
        }
        self.release();
    }

    /// The part of the engine's latency that is look-ahead for music.
    pub fn lead_samples(&self) -> usize {
        self.lead_samples
    }

    /// What was found in all that was pushed, but for the silence that brought the end out of the `engine`.
    pub fn music(&self, engine: &Engine<T>) -> Music {
        let frames = (self.released_samples + self.repaired[0].len())
            .saturating_sub(engine.latency_samples());
        let seconds = |samples: f64| samples / self.config.sample_rate_hz();
        self.finder.music(seconds(frames as f64), seconds(self.repairs.latency_samples() as f64))
    }

    /// Whether the file as a whole has a beat.
    pub fn has_heard_a_beat(&self) -> bool {
        self.listener.has_heard_a_beat()
    }

    fn release(&mut self) {
        let count = self.repaired[0].len().saturating_sub(self.lead_samples);
        let (first, hop) = (self.released_samples, self.config.transform().hop());
        self.released_samples += count;
        let share_at = |sample: usize| match self.lead_samples {
            0 => 0.0,
            _ => self.finder.share_at(sample as f64 / self.config.sample_rate_hz()),
        };
        let mut readings = Readings::default();
        while let Some((span, end)) = self.pending.pop_front_if(|it| it.1 <= first + count) {
            readings.add_repairs(&if share_at(end) < 0.5 { span } else { Readings::default() });
        }
        let hops = (first.next_multiple_of(hop)..first + count).step_by(hop);
        let spared: Vec<_> = hops.map(share_at).collect();
        let has_music =
            [first, first + count].map(share_at).iter().chain(&spared).any(|&it| it > 0.0);
        let channels = self.repaired.iter_mut().zip(&mut self.raw).map(|(repaired, raw)| {
            let (mut samples, (front, back)) = (Vec::with_capacity(count), repaired.as_slices());
            samples.extend_from_slice(&front[..count.min(front.len())]);
            samples.extend_from_slice(&back[..count - samples.len()]);
            for (n, (sample, &raw)) in
                samples.iter_mut().zip(&*raw).enumerate().take(if has_music { count } else { 0 })
            {
                *sample += T::cast(share_at(first + n).into()) * (raw - *sample);
            }
            repaired.drain(..count);
            raw.drain(..count);
            samples
        });
        // If the engine is gone, nobody needs it.
        let _ = self.batches.send(Batch { samples: channels.collect(), spared, readings });
    }
}

impl<T: Sample> Trail<T> {
    /// Replaces a span with the scout's samples, and says whether there are any yet. The span must not reach past
    /// the waiting time, or into another hop.
    pub fn follow(
        &mut self,
        span: &mut [Vec<T>],
        starts_hop: bool,
        readings: &mut Readings,
    ) -> bool {
        let count = span[0].len();
        if self.waiting_samples > 0 {
            self.waiting_samples -= count;
            span.iter_mut().for_each(|samples| samples.fill(T::zero()));
            return false;
        }
        let mut done = 0;
        while done < count {
            let part = (count - done).min(self.batch.samples[0].len() - self.taken_samples);
            if part == 0 {
                let Ok(batch) = self.batches.try_recv() else { break };
                readings.add_repairs(&batch.readings);
                (self.batch, self.taken_samples, self.taken_hops) = (batch, 0, 0);
                continue;
            }
            if done == 0 && starts_hop {
                self.spared = self.batch.spared[self.taken_hops];
                self.taken_hops += 1;
            }
            for (samples, given) in span.iter_mut().zip(&self.batch.samples) {
                samples[done..][..part].copy_from_slice(&given[self.taken_samples..][..part]);
            }
            (done, self.taken_samples) = (done + part, self.taken_samples + part);
        }
        true
    }
}
