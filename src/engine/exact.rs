//! An engine's effects around the whole-signal inverse.

use super::builder::EngineBuilder;
use super::output::Output;
use super::rack::Rack;
use super::span::{SPAN_SAMPLES, Span};
use super::stages::Stages;
use crate::effects::{Readings, SampleContext};
use crate::offline::{OfflineError, process_exact};
use crate::stream::{Effect, without_latency};
use crate::transform::Sample;

impl<T: Sample> EngineBuilder<T> {
    /// Runs a whole clip through the same effects as a stream, but inverts it as
    /// [`offline::process_exact`](process_exact) does, so any hop works. The result is in time with the input.
    pub fn process_exact(
        self,
        clip: &[Vec<T>],
        sidechain: &[Vec<T>],
    ) -> Result<(Vec<Vec<T>>, Readings), OfflineError> {
        let Stages { config, settings, mut before, mut spectral, mut after, .. } = self.stages()?;
        let length = clip.first().map_or(0, Vec::len);
        if clip.len() != config.channels() {
            return Err(OfflineError::Channels { expected: config.channels(), found: clip.len() });
        }
        if clip.iter().any(|samples| samples.len() != length) {
            return Err(OfflineError::ChannelLengths);
        }
        let mut readings = Readings::default();
        let mut run = |rack: &mut Rack, clip: &mut [Vec<T>]| {
            let readings = &mut readings;
            let mut context = SampleContext { settings: &settings, voice_activity: None, readings };
            rack.reset(&settings);
            without_latency(clip, config.channels(), rack.latency_samples(), |block| {
                in_spans(block, |span, _| rack.run(span, &mut context));
            });
        };
        let mut sound = clip.to_vec();
        run(&mut before, &mut sound);
        // The frames lack the repairs' latency here.
        let early_frames = (before.latency_samples() / config.transform().hop()) as u64;
        spectral.freeze_frame = spectral.freeze_frame.map(|frame| frame - early_frames);
        // An added effect tells its latency only once it is prepared.
        spectral.prepare(&config)?;
        let late_samples = spectral.latency_samples();
        sound.iter_mut().for_each(|samples| samples.resize(length + late_samples, T::zero()));
        let mut process = |frame: &mut _| spectral.process(frame);
        sound = process_exact(&config, &mut process, &sound, Some(sidechain))?;
        sound.iter_mut().for_each(|samples| drop(samples.drain(..late_samples)));
        run(&mut after, &mut sound);

        let mut output = Output::new(&config, &settings, 0, 0);
        in_spans(&mut sound, |span, start| {
            output.keep_dry(&span_at(clip.iter().map(Vec::as_slice), start));
            output.mix(span);
        });
        Ok((sound, readings))
    }
}

fn span_at<'a, T: Sample>(clip: impl Iterator<Item = &'a [T]>, start: usize) -> Span<T> {
    clip.map(|all| all[start..all.len().min(start + SPAN_SAMPLES)].to_vec()).collect()
}

fn in_spans<T: Sample>(clip: &mut [impl AsMut<[T]>], mut edit: impl FnMut(&mut Span<T>, usize)) {
    for start in (0..clip[0].as_mut().len()).step_by(SPAN_SAMPLES) {
        let mut span = span_at(clip.iter_mut().map(|all| &*all.as_mut()), start);
        edit(&mut span, start);
        for (all, edited) in clip.iter_mut().zip(span) {
            all.as_mut()[start..][..edited.len()].copy_from_slice(&edited);
        }
    }
}
