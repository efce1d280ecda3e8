//! Runs the repairs and the first half of the network seconds ahead of the rest, to know where music begins.

use std::collections::VecDeque;

use super::chunk::{Chunk, Cutter};
use super::hum::TwoWayDehum;
use super::music::{HINDSIGHT_S, MusicFinder};
use super::observations::Loss;
use crate::effects::math::total;
use crate::effects::{BeatListener, NetworkAhead, Readings, SampleContext};
use crate::engine::{Delay, Rack};
use crate::settings::{Control, Settings};
use crate::stream::StreamConfig;
use crate::transform::Sample;

/// Less may be a mistake of the network's.
const NOTABLE_MUSIC_S: f64 = 2.5;

/// So much of the start passes the repairs twice, so that the clipping level is known from the first peak.
const REHEARSED_S: f64 = 3.0;

pub(crate) struct LookAhead<T: Sample> {
    config: StreamConfig,
    settings: Settings,
    cutter: Cutter<T>,
    /// The silence that brings the end of the sound out of this part and the later ones.
    pub(super) tail_samples: usize,
    repairs: Rack,
    /// The start, while it is gathered for a rehearsal.
    opening: Option<Vec<Chunk<T>>>,
    dehum: Option<TwoWayDehum<T>>,
    /// They keep the sidechain and the unrepaired sound in time with the repaired one.
    delays: [Delay<T>; 2],
    listener: Option<Listener<T>>,
    keeps_music: bool,
    held: VecDeque<Chunk<T>>,
}

struct Listener<T: Sample> {
    network: NetworkAhead<T>,
    music: MusicFinder,
    beat: BeatListener,
}

impl<T: Sample> LookAhead<T> {
    pub(super) fn new(
        config: &StreamConfig,
        settings: &Settings,
        cutter: Cutter<T>,
        mut repairs: Rack,
        dehum: Option<TwoWayDehum<T>>,
        network: Option<NetworkAhead<T>>,
        keeps_music: bool,
    ) -> Self {
        repairs.reset(settings);
        let music = MusicFinder::new(config.hop_ms() / 1000.0);
        Self {
            config: *config,
            settings: *settings,
            cutter,
            tail_samples: repairs.latency_samples(),
            delays: [config.sidechain_channels(), config.channels()]
                .map(|it| Delay::new(it, repairs.latency_samples())),
            opening: (settings.is_on(Control::DeclipEnabled) && !repairs.is_empty()).then(Vec::new),
            repairs,
            dehum,
            keeps_music: keeps_music && network.is_some(),
            listener: network.map(|network| Listener {
                beat: BeatListener::new(&network.grid),
                network,
                music,
            }),
            held: VecDeque::new(),
        }
    }

    /// The shortest channel decides the block's length.
    pub fn push(
        &mut self,
        block: &[impl AsRef<[T]>],
        sidechain: &[impl AsRef<[T]>],
    ) -> Vec<Chunk<T>> {
        let block: Vec<_> = block.iter().map(AsRef::as_ref).collect();
        let sidechain: Vec<_> = sidechain.iter().map(AsRef::as_ref).collect();
        let frames = block.iter().map(|samples| samples.len()).min().unwrap_or(0);
        self.cutter
            .cut(frames, &block, &sidechain)
            .into_iter()
            .for_each(|chunk| self.repair(chunk));
        let lead_s = if self.keeps_music { HINDSIGHT_S } else { 0.0 };
        let heard = self.held.back().map_or(0, Chunk::end);
        self.release(heard.saturating_sub((lead_s * self.config.sample_rate_hz()).ceil() as u64))
    }

    pub fn finish(&mut self) -> Vec<Chunk<T>> {
        let tail = self.cutter.cut(self.tail_samples, &[], &[]);
        tail.into_iter().chain(self.cutter.take()).for_each(|chunk| self.repair(chunk));
        self.rehearse();
        self.dehum
            .take()
            .into_iter()
            .flat_map(|mut it| it.finish())
            .for_each(|chunk| self.hear(chunk));
        self.release(u64::MAX)
    }

