//! Gives the dry sound the phase that recursive cuts give the wet, so that their sum has no notch and their
//! difference holds only what was removed.

use std::f64::consts::FRAC_PI_2;

use super::bank::Bank;
use super::curve::{Bands, bands_of};
use super::design::Design;
use crate::dsp::Biquad;
use crate::settings::{Control, EqShape, Settings};
use crate::stream::StreamConfig;
use crate::transform::{Planes, Sample};

const FADE_S: f64 = 0.04;

pub(crate) struct DryPhase {
    config: StreamConfig,
    wanted: Bands,
    old: Bank,
    new: Bank,
    fade_samples: usize,
    samples_left: usize,
    input: Planes<f64>,
}

impl DryPhase {
    pub fn new(config: &StreamConfig, most_frames: usize) -> Self {
        Self {
            config: *config,
            wanted: Bands::default(),
            old: Bank::new(config.channels(), most_frames),
            new: Bank::new(config.channels(), most_frames),
            fade_samples: (FADE_S * config.sample_rate_hz()) as usize,
            samples_left: 0,
            input: Planes::new(config.channels(), most_frames),
        }
    }

    pub fn set(&mut self, settings: &Settings) {
        let mix = settings.get(Control::MixPercent);
        let meets_wet = mix > 0.0 && (mix < 100.0 || settings.is_on(Control::Delta));
        let is_cut =
            |shape| !matches!(shape, EqShape::Bell | EqShape::LowShelf | EqShape::HighShelf);
        let bands = bands_of(settings, self.config.channels());
        self.wanted = bands.map(|it| {
            it.filter(|it| meets_wet && is_cut(it.shape) && it.is_recursive_in(&self.config))
        });
    }

    pub fn reset(&mut self) {
        self.new.clear();
        self.change();
        self.samples_left = 0;
    }

    fn change(&mut self) {
        std::mem::swap(&mut self.old, &mut self.new);
        self.new.succeed(&self.old, self.wanted, |band| {
            Design::all_pass(band, self.config.sample_rate_hz())
        });
        self.samples_left = self.fade_samples;
    }

    pub fn run<T: Sample>(&mut self, span: &mut [Vec<T>]) {
        if self.samples_left == 0 && !self.new.bands().eq(self.wanted) {
            self.change();
        }
        if self.samples_left == 0 && self.new.bands().all(|band| band.is_none()) {
            return;
        }
        let frames = span[0].len();
        for (input, samples) in self.input.iter_mut().zip(&*span) {
            input.iter_mut().zip(samples).for_each(|(slot, sample)| *slot = sample.as_f64());
        }
        self.new.run(&self.input, frames, Biquad::run_singly);
        self.old.run(&self.input, frames.min(self.samples_left), Biquad::run_singly);
        for (channel, samples) in span.iter_mut().enumerate() {
            for (n, sample) in samples.iter_mut().enumerate() {
                let [old, new] = [&self.old, &self.new].map(|bank| bank.samples[channel][n]);
                let left = self.samples_left.saturating_sub(n) as f64 / self.fade_samples as f64;
                *sample = T::cast(if left > 0.0 {
                    new + (FRAC_PI_2 * left).sin().powi(2) * (old - new)
                } else {
                    new
                });
            }
        }
        self.samples_left = self.samples_left.saturating_sub(frames);
    }
}
