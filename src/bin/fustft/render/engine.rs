//! The effects for one file, with the freeze on its timer.

use fustft::{
    Chain, ChainHandle, ConfigError, Control, Effect, Frame, Preset, Sample, Scout, Settings,
    StreamConfig,
};

pub struct TimedChain {
    chain: Chain,
    _handle: ChainHandle,
    settings: Settings,
    /// The first frame to complete after the input passes the freeze's time by half a window.
    /// Counting frames makes it the same for any block size, and for the whole-signal inverse.
    freeze_frame: Option<u64>,
}

impl TimedChain {
    pub fn new(config: &StreamConfig, preset: &Preset, freeze_at_s: Option<f64>) -> Self {
        let (chain, mut handle) = Chain::new(config, &preset.settings);
        handle.set_profile(preset.profile.as_ref());
        let transform = config.transform();
        let freeze_frame = freeze_at_s.map(|seconds| {
            let sample = (seconds * config.sample_rate_hz()).round() as u64;
            sample.saturating_add(transform.window_length() as u64 / 2) / transform.hop() as u64
        });
        Self { chain, _handle: handle, settings: preset.settings, freeze_frame }
    }

    pub fn split_off_scout<T: Sample>(&mut self) -> Option<Scout<T>> {
        self.chain.split_off_scout()
    }

    pub fn sounds_like_music(&self) -> bool {
        self.chain.sounds_like_music()
    }
}

impl<T: Sample> Effect<T> for TimedChain {
    fn prepare(&mut self, config: &StreamConfig) -> Result<(), ConfigError> {
        Effect::<T>::prepare(&mut self.chain, config)
    }

    fn process(&mut self, frame: &mut Frame<T>) {
        if self.freeze_frame == Some(frame.index()) {
            self.settings.switch(Control::FreezeHold, true);
            self.chain.set_settings(&self.settings);
        }
        self.chain.process(frame);
    }

    fn reset(&mut self) {
        Effect::<T>::reset(&mut self.chain);
    }
}