    /// After the end: the stretches of music that were kept, and what was removed though it may be music.
    pub(super) fn music(&self) -> (Vec<[f64; 2]>, Vec<Loss>) {
        let Some(Listener { music, beat, .. }) = &self.listener else { return Default::default() };
        let seconds = |samples: f64| samples / self.config.sample_rate_hz();
        let length_s = seconds(self.cutter.frames() as f64 - self.tail_samples as f64);
        let music = music.music(length_s, seconds(self.repairs.latency_samples() as f64));
        let (mut kept_s, mut losses) = (Vec::new(), Vec::new());
        if music.alone_s.is_empty() {
            losses.extend(beat.has_beat().then_some(Loss::Beat));
        } else if self.keeps_music {
            kept_s = music.alone_s.iter().map(|it| [it.start, it.end]).collect();
        } else {
            losses.push(Loss::Music {
                duration_s: music.alone_s.iter().map(|it| it.end - it.start).sum(),
            });
        }
        if music.under_voice_s > NOTABLE_MUSIC_S {
            losses.push(Loss::MusicUnderVoice { duration_s: music.under_voice_s });
        }
        (kept_s, losses)
    }

    fn rehearse(&mut self) {
        let opening = self.opening.take().unwrap_or_default();
        let Some(first) = opening.first() else { return };
        // Silence then pushes the rehearsal's sound out.
        let silence = vec![vec![T::zero(); first.len()]; first.sound.len()];
        let rests =
            std::iter::repeat_n(silence, 2 * self.repairs.latency_samples().div_ceil(first.len()));
        let (settings, readings) = (&self.settings, &mut Readings::default());
        for mut span in opening.iter().map(|chunk| chunk.sound.clone()).chain(rests) {
            self.repairs
                .run(&mut span, &mut SampleContext { settings, voice_activity: None, readings });
        }
        opening.into_iter().for_each(|chunk| self.repair(chunk));
    }

    fn repair(&mut self, mut chunk: Chunk<T>) {
        if let Some(opening) = &mut self.opening {
            if opening.push_mut(chunk).end() as f64 > REHEARSED_S * self.config.sample_rate_hz() {
                self.rehearse();
            }
            return;
        }
        if self.keeps_music && (self.dehum.is_some() || !self.repairs.is_empty()) {
            chunk.unrepaired = chunk.input.clone();
            self.delays[1].run(&mut chunk.unrepaired);
        }
        if !self.repairs.is_empty() {
            self.delays[0].run(&mut chunk.sidechain);
            let (settings, readings) = (&self.settings, &mut chunk.readings);
            self.repairs.run(
                &mut chunk.sound,
                &mut SampleContext { settings, voice_activity: None, readings },
            );
        }
        match &mut self.dehum {
            Some(dehum) => dehum.push(chunk).into_iter().for_each(|chunk| self.hear(chunk)),
            None => self.hear(chunk),
        }
    }

    fn hear(&mut self, mut chunk: Chunk<T>) {
        if let Some(Listener { network, music, beat }) = &mut self.listener {
            chunk.encoded = Some(network.encode(&chunk.sound, |index, activity, power| {
                beat.listen(index, power, activity.voice);
                music.hear(activity, power.iter().map(|it| total(it)).sum());
            }));
        }
        self.held.push_back(chunk);
    }

    fn release(&mut self, until: u64) -> Vec<Chunk<T>> {
        let mut chunks = Vec::new();
        while let Some(mut chunk) = self.held.pop_front_if(|chunk| chunk.end() <= until) {
            if self.keeps_music {
                self.leave_music_alone(&mut chunk);
            }
            chunks.push(chunk);
        }
        chunks
    }

    fn leave_music_alone(&self, chunk: &mut Chunk<T>) {
        let (start, end, hop) = (chunk.start, chunk.end(), self.config.transform().hop() as u64);
        let (Some(Listener { music, .. }), Some(encoded)) = (&self.listener, &mut chunk.encoded)
        else {
            return;
        };
        let share_at = |sample: u64| music.share_at(sample as f64 / self.config.sample_rate_hz());
        encoded.bypass_shares =
            (start / hop..end / hop).map(|frame| share_at(frame * hop)).collect();
        if encoded
            .bypass_shares
            .iter()
            .chain(&[start, end].map(share_at))
            .all(|&share| share == 0.0)
        {
            return;
        }
        for (samples, unrepaired) in
            chunk.sound.iter_mut().zip(std::mem::take(&mut chunk.unrepaired))
        {
            for ((sample, unrepaired), place) in samples.iter_mut().zip(unrepaired).zip(start..) {
                *sample += T::cast(share_at(place).into()) * (unrepaired - *sample);
            }
        }
        if share_at(end) >= 0.5 {
            (chunk.readings, chunk.is_music) = (Readings::default(), true);
        }
    }
}
