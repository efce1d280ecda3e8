//! The one place where a preset becomes effects.

use super::handle::{EngineHandle, Port, connect};
use super::rack::{Rack, Switched};
use super::running::Engine;
use super::spectral::Spectral;
use crate::effects::{Chain, SampleEffect};
use crate::error::ConfigError;
use crate::loudness::leveller;
use crate::repair;
use crate::settings::{Control, Preset, Settings};
use crate::stream::{Effect, StreamConfig};
use crate::transform::Sample;

type Make = fn(&StreamConfig, &Settings) -> Box<dyn SampleEffect>;

/// The built-in effects on samples with their switches, in the signal's order: before the spectral stage, and after.
const REPAIRS: &[(Control, Make)] = &[
    (Control::DeclipEnabled, repair::declip),
    (Control::DeclickEnabled, repair::declick),
    (Control::DehumEnabled, repair::dehum),
    (Control::DepopEnabled, repair::depop),
];
const FINISHERS: &[(Control, Make)] = &[(Control::LevelEnabled, leveller)];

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

/// The stages, before they are joined into a stream.
pub(super) struct Stages<T: Sample> {
    pub config: StreamConfig,
    pub settings: Settings,
    pub before: Rack,
    pub spectral: Spectral<T>,
    pub after: Rack,
    pub link: (Port, EngineHandle),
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
        Engine::join(self.stages()?, None)
    }

    pub(super) fn stages(self) -> Result<Stages<T>, ConfigError> {
        let (config, settings) = (self.config?, self.preset.settings);
        let built_in = |table: &'static [(Control, Make)]| {
            let needed =
                table.iter().filter(|(it, _)| settings.is_on(*it) || !it.changes_latency());
            needed.map(|(switch, make)| (Some(*switch), make(&config, &settings)))
        };
        let before = Rack::new(&config, built_in(REPAIRS).chain(self.before).collect())?;
        let after =
            Rack::new(&config, self.after.into_iter().chain(built_in(FINISHERS)).collect())?;

        let (chain, mut handle) = Chain::without_output(&config, &settings);
        handle.set_profile(self.preset.profile.as_ref());
        // The first frame to complete after the sound at that time has reached the middle of the window.
        let to_frame_middle = before.latency_samples() + config.transform().window_length() / 2;
        let freeze_frame = self.freeze_at_s.map(|seconds| {
            let sample = (seconds * config.sample_rate_hz()).round() as u64;
            sample.saturating_add(to_frame_middle as u64) / config.transform().hop() as u64
        });
        let spectral = Spectral { chain, added: self.effects, freeze_frame };
        Ok(Stages { config, settings, before, spectral, after, link: connect(handle, &settings) })
    }
}
