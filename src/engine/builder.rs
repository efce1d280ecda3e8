//! Makes an engine from a preset, and from effects of the user's own.

use super::frame_effects::FrameEffects;
use super::handle::connect;
use super::rack::{Padding, Rack, Switched};
use super::running::Engine;
use super::stages::{Stages, finishers, repairs, spectral_effects};
use crate::effects::SampleEffect;
use crate::settings::Preset;
use crate::stream::{Effect, StreamConfig};
use crate::transform::{ConfigError, Sample};

impl Engine {
    /// An engine for 1 to 64 channels at 8 to 384 kHz. [`EngineBuilder`] has more choices.
    pub fn new(preset: &Preset, sample_rate_hz: f64, channels: usize) -> Result<Self, ConfigError> {
        EngineBuilder::new(preset, sample_rate_hz, channels).build()
    }
}

/// Builds an [`Engine`] with a sidechain, with effects of your own, or in `f64`.
///
/// ```
/// use fustft::{EngineBuilder, FactoryPreset, Frame};
///
/// let muffle = |frame: &mut Frame| frame.apply_gain(|hz| if hz < 2000.0 { 1.0 } else { 0.1 });
/// let engine = EngineBuilder::new(&FactoryPreset::Voice.preset(), 48_000.0, 2).effect(muffle).build()?;
/// # Ok::<(), fustft::ConfigError>(())
/// ```
#[must_use]
pub struct EngineBuilder<T: Sample = f32> {
    preset: Preset,
    config: Result<StreamConfig, ConfigError>,
    before: Vec<Switched>,
    effects: Vec<Box<dyn Effect<T> + Send>>,
    after: Vec<Switched>,
    freeze_at_s: Option<f64>,
}

impl<T: Sample> EngineBuilder<T> {
    /// Starts on an engine for 1 to 64 channels at 8 to 384 kHz.
    pub fn new(preset: &Preset, sample_rate_hz: f64, channels: usize) -> Self {
        Self {
            preset: preset.clone(),
            config: preset.transform.stream_config(sample_rate_hz, channels),
            before: Vec::new(),
            effects: Vec::new(),
            after: Vec::new(),
            freeze_at_s: None,
        }
    }

    /// Adds channels for the gate and the compressor to listen to.
    pub fn sidechain(self, channels: usize) -> Self {
        Self { config: self.config.and_then(|config| config.with_sidechain(channels)), ..self }
    }

    /// Adds an effect on samples, after the repairs and before the spectral stage.
    pub fn before(mut self, effect: impl SampleEffect + 'static) -> Self {
        self.before.push((None, Box::new(effect)));
        self
    }

    /// Adds an effect on frames, after the built-in ones.
    pub fn effect(mut self, effect: impl Effect<T> + Send + 'static) -> Self {
        self.effects.push(Box::new(effect));
        self
    }

    /// Adds an effect on samples, after the spectral stage and before the leveller.
    pub fn after(mut self, effect: impl SampleEffect + 'static) -> Self {
        self.after.push((None, Box::new(effect)));
        self
    }

    /// Adds a plain delay, for a host that expects more latency than the effects have.
    pub fn delay(self, samples: usize) -> Self {
        self.after(Padding { samples, line: None })
    }

    /// Turns the freeze on when the input reaches this time.
    pub fn freeze_at(self, seconds: f64) -> Self {
        Self { freeze_at_s: Some(seconds), ..self }
    }

    /// Replaces the stream that the preset's transform gives, and any sidechain.
    pub fn stream(self, config: &StreamConfig) -> Self {
        Self { config: Ok(*config), ..self }
    }

    /// Plans the FFTs and prepares every effect. This allocates, so it is not for the audio thread.
    pub fn build(self) -> Result<Engine<T>, ConfigError> {
        Engine::join(self.stages()?)
    }

    pub(super) fn stages(self) -> Result<Stages<T>, ConfigError> {
        let (config, settings) = (self.config?, self.preset.settings);
        let before = Rack::new(&config, repairs(&config, &settings, |_| true).chain(self.before))?;
        let after =
            Rack::new(&config, self.after.into_iter().chain(finishers(&config, &settings)))?;
        let (built_in, mut handle) = spectral_effects(&config, &settings);
        handle.set_profile(self.preset.profile.as_ref());
        // The first frame to complete after the sound at that time has reached the middle of the window.
        let to_frame_middle = before.latency_samples() + config.transform().window_length() / 2;
        let freeze_frame = self.freeze_at_s.map(|seconds| {
            let sample = (seconds * config.sample_rate_hz()).round() as u64;
            sample.saturating_add(to_frame_middle as u64) / config.transform().hop() as u64
        });
        let spectral = FrameEffects { built_in, added: self.effects, freeze_frame };
        Ok(Stages { config, settings, before, spectral, after, link: connect(handle, &settings) })
    }
}
