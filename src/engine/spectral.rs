//! An engine's effects on frames: the built-in ones, then the user's.

use crate::effects::Chain;
use crate::error::ConfigError;
use crate::settings::Control;
use crate::stream::{Effect, Frame, StreamConfig};
use crate::transform::Sample;

pub(super) struct Spectral<T: Sample> {
    pub chain: Chain,
    pub added: Vec<Box<dyn Effect<T> + Send>>,
    /// The frame at which the freeze comes on. Counting frames makes it the same for any block size.
    pub freeze_frame: Option<u64>,
}

impl<T: Sample> Effect<T> for Spectral<T> {
    fn prepare(&mut self, config: &StreamConfig) -> Result<(), ConfigError> {
        self.added.prepare(config)
    }

    fn process(&mut self, frame: &mut Frame<T>) {
        if self.freeze_frame == Some(frame.index()) {
            let mut settings = *self.chain.settings();
            settings.switch(Control::FreezeHold, true);
            self.chain.set_settings(&settings);
        }
        self.chain.process(frame);
        self.added.process(frame);
    }

    fn reset(&mut self) {
        Effect::<T>::reset(&mut self.chain);
        self.added.reset();
    }

    fn uses_sidechain(&self) -> bool {
        Effect::<T>::uses_sidechain(&self.chain) || self.added.uses_sidechain()
    }

    fn latency_samples(&self) -> usize {
        self.added.latency_samples()
    }
}
