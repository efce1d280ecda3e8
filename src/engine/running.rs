//! The engine as the audio thread holds it.

use super::builder::{EngineBuilder, Stages};
use super::delay::Delay;
use super::handle::{EngineHandle, Port};
use super::output::Output;
use super::rack::Rack;
use super::scout::Trail;
use super::span::{SPAN_SAMPLES, Span, load, new_span};
use super::spectral::Spectral;
use crate::effects::{Readings, SampleContext};
use crate::error::ConfigError;
use crate::settings::{Control, Preset, Settings};
use crate::stream::{Processor, StreamConfig, without_latency};
use crate::transform::Sample;

/// The whole processor: repairs, spectral effects, leveller and output, as a [`Preset`] says.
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
    /// In a file, a scout may take the place of `before`.
    trail: Option<Trail<T>>,
    before: Rack,
    latency_samples: usize,
    processor: Processor<Spectral<T>, T>,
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

impl Engine {
    /// An engine for 1 to 64 channels at 8 to 384 kHz. [`EngineBuilder`] has more choices.
    pub fn new(preset: &Preset, sample_rate_hz: f64, channels: usize) -> Result<Self, ConfigError> {
        EngineBuilder::new(preset, sample_rate_hz, channels).build()
    }
}

impl<T: Sample> Engine<T> {
    pub(super) fn join(stages: Stages<T>, trail: Option<Trail<T>>) -> Result<Self, ConfigError> {
        let Stages { config, settings, before, spectral, after, link: (port, handle) } = stages;
        let processor = Processor::new(&config, spectral)?;
        let lead_samples = trail.as_ref().map_or(before.latency_samples(), |it| it.latency_samples);
        let latency_samples = lead_samples + processor.latency_samples() + after.latency_samples();
        let mut output = Output::new(&config, latency_samples, lead_samples);
        output.set(&settings);
        Ok(Self {
            settings,
            built_for: settings,
            trail,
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
        self.processor.effect_mut().chain.set_settings(settings);
        self.output.set(settings);
    }

    /// Whether an engine that is built for these settings would differ in what [adds latency](Control::changes_latency).
    pub fn needs_rebuild_for(&self, settings: &Settings) -> bool {
        settings.differs_in_latency(&self.built_for)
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
        // An edit spreads a sample over a window, and the inverse rings for up to three more.
        let spread = 4 * self.config().transform().window_length();
        let is_frozen = match self.is_at_rest {
            true => self.settings.is_on(Control::FreezeHold),
            false => self.processor.effect().chain.is_frozen(),
        };
        (!is_frozen || self.settings.is_on(Control::Bypass))
            .then(|| self.latency_samples() + spread)
    }

    /// The stream of the spectral stage.
    pub fn config(&self) -> &StreamConfig {
        self.processor.config()
    }

    /// Takes in what has happened since the last span, and gives the next one's length, if there is one.
    fn next_span(&mut self, samples_left: usize) -> Option<usize> {
        if samples_left == 0 {
            self.port.readings.send(self.readings);
            return None;
        }
        if let Some(&settings) = self.port.settings.receive() {
            self.set_settings(&settings);
        }
        if std::mem::take(&mut self.is_at_rest) {
            self.before.reset(&self.settings);
            self.key_delay.reset_to(|_| T::zero());
            self.processor.reset();
            self.after.reset(&self.settings);
            self.output.reset();
        }
        // Voice activity and a scout's findings change with each frame, and the block size may not decide which
        // samples meet them.
        let most = match &self.trail {
            Some(trail) if trail.waiting_samples > 0 => trail.waiting_samples,
            None if self.after.is_empty() => usize::MAX,
            _ => self.processor.samples_until_frame(),
        };
        Some(samples_left.min(most).min(SPAN_SAMPLES))
    }

    fn run_span(&mut self) {
        let Self { span, key_span, settings, readings, processor, .. } = self;
        self.output.keep_dry(span);
        self.key_delay.write(key_span);
        self.key_delay.read(key_span);
        let mut voice_activity = readings.voice_activity;
        if let Some(trail) = &mut self.trail {
            let starts_hop =
                processor.samples_until_frame() == processor.config().transform().hop();
            if !trail.follow(span, starts_hop, readings) {
                return;
            }
            processor.effect_mut().chain.spare(trail.spared);
            voice_activity = if trail.spared > 0.0 { Some(0.0) } else { voice_activity };
        }
        self.before.run(span, &mut SampleContext { settings, voice_activity: None, readings });
        processor.process_with_sidechain(span, key_span);
        self.after.run(span, &mut SampleContext { settings, voice_activity, readings });
        self.output.mix(span);
        readings.voice_activity = processor.effect().chain.cue().map(|cue| cue.voice);
    }
}
