//! An engine's effects on frames: the built-in ones, then the user's.

use crate::effects::SpectralEffects;
use crate::settings::Control;
use crate::stream::{Effect, Frame, NewestHop, StreamConfig};
use crate::transform::ConfigError;
use crate::transform::Sample;

pub(super) struct FrameEffects<T: Sample> {
    pub built_in: SpectralEffects,
    pub added: Vec<Box<dyn Effect<T> + Send>>,
    /// The frame at which the freeze comes on. Counting frames makes it the same for any block size.
    pub freeze_frame: Option<u64>,
}

impl<T: Sample> Effect<T> for FrameEffects<T> {
    fn prepare(&mut self, config: &StreamConfig) -> Result<(), ConfigError> {
        self.added.prepare(config)
    }

    fn hear_newest(&mut self, newest: &NewestHop<T>) {
        self.built_in.hear_newest(newest);
    }

    fn process(&mut self, frame: &mut Frame<T>) {
        if self.freeze_frame == Some(frame.index()) {
            let mut settings = *self.built_in.settings();
            settings.switch(Control::FreezeHold, true);
            self.built_in.set_settings(&settings);
        }
        self.built_in.process(frame);
        self.added.process(frame);
    }

    fn reset(&mut self) {
        Effect::<T>::reset(&mut self.built_in);
        self.added.reset();
    }

    fn uses_sidechain(&self) -> bool {
        Effect::<T>::uses_sidechain(&self.built_in) || self.added.uses_sidechain()
    }

    fn latency_samples(&self) -> usize {
        self.added.latency_samples()
    }
}
