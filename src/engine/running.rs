//! The engine as the audio thread holds it.

use super::delay::Delay;
use super::frame_effects::FrameEffects;
use super::handle::{EngineHandle, Port};
use super::output::Output;
use super::rack::Rack;
use super::signal_path::ringing_samples;
use super::span::{SPAN_SAMPLES, Span, load, new_span};
use super::stages::Stages;
use crate::effects::{Readings, SampleContext, SpectralEffects};
use crate::settings::{Control, Group, Settings};
use crate::stream::{Processor, StreamConfig, without_latency};
use crate::transform::ConfigError;
use crate::transform::Sample;

/// The whole processor: repairs, spectral effects, leveller and output, as a [`Preset`](crate::Preset) says.
///
/// Blocks may have any length, and the output does not depend on their lengths, bit for bit. Missing channels
/// count as silence, and channels beyond the engine's are silenced. No sample comes out infinite, subnormal or
/// not a number.
///
/// # Realtime Safety
///
/// Only building, dropping and [`process_clip`](Self::process_clip) allocate or free. Nothing locks or waits.
pub struct Engine<T: Sample = f32> {
    settings: Settings,
    built_for: Settings,
    before: Rack,
    latency_samples: usize,
    processor: Processor<FrameEffects<T>, T>,
    after: Rack,
    output: Output<T>,
    span: Span<T>,
    key_span: Span<T>,
    /// Keeps the sidechain in time with the repaired sound.
    key_delay: Delay<T>,
    readings: Readings,
    /// No sample has passed since the start or the last reset.
    is_at_rest: bool,
    port: Port,
    handle: Option<EngineHandle>,
}

impl<T: Sample> Engine<T> {
    pub(super) fn join(stages: Stages<T>) -> Result<Self, ConfigError> {
        let Stages { config, settings, before, spectral, after, link: (port, handle) } = stages;
        let processor = Processor::new(&config, spectral)?;
        let lead_samples = before.latency_samples();
        let latency_samples = lead_samples + processor.latency_samples() + after.latency_samples();
        let output = Output::new(&config, &settings, latency_samples, lead_samples);
        Ok(Self {
            settings,
            built_for: settings,
            before,
            latency_samples,
            processor,
            after,
            output,
            span: new_span(config.channels()),
            key_span: new_span(config.sidechain_channels()),
            key_delay: Delay::new(config.sidechain_channels(), lead_samples),
            readings: Readings::default(),
            is_at_rest: true,
            port,
            handle: Some(handle),
        })
    }

    /// Replaces a planar block with the output, which lags by [`latency_samples`](Self::latency_samples).
    /// The shortest channel decides the block's length.
    pub fn process(&mut self, block: &mut [impl AsMut<[T]>]) {
        self.process_with_sidechain(block, &[] as &[&[T]]);
    }

    /// Like [`process`](Self::process). Where the sidechain is shorter than the block it counts as silence.
    pub fn process_with_sidechain(
        &mut self,
        block: &mut [impl AsMut<[T]>],
        sidechain: &[impl AsRef<[T]>],
    ) {
        let length = block.iter_mut().map(|samples| samples.as_mut().len()).min().unwrap_or(0);
        let mut start = 0;
        while let Some(count) = self.next_span(length - start) {
            load(block.iter_mut().map(|all| &all.as_mut()[start..]), count, &mut self.span);
            let keys = sidechain.iter().map(|all| all.as_ref().get(start..).unwrap_or_default());
            load(keys, count, &mut self.key_span);
            self.run_span();
            for (channel, samples) in block.iter_mut().enumerate() {
                let samples = &mut samples.as_mut()[start..][..count];
                match self.span.get(channel) {
                    Some(output) => samples.copy_from_slice(output),
                    None => samples.fill(T::zero()),
                }
            }
            start += count;
        }
    }

    /// Like [`process`](Self::process), for the engine's channels in turn. A last, partial frame is silenced.
    pub fn process_interleaved(&mut self, mut block: &mut [T]) {
        let channels = self.span.len();
        while let Some(count) = self.next_span(block.len() / channels) {
            let frames;
            (frames, block) = block.split_at_mut(count * channels);
            for (channel, samples) in self.span.iter_mut().enumerate() {
                samples.clear();
                samples
                    .extend(frames.chunks_exact(channels).map(|it| it[channel].normal_or_zero()));
            }
            load(std::iter::empty(), count, &mut self.key_span);
            self.run_span();
            for (channel, samples) in self.span.iter().enumerate() {
                let slots = frames.chunks_exact_mut(channels).zip(samples);
                slots.for_each(|(frame, &sample)| frame[channel] = sample);
            }
        }
        block.fill(T::zero());
    }

