//! Lowers a sound's rate cheaply, for listening to its low end.

use std::f64::consts::PI;

use super::Sliding;

/// Each output is a mean under a triangle two strides wide, whose nulls lie where aliases of the bass would.
pub(crate) struct Decimator {
    stride: usize,
    /// The share of the next output that the last stride has given.
    carried: f32,
}

impl Decimator {
    pub fn new(stride: usize) -> Self {
        Self { stride: stride.max(1), carried: 0.0 }
    }

    pub fn stride(&self) -> usize {
        self.stride
    }

    pub fn reset(&mut self) {
        self.carried = 0.0;
    }

    /// Takes a whole number of strides. Each output stands for the time of its stride's first sample.
    pub fn run(&mut self, samples: &[f32], low: &mut Sliding<f32>) {
        let (width, outputs) = (self.stride as f32, low.advance(samples.len() / self.stride));
        let scale = width.powi(-2);
        for (output, stride) in outputs.iter_mut().zip(samples.chunks_exact(self.stride)) {
            let (mut sum, mut falling) = (0.0, 0.0);
            for sample in stride {
                sum += sample;
                falling += sum;
            }
            *output = scale * (self.carried + falling);
            self.carried = width * sum - falling;
        }
    }

    /// The gain at a frequency above zero.
    pub fn gain_at(&self, cycles_per_sample: f64) -> f64 {
        let (angle, width) = (PI * cycles_per_sample, self.stride as f64);
        ((width * angle).sin() / (width * angle.sin())).powi(2)
    }
}
