//! Effects on samples, which an engine runs before and after its spectral stage.

use super::auto_eq;
use super::coupling::MOST_MICROPHONES;
use crate::settings::{Group, Settings};
use crate::stream::StreamConfig;
use crate::transform::ConfigError;

/// Edits samples in place. [`EngineBuilder`](crate::EngineBuilder) puts one before or after the spectral stage.
///
/// # Realtime Safety
///
/// [`process`](Self::process) and [`reset`](Self::reset) run on the audio thread, so they should not allocate,
/// lock or wait.
pub trait SampleEffect: Send {
    /// Called once before the first block, off the audio thread. An error stops the engine from being built.
    fn prepare(&mut self, config: &StreamConfig) -> Result<(), ConfigError> {
        let _ = config;
        Ok(())
    }

    /// Gets every channel, all of one length from 1 to 1024, and only finite samples.
    fn process(&mut self, block: &mut [&mut [f32]], context: &mut SampleContext);

    /// Forgets the audio heard so far.
    fn reset(&mut self) {}

    /// How far the effect delays the sound. It must not change after [`prepare`](Self::prepare).
    fn latency_samples(&self) -> usize {
        0
    }
}

/// A built-in [`SampleEffect`], as the table of effects names it.
#[derive(Clone, Copy)]
pub(crate) struct SampleStage {
    pub make: fn(&StreamConfig, &Settings) -> Box<dyn SampleEffect>,
    /// At a sample rate, without building it.
    pub latency_samples: fn(f64, &Settings) -> usize,
}

/// What a [`SampleEffect`] knows beside its samples.
#[non_exhaustive]
pub struct SampleContext<'a> {
    /// The engine's settings, which change in steps.
    pub settings: &'a Settings,
    /// As [`Readings::voice_activity`] and no more than the microphones are open, a little ahead of the samples. `None` before the spectral stage.
    pub voice_activity: Option<f32>,
    /// For the effect to report to.
    pub readings: &'a mut Readings,
}

/// What an engine's effects are doing now, and what they have found since its start or reset.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Readings {
    /// The probability that someone is speaking or singing, in any channel. `None` while the neural network does
    /// not run, which it does for the neural denoiser and for dereverb.
    pub voice_activity: Option<f32>,
    /// The fundamental of the hum that is being removed.
    pub hum_hz: Option<f32>,
    /// Clipped samples that were rebuilt.
    pub declipped_samples: u64,
    /// Clicks that were removed.
    pub clicks: u64,
    /// Plosives that were lowered.
    pub pops: u64,
    /// The leveller's present gain.
    pub level_gain_db: f32,
    /// The lowest and the highest gain that the leveller has given a voice.
    pub level_range_db: Option<[f32; 2]>,
    /// Whether the noise that is being learned rises and falls, as speech or clatter does.
    pub is_noise_unsteady: bool,
    /// With the number of channels.
    pub(crate) open: Option<([f32; MOST_MICROPHONES], usize)>,
    pub(crate) auto_eq_db: Option<[f32; auto_eq::BANDS]>,
}

impl Readings {
    /// While debleed runs, for each channel and from 0 to 1: how far it holds its owner's voice, and not another's.
    pub fn open_microphones(&self) -> Option<&[f32]> {
        self.open.as_ref().map(|(all, channels)| &all[..MOST_MICROPHONES.min(*channels)])
    }

    /// While auto EQ runs: points of its curve for the most open microphone, each as hertz and decibels.
    pub fn auto_eq_curve(&self) -> Option<impl Iterator<Item = (f32, f32)> + use<>> {
        self.auto_eq_db.map(|all| (0_u8..).map(|band| auto_eq::band_hz(band.into())).zip(all))
    }

    /// The voice activity, without what is only bleed.
    pub(crate) fn own_voice_activity(&self) -> Option<f32> {
        let open = self.open_microphones().map(|all| all.iter().copied().fold(0.0, f32::max));
        self.voice_activity.into_iter().chain(open).reduce(f32::min)
    }

    /// Takes in what other effects have done, or these to a later stretch of sound.
    pub(crate) fn add(&mut self, next: &Self) {
        self.hum_hz = next.hum_hz.or(self.hum_hz);
        let ranges = self.level_range_db.into_iter().chain(next.level_range_db);
        self.level_range_db = ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        self.declipped_samples += next.declipped_samples;
        self.clicks += next.clicks;
        self.pops += next.pops;
    }

    /// For an effect that has been switched off. Its totals stay.
    pub(crate) fn clear_present(&mut self, group: Group) {
        match group {
            Group::Dehum => self.hum_hz = None,
            Group::Level => self.level_gain_db = 0.0,
            _ => {}
        }
    }
}
