//! A row of effects on samples.

use super::delay::Delay;
use super::fade::Fade;
use super::span::{Span, new_span};
use crate::dsp::{copy_sanitized, sanitize};
use crate::effects::{SampleContext, SampleEffect};
use crate::limits::MAX_CHANNELS;
use crate::settings::{Control, Settings};
use crate::stream::StreamConfig;
use crate::transform::ConfigError;
use crate::transform::Sample;

/// An effect, and the control that switches it. One without is always on.
pub(crate) type Switched = (Option<Control>, Box<dyn SampleEffect>);

/// While its effect is off, a slot only delays the sound, so that the latency stays the same.
struct Slot {
    switch: Option<Control>,
    effect: Box<dyn SampleEffect>,
    dry: Delay<f32>,
    fade: Fade,
    is_running: bool,
    /// An effect that has just started gives silence for as long as its latency.
    warm_up_samples: usize,
}

pub(crate) struct Rack {
    slots: Vec<Slot>,
    samples: Span<f32>,
    dry: Span<f32>,
}

impl Rack {
    pub fn new(
        config: &StreamConfig,
        effects: impl Iterator<Item = Switched>,
    ) -> Result<Self, ConfigError> {
        let channels = config.channels();
        let slot = |(switch, mut effect): Switched| {
            effect.prepare(config)?;
            let dry = Delay::new(channels, effect.latency_samples());
            let fade = Fade::new(config.sample_rate_hz());
            Ok(Slot { switch, effect, dry, fade, is_running: false, warm_up_samples: 0 })
        };
        let slots = effects.map(slot).collect::<Result<_, _>>()?;
        Ok(Self { slots, samples: new_span(channels), dry: new_span(channels) })
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    pub fn latency_samples(&self) -> usize {
        self.slots.iter().map(|slot| slot.effect.latency_samples()).sum()
    }

    pub fn reset(&mut self, settings: &Settings) {
        for slot in &mut self.slots {
            slot.effect.reset();
            slot.dry.reset_to(|_| 0.0);
            (slot.is_running, slot.warm_up_samples) = (slot.is_on(settings), 0);
            slot.fade.jump(slot.is_running);
        }
    }

    pub fn run<T: Sample>(&mut self, span: &mut [Vec<T>], context: &mut SampleContext) {
        if self.slots.iter().all(|slot| slot.is_idle(context.settings)) {
            return;
        }
        for (narrow, samples) in self.samples.iter_mut().zip(&*span) {
            narrow.resize(samples.len(), 0.0);
            copy_sanitized(samples, narrow);
        }
        for slot in &mut self.slots {
            if !slot.is_idle(context.settings) {
                slot.run(&mut self.samples, &mut self.dry, context);
                self.samples.iter_mut().for_each(|samples| sanitize(samples));
            }
        }
        self.samples.iter().zip(span).for_each(|(narrow, samples)| copy_sanitized(narrow, samples));
    }
}

impl Slot {
    fn is_on(&self, settings: &Settings) -> bool {
        self.switch.is_none_or(|switch| settings.is_on(switch))
    }

    fn is_idle(&self, settings: &Settings) -> bool {
        !self.is_running && !self.is_on(settings) && self.effect.latency_samples() == 0
    }

    fn run(&mut self, span: &mut [Vec<f32>], dry: &mut [Vec<f32>], context: &mut SampleContext) {
        let is_on = self.is_on(context.settings);
        self.dry.write(span);
        if !is_on && self.fade.rests_at(false) {
            if self.is_running {
                self.is_running = false;
                self.switch.iter().for_each(|it| context.readings.clear_present(it.info().group));
            }
            return self.dry.read(span);
        }
        if !self.is_running {
            self.is_running = true;
            self.effect.reset();
            self.warm_up_samples = self.effect.latency_samples();
        }
        let (channels, mut all) = (span.len(), span.iter_mut());
        let mut block: [&mut [f32]; MAX_CHANNELS] =
            std::array::from_fn(|_| all.next().map(Vec::as_mut_slice).unwrap_or_default());
        self.effect.process(&mut block[..channels], context);
        if is_on && self.fade.rests_at(true) {
            return;
        }
        dry.iter_mut().for_each(|samples| samples.resize(span[0].len(), 0.0));
        self.dry.read(dry);
        let start = self.fade;
        for (samples, dry) in span.iter_mut().zip(&*dry) {
            self.fade = start;
            for (n, (sample, &dry)) in samples.iter_mut().zip(dry).enumerate() {
                *sample = self.fade.step(is_on && n >= self.warm_up_samples, dry, *sample);
            }
        }
        self.warm_up_samples = self.warm_up_samples.saturating_sub(span[0].len());
    }
}

/// Only delays.
pub(super) struct Padding {
    pub samples: usize,
    pub line: Option<Delay<f32>>,
}

impl SampleEffect for Padding {
    fn prepare(&mut self, config: &StreamConfig) -> Result<(), ConfigError> {
        self.line = Some(Delay::new(config.channels(), self.samples));
        Ok(())
    }

    fn process(&mut self, block: &mut [&mut [f32]], _: &mut SampleContext) {
        self.line.iter_mut().for_each(|line| line.run(block));
    }

    fn reset(&mut self) {
        self.line.iter_mut().for_each(|line| line.reset_to(|_| 0.0));
    }

    fn latency_samples(&self) -> usize {
        self.samples
    }
}
