//! The stage that edits frames.

use super::{Frame, StreamConfig};
use crate::error::ConfigError;
use crate::transform::Sample;

/// Edits frames between analysis and synthesis. Any `FnMut(&mut Frame<T>)` is one.
///
/// # Realtime Safety
///
/// [`process`](Self::process) and [`reset`](Self::reset) run on the audio thread, so they should not allocate,
/// lock or wait. Allocate in [`prepare`](Self::prepare), and receive settings through a [`mailbox`](super::mailbox()).
pub trait Effect<T: Sample = f32> {
    /// Called once before the first frame, off the audio thread. An error stops the stream from being built.
    fn prepare(&mut self, config: &StreamConfig) -> Result<(), ConfigError> {
        let _ = config;
        Ok(())
    }

    /// Edits one frame in place.
    fn process(&mut self, frame: &mut Frame<T>);

    /// Forgets the audio heard so far, and keeps the settings.
    fn reset(&mut self) {}

    /// Whether the next frame needs the sidechain. If not, a [`Processor`](super::Processor) saves its transform
    /// and leaves it silent.
    fn uses_sidechain(&self) -> bool {
        true
    }
}

impl<T: Sample, F: FnMut(&mut Frame<T>)> Effect<T> for F {
    fn process(&mut self, frame: &mut Frame<T>) {
        self(frame);
    }
}
