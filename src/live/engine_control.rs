//! The settings and the noise profile, which outlast any one input stream.

use super::error::LiveError;
use crate::workload::check_stream;
use crate::{Control, EngineHandle, NoiseProfile, Preset, Readings, Settings, Spectrum};

/// Builds a processor for each input stream, and steers the latest.
pub struct EngineControl {
    /// Always current, so that a reopened input carries on with the same sound.
    preset: Preset,
    built_for: Settings,
    handle: Option<EngineHandle>,
    watch_spectrum: bool,
    has_new_profile: bool,
}

impl EngineControl {
    pub fn new(preset: Preset) -> Self {
        Self {
            built_for: preset.settings,
            preset,
            handle: None,
            watch_spectrum: false,
            has_new_profile: false,
        }
    }

    pub fn build(
        &mut self,
        sample_rate_hz: f64,
        channels: usize,
    ) -> Result<crate::Engine, LiveError> {
        check_stream::<f32>(&self.preset.transform.stream_config(sample_rate_hz, channels)?, None)?;
        self.collect_profile();
        let mut engine = crate::Engine::new(&self.preset, sample_rate_hz, channels)?;
        self.handle = engine.take_handle().inspect(|it| it.watch_spectrum(self.watch_spectrum));
        self.built_for = self.preset.settings;
        Ok(engine)
    }

    pub fn set_settings(&mut self, settings: &Settings) {
        self.preset.settings = *settings;
        if let Some(handle) = &mut self.handle {
            handle.set_settings(settings);
        }
    }

    /// As [`crate::Engine::needs_rebuild_for`], whose engine is out of reach on the audio thread.
    pub fn needs_rebuild(&self) -> bool {
        self.preset.settings.differs_in_latency(&self.built_for)
    }

    pub fn is_learning(&self) -> bool {
        self.preset.settings.is_on(Control::DenoiseLearn)
    }

    pub fn readings(&mut self) -> Readings {
        self.handle.as_mut().map(EngineHandle::readings).unwrap_or_default()
    }

    pub fn take_learned_profile(&mut self) -> Option<NoiseProfile> {
        self.collect_profile();
        std::mem::take(&mut self.has_new_profile).then(|| self.preset.profile.clone())?
    }

    /// The first call starts the measuring.
    pub fn spectrum(&mut self) -> Option<&Spectrum> {
        self.watch_spectrum = true;
        let handle = self.handle.as_mut()?;
        handle.watch_spectrum(true);
        Some(handle.spectrum())
    }

    fn collect_profile(&mut self) {
        if let Some(profile) = self.handle.as_mut().and_then(EngineHandle::take_learned_profile) {
            self.preset.profile = Some(profile);
            self.has_new_profile = true;
        }
    }
}
