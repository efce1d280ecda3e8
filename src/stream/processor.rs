//! Analyzer, effect and solver, joined.

use super::clip::without_latency;
use super::{Analyzer, Effect, Solver, StreamConfig};
use crate::transform::ConfigError;
use crate::transform::Sample;

/// Runs an [`Effect`] on a stream, in place. The output does not depend on the block sizes, bit for bit.
///
/// Blocks are planar: one slice per channel. The shortest slice decides the block's length. Missing channels
/// count as silence, and channels beyond those configured are left alone.
///
/// # Realtime Safety
///
/// Only [`new`](Self::new) and [`process_clip`](Self::process_clip) allocate. Nothing locks or waits unless the
/// effect does.
pub struct Processor<E, T: Sample = f32> {
    analyzer: Analyzer<T>,
    effect: E,
    solver: Solver<T>,
}

impl<E: Effect<T>, T: Sample> Processor<E, T> {
    /// Plans the FFTs, factors the inverse and prepares the effect.
    pub fn new(config: &StreamConfig, mut effect: E) -> Result<Self, ConfigError> {
        let solver = Solver::new(config)?;
        effect.prepare(config)?;
        Ok(Self { analyzer: Analyzer::new(config), effect, solver })
    }

    /// Replaces a block of any length with the output, which lags by [`latency_samples`](Self::latency_samples).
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
        let (channels, hop) = (self.config().channels(), self.config().transform().hop());
        let mut done = 0;
        while done < length {
            let until_frame = self.analyzer.samples_until_frame();
            let end = length.min(done + until_frame);
            let inputs = block.iter_mut().map(|samples| &*samples.as_mut());
            self.analyzer.set_sidechain_used(self.effect.uses_sidechain());
            let frame = self.analyzer.advance(inputs, sidechain, done..end);

            // The sample that completes a hop already gets the first sample of the new output.
            let old_count = (end - done).min(until_frame - 1);
            for (channel, samples) in block.iter_mut().take(channels).enumerate() {
                let old_output = &self.solver.output(channel)[hop + 1 - until_frame..];
                samples.as_mut()[done..][..old_count].copy_from_slice(&old_output[..old_count]);
            }
            if let Some((frame, newest)) = frame {
                self.effect.hear_newest(&newest);
                self.effect.process(frame);
                if self.solver.push(frame).is_err() {
                    // The effect renumbered or replaced the frame, so the two ends must start afresh.
                    self.analyzer.reset();
                    self.solver.reset();
                }
                for (channel, samples) in block.iter_mut().take(channels).enumerate() {
                    samples.as_mut()[end - 1] = self.solver.output(channel)[0];
                }
            }
            done = end;
        }
    }

    /// Fills the block with what follows when the input has ended. The stream is complete after
    /// [`latency_samples`](Self::latency_samples) in all, in one block or several.
    pub fn flush(&mut self, block: &mut [impl AsMut<[T]>]) {
        block.iter_mut().for_each(|samples| samples.as_mut().fill(T::zero()));
        self.process(block);
    }

    /// Processes a whole clip in place from a fresh start, with the latency removed.
    pub fn process_clip(&mut self, clip: &mut [impl AsMut<[T]>]) {
        self.reset();
        let (channels, latency) = (self.config().channels(), self.latency_samples());
        without_latency(clip, channels, latency, |block| self.process(block));
    }

    /// Forgets all audio, as after a jump in the timeline. The effect keeps its settings.
    pub fn reset(&mut self) {
        self.analyzer.reset();
        self.effect.reset();
        self.solver.reset();
    }

    /// The exact delay from input to output: the transform's, and any that the effect states.
    pub fn latency_samples(&self) -> usize {
        self.config().latency_samples() + self.effect.latency_samples()
    }

    pub(crate) fn samples_until_frame(&self) -> usize {
        self.analyzer.samples_until_frame()
    }

    /// The stream that this processor was built for.
    pub fn config(&self) -> &StreamConfig {
        self.analyzer.config()
    }

    /// The effect.
    pub fn effect(&self) -> &E {
        &self.effect
    }

    /// The effect, to change between blocks.
    pub fn effect_mut(&mut self) -> &mut E {
        &mut self.effect
    }
}
