//! The spectrum of the last 80 ms, at any frequency.

use std::f32::consts::PI;
use std::sync::Arc;

use num_complex::Complex;
use realfft::RealToComplex;

use crate::dsp::{Decimator, Sliding, real_fft};

/// Four periods at 50 Hz, so that the window's first null lies half way between two harmonics.
const FRAME_S: f64 = 0.08;

pub(super) struct Spectrum {
    sample_rate_hz: f64,
    decimator: Decimator,
    frame: Sliding<f32>,
    window: Vec<f32>,
    fft: Arc<dyn RealToComplex<f32>>,
    padded: Vec<f32>,
    bins: Vec<Complex<f32>>,
    scratch: Vec<Complex<f32>>,
    bins_per_hz: f32,
}

impl Spectrum {
    /// Looks at one value for each `stride` samples.
    pub fn new(sample_rate_hz: f64, stride: usize) -> Self {
        let rate_hz = sample_rate_hz / stride as f64;
        let half = (0.5 * FRAME_S * rate_hz).round() as usize;
        let hann = |n: usize| 2.0 / half as f32 * (0.5 * PI * n as f32 / half as f32).sin().powi(2);
        let fft = real_fft::<f32>((4 * half).next_power_of_two()).0;
        Self {
            sample_rate_hz,
            decimator: Decimator::new(stride),
            frame: Sliding::new(2 * half),
            window: (0..2 * half).map(hann).collect(),
            padded: fft.make_input_vec(),
            bins: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            bins_per_hz: (fft.len() as f64 / rate_hz) as f32,
            fft,
        }
    }

    pub fn reset(&mut self) {
        self.decimator.reset();
        self.frame.clear();
    }

    /// Takes a whole number of strides.
    pub fn push(&mut self, samples: &[f32]) {
        self.decimator.run(samples, &mut self.frame);
    }

    /// From the middle of the frame, to which the phases belong, to the next sample that will be pushed.
    pub fn lag_s(&self) -> f64 {
        (self.frame.len() / 2 * self.decimator.stride()) as f64 / self.sample_rate_hz
    }

    pub fn analyse(&mut self) {
        // With the middle of the frame at time zero, the spectrum is smooth enough to interpolate.
        let (half, length) = (self.frame.len() / 2, self.padded.len());
        self.padded[half..length - half].fill(0.0);
        for (from, to) in [(half, 0), (0, length - half)] {
            let shaped = self.frame[from..][..half].iter().zip(&self.window[from..]);
            self.padded[to..]
                .iter_mut()
                .zip(shaped)
                .for_each(|(slot, (x, weight))| *slot = x * weight);
        }
        // This fails only on buffers of the wrong length.
        let _ = self.fft.process_with_scratch(&mut self.padded, &mut self.bins, &mut self.scratch);
    }

    /// The size and phase of a cosine, times [`gain_at`](Self::gain_at). It is zero outside the spectrum.
    pub fn at(&self, hz: f32) -> Complex<f32> {
        let place = hz * self.bins_per_hz;
        let (first, t) = ((place as usize).saturating_sub(1), place - (place as usize) as f32);
        let Some(&[a, b, c, d]) = self.bins.get(first..first + 4) else { return Complex::ZERO };
        let (inner, outer) = (0.5 * (t + 1.0) * (2.0 - t), t * (t - 1.0) / 6.0);
        (b * (1.0 - t) + c * t) * inner + (a * (2.0 - t) + d * (t + 1.0)) * outer
    }

    pub fn gain_at(&self, hz: f64) -> f32 {
        self.decimator.gain_at(hz / self.sample_rate_hz) as f32
    }
}
