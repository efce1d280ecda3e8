//! The last stage: gain, mix, delta and bypass, against the input delayed by the whole latency.

use super::delay::Delay;
use super::fade::Fade;
use super::span::{SPAN_SAMPLES, Span, new_span};
use crate::effects::{DryPhase, Mix};
use crate::settings::{Control, Settings};
use crate::stream::StreamConfig;
use crate::transform::Sample;

/// Of each of two lags in a row, which round both corners of a change.
const GLIDE_MS: f64 = 4.0;
/// After this many time constants the largest change has come within rounding of its end.
const SETTLING_LAGS: f64 = 36.0;

pub(crate) struct Output<T> {
    dry: Delay<T>,
    delayed: Span<T>,
    phase: DryPhase,
    turned: Span<T>,
    wanted: Mix,
    /// The dry and the wet gain wait here, to be heard together with changes to the spectral effects.
    coming: Delay<f64>,
    gains: Span<f64>,
    lags: [[f64; 2]; 2],
    glide_step: f64,
    settling_samples: usize,
    unsettled_samples: usize,
    is_bypassed: bool,
    bypass: Fade,
}

impl<T: Sample> Output<T> {
    /// `lead_samples` of the latency lie ahead of the spectral stage.
    pub fn new(
        config: &StreamConfig,
        settings: &Settings,
        latency_samples: usize,
        lead_samples: usize,
    ) -> Self {
        let to_frame_middle = lead_samples + config.transform().window_length() / 2;
        let wait_samples = latency_samples.saturating_sub(to_frame_middle);
        let glide_samples = GLIDE_MS / 1000.0 * config.sample_rate_hz();
        let mut output = Self {
            dry: Delay::new(config.channels(), latency_samples),
            delayed: new_span(config.channels()),
            phase: DryPhase::new(config, SPAN_SAMPLES),
            turned: new_span(config.channels()),
            wanted: Mix::WET,
            coming: Delay::new(2, wait_samples),
            gains: new_span(2),
            lags: [[0.0; 2]; 2],
            glide_step: 1.0 / glide_samples,
            settling_samples: wait_samples + (SETTLING_LAGS * glide_samples) as usize,
            unsettled_samples: 0,
            is_bypassed: false,
            bypass: Fade::new(config.sample_rate_hz()),
        };
        output.set(settings);
        output.reset();
        output
    }

    pub fn set(&mut self, settings: &Settings) {
        // A host expects its bypass at once and bit for bit, so that has a fade of its own.
        self.is_bypassed = settings.is_on(Control::Bypass);
        self.phase.set(settings);
        let wanted = Mix::new(|it| if it == Control::Bypass { 0.0 } else { settings.get(it) });
        if std::mem::replace(&mut self.wanted, wanted) != wanted {
            self.unsettled_samples = self.settling_samples;
        }
    }

    pub fn reset(&mut self) {
        let wanted = self.wanted_gains();
        self.dry.reset_to(|_| T::zero());
        self.coming.reset_to(|index| wanted[index]);
        (self.lags, self.unsettled_samples) = (wanted.map(|gain| [gain; 2]), 0);
        self.phase.reset();
        self.bypass.jump(self.is_bypassed);
    }

    pub fn keep_dry(&mut self, span: &[Vec<T>]) {
        self.dry.write(span);
    }

    pub fn mix(&mut self, span: &mut [Vec<T>]) {
        let is_gliding = self.unsettled_samples > 0;
        let has_bypass = self.is_bypassed || !self.bypass.rests_at(false);
        if !is_gliding && !has_bypass && self.wanted == Mix::WET {
            return;
        }
        self.delayed.iter_mut().for_each(|samples| samples.resize(span[0].len(), T::zero()));
        self.dry.read(&mut self.delayed);
        for (turned, dry) in self.turned.iter_mut().zip(&self.delayed) {
            turned.clear();
            turned.extend(dry.iter().map(|sample| sample.sanitized()));
        }
        self.phase.run(&mut self.turned);
        self.glide(span[0].len());
        let start = self.bypass;
        for ((samples, dry), turned) in span.iter_mut().zip(&self.delayed).zip(&self.turned) {
            let gains = self.gains[0].iter().zip(&self.gains[1]);
            for ((sample, &dry), (&dry_gain, &wet_gain)) in
                samples.iter_mut().zip(turned).zip(gains)
            {
                let mixed = T::cast(dry_gain) * dry + T::cast(wet_gain) * *sample;
                *sample = mixed.normal_or_zero();
            }
            if !has_bypass {
                continue;
            }
            self.bypass = start;
            for (sample, &dry) in samples.iter_mut().zip(dry) {
                *sample = self.bypass.step(self.is_bypassed, *sample, dry).normal_or_zero();
            }
        }
    }

    fn wanted_gains(&self) -> [f64; 2] {
        [self.wanted.dry, self.wanted.wet].map(f64::from)
    }

    fn glide(&mut self, samples: usize) {
        let wanted = self.wanted_gains();
        for (gains, wanted) in self.gains.iter_mut().zip(wanted) {
            gains.clear();
            gains.resize(samples, wanted);
        }
        if self.unsettled_samples == 0 {
            return;
        }
        self.coming.run(&mut self.gains);
        for (gains, [first, second]) in self.gains.iter_mut().zip(&mut self.lags) {
            for (n, gain) in gains.iter_mut().enumerate() {
                let step = if n + 1 < self.unsettled_samples { self.glide_step } else { 1.0 };
                *first = *gain + (1.0 - step) * (*first - *gain);
                *second = *first + (1.0 - step) * (*second - *first);
                *gain = *second;
            }
        }
        self.unsettled_samples = self.unsettled_samples.saturating_sub(samples);
    }
}
