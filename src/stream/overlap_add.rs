//! The inverse for a matched pair of windows, whose normal equations are the identity.

use multiversion::multiversion;

use super::factors::MAX_NOISE_GAIN;
use super::{Frame, StreamConfig};
use crate::transform::ConfigError;
use crate::transform::{FrameCodec, Planes, Sample, are_equal, flat, matched_window};

pub(super) struct OverlapAdd<T: Sample> {
    codec: FrameCodec<T>,
    /// Rings of one window, which is a whole number of hops.
    accumulators: Planes<T>,
    position: usize,
}

impl<T: Sample> OverlapAdd<T> {
    pub fn new(config: &StreamConfig) -> Result<Self, ConfigError> {
        let transform = config.transform();
        let (length, hop) = (transform.window_length(), transform.hop());
        let energy_per_hop =
            |window: &[f64]| window.iter().map(|v| v * v).sum::<f64>() / hop as f64;
        let analysis_energy = energy_per_hop(&transform.window().samples(length));
        let window = matched_window(&transform)
            .filter(|window| energy_per_hop(window) * analysis_energy < MAX_NOISE_GAIN)
            .ok_or(ConfigError::IllConditioned { hop })?;
        let gain = FrameCodec::<T>::synthesis_gain(&transform);
        Ok(Self {
            codec: FrameCodec::with_window(&transform, window.iter().map(|weight| weight / gain)),
            accumulators: Planes::new(config.channels(), length),
            position: 0,
        })
    }

    #[inline]
    pub fn push(&mut self, frame: &Frame<T>, outputs: &mut Planes<T>) {
        let channels = self.accumulators.iter_mut().zip(outputs.iter_mut());
        for (channel, (accumulator, output)) in channels.enumerate() {
            let (bins, grid) = (frame.channel(channel), frame.bin_grid());
            if channel > 0 && are_equal(flat(bins), flat(frame.channel(channel - 1))) {
                self.codec.synthesize_again(bins, grid, accumulator, self.position);
            } else {
                self.codec.synthesize(bins, grid, accumulator, self.position);
            }
            take_finished(&mut accumulator[self.position..], output);
        }
        self.position += outputs[0].len();
        if self.position == self.accumulators[0].len() {
            self.position = 0;
        }
    }

    pub fn reset(&mut self) {
        self.accumulators.fill(T::zero());
        self.position = 0;
    }
}

#[multiversion(targets = "simd")]
fn take_finished<T: Sample>(sums: &mut [T], output: &mut [T]) {
    for (output, sum) in output.iter_mut().zip(sums) {
        *output = std::mem::take(sum).sanitized();
    }
}
