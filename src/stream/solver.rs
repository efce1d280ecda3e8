//! The streaming inverse.

use super::least_squares::LeastSquares;
use super::overlap_add::OverlapAdd;
use super::{Frame, StreamConfig, SynthesisWindow};
use crate::transform::ConfigError;
use crate::transform::{Planes, Sample};

/// A frame that does not fit the solver. The solver is left as it was.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error(
    "the frame's channels or bins are not what the solver expects next: build both from one StreamConfig, and number frames from 0"
)]
#[non_exhaustive]
pub struct FrameMismatch;

/// Turns frames back into samples, one hop for each frame.
///
/// With [`SynthesisWindow::LeastSquares`], each output sample belongs to the signal whose transform is closest
/// to all frames received so far, with the newest weighed as the [`Seams`](super::Seams) say.
/// The first [`delay_samples`](Self::delay_samples) come before the signal's start.
///
/// # Realtime Safety
///
/// Only [`new`](Self::new) allocates.
pub struct Solver<T: Sample = f32> {
    config: StreamConfig,
    method: Method<T>,
    outputs: Planes<T>,
    frames_done: u64,
}

enum Method<T: Sample> {
    LeastSquares(Box<LeastSquares<T>>),
    OverlapAdd(Box<OverlapAdd<T>>),
}

impl<T: Sample> Solver<T> {
    /// Fails if the hop is over 3/8 of the window, or so large for the window's shape that the result would be noisy.
    pub fn new(config: &StreamConfig) -> Result<Self, ConfigError> {
        let method = match config.synthesis_window() {
            SynthesisWindow::LeastSquares => {
                Method::LeastSquares(LeastSquares::new(config)?.into())
            }
            SynthesisWindow::Matched => Method::OverlapAdd(OverlapAdd::new(config)?.into()),
        };
        let outputs = Planes::new(config.channels(), config.transform().hop());
        Ok(Self { config: *config, method, outputs, frames_done: 0 })
    }

    /// Adds the next frame, after which [`output`](Self::output) holds a new hop.
    #[inline]
    pub fn push(&mut self, frame: &Frame<T>) -> Result<(), FrameMismatch> {
        let grid = self.config.transform().bin_grid(self.frames_done);
        if frame.bin_grid() != grid || frame.channels() != self.config.channels() {
            return Err(FrameMismatch);
        }
        match &mut self.method {
            Method::LeastSquares(method) => method.push(frame, self.frames_done, &mut self.outputs),
            Method::OverlapAdd(method) => method.push(frame, &mut self.outputs),
        }
        self.frames_done += 1;
        Ok(())
    }

    /// The hop of samples that the last frame finished; none if there is no such channel.
    pub fn output(&self, channel: usize) -> &[T] {
        self.outputs.get(channel).map_or(&[], |samples| samples)
    }

    /// How many output samples precede the signal's first: L − H + K·L/2.
    pub fn delay_samples(&self) -> usize {
        self.config.latency_samples() + 1 - self.config.transform().hop()
    }

    /// Forgets all frames.
    pub fn reset(&mut self) {
        match &mut self.method {
            Method::LeastSquares(method) => method.reset(),
            Method::OverlapAdd(method) => method.reset(),
        }
        self.outputs.fill(T::zero());
        self.frames_done = 0;
    }
}