    /// Processes a whole planar clip in place from a fresh start, with the latency removed.
    pub fn process_clip(&mut self, clip: &mut [impl AsMut<[T]>]) {
        self.reset();
        without_latency(clip, self.span.len(), self.latency_samples(), |block| self.process(block));
    }

    /// Forgets all audio, as after a jump in the timeline. The settings and the noise profile stay, and settings
    /// that arrive before the next sample apply at once.
    pub fn reset(&mut self) {
        self.is_at_rest = true;
        self.readings = Readings::default();
    }

    /// The settings that the engine has received last.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes the settings without a click, from the thread that runs the engine. Other threads use the
    /// [handle](Self::take_handle).
    ///
    /// The latency stays. So an effect that [adds latency](Control::changes_latency) can be switched only if it
    /// was on when the engine was built.
    pub fn set_settings(&mut self, settings: &Settings) {
        self.settings = *settings;
        self.processor.effect_mut().built_in.set_settings(settings);
        self.output.set(settings);
    }

    /// Whether an engine that is built for these settings would differ in what [adds latency](Control::changes_latency).
    pub fn needs_rebuild_for(&self, settings: &Settings) -> bool {
        settings.differs_in_latency(&self.built_for)
    }

    /// Whether [`set_settings`](Self::set_settings) would give all of these their effect. It can switch an effect
    /// that adds latency off, and on again, but cannot bring one in or change it.
    pub fn can_follow(&self, settings: &Settings) -> bool {
        let is_as_built = |group: Group| {
            let mut deciding =
                Control::all().filter(|it| it.changes_latency() && it.info().group == group);
            deciding.all(|control| settings.get(control) == self.built_for.get(control))
        };
        Group::ALL
            .iter()
            .all(|&it| !it.switch().is_some_and(|on| settings.is_on(on)) || is_as_built(it))
    }

    /// The readings, whose counts then start again.
    pub(crate) fn take_readings(&mut self) -> Readings {
        let readings = self.readings;
        (self.readings.declipped_samples, self.readings.clicks, self.readings.pops) = (0, 0, 0);
        readings
    }

    /// For what is known of a recording in advance.
    pub(crate) fn spectral_effects(&mut self) -> &mut SpectralEffects {
        &mut self.processor.effect_mut().built_in
    }

    /// The handle for another thread, once.
    pub fn take_handle(&mut self) -> Option<EngineHandle> {
        self.handle.take()
    }

    /// What the effects are doing and have found.
    pub fn readings(&self) -> Readings {
        self.readings
    }

    /// The exact delay from input to output.
    pub fn latency_samples(&self) -> usize {
        self.latency_samples
    }

    /// The latency in milliseconds.
    pub fn latency_ms(&self) -> f64 {
        1000.0 * self.latency_samples() as f64 / self.config().sample_rate_hz()
    }

    /// How long sound can go on after the input ends, or `None` while a freeze sustains it.
    pub fn tail_samples(&self) -> Option<usize> {
        let is_frozen = match self.is_at_rest {
            true => self.settings.is_on(Control::FreezeHold),
            false => self.processor.effect().built_in.is_frozen(),
        };
        (!is_frozen || self.settings.is_on(Control::Bypass))
            .then(|| self.latency_samples() + ringing_samples(self.config()))
    }

    /// The stream of the spectral stage.
    pub fn config(&self) -> &StreamConfig {
        self.processor.config()
    }

    /// Takes in what has happened since the last span, and gives the next one's length, if there is one.
    fn next_span(&mut self, samples_left: usize) -> Option<usize> {
        if samples_left == 0 {
            self.readings.is_noise_unsteady = self.processor.effect().built_in.is_noise_unsteady();
            self.port.readings.send(self.readings);
            return None;
        }
        if let Some(&settings) = self.port.settings.receive() {
            self.set_settings(&settings);
        }
        if self.is_at_rest {
            self.is_at_rest = false;
            self.before.reset(&self.settings);
            self.key_delay.reset_to(|_| T::zero());
            self.processor.reset();
            self.after.reset(&self.settings);
            self.output.reset();
        }
        // Voice activity changes with each frame, and the block size may not decide which samples meet it.
        let most =
            if self.after.is_empty() { usize::MAX } else { self.processor.samples_until_frame() };
        Some(samples_left.min(most).min(SPAN_SAMPLES))
    }

    fn run_span(&mut self) {
        let Self { span, key_span, settings, readings, processor, .. } = self;
        self.output.keep_dry(span);
        self.key_delay.run(key_span);
        let voice_activity = readings.own_voice_activity();
        self.before.run(span, &mut SampleContext { settings, voice_activity: None, readings });
        processor.process_with_sidechain(span, key_span);
        self.after.run(span, &mut SampleContext { settings, voice_activity, readings });
        self.output.mix(span);
        processor.effect().built_in.report(readings);
    }
}
