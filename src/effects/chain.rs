//! All built-in effects as one [`Effect`].

use super::bare::Bare;
use super::denoise::{Cue, Denoiser};
use super::gain_step::measure_sidechain;
use super::grid::Grid;
use super::handle::{ChainHandle, Port, connect};
use super::learn::ProfileLearner;
use super::mixer::Mix;
use super::ramps::Ramps;
use super::scout::Scout;
use super::spectrum::mean_over_channels;
use super::step::{Context, Step, Work, steps};
use crate::error::ConfigError;
use crate::settings::{Control, Settings};
use crate::stream::{Effect, Frame, StreamConfig};
use crate::transform::{Buffer, Planes, Sample};

/// The spectral effects, as [`Settings`] say: denoise and dereverb, gate, freeze, equaliser, tame, compressor and
/// output. The repairs and the leveller work on samples, so only an [`Engine`](crate::Engine) has them.
///
/// An effect that is off costs nothing. Settings given before the first frame, or before a reset, apply
/// at once; later changes take 40 ms.
///
/// # Realtime Safety
///
/// Only [`new`](Self::new) allocates, and nothing locks or waits.
pub struct Chain {
    grid: Grid,
    port: Port,
    controls: Ramps,
    steps: Vec<Step>,
    work: Work,
    /// None inside an engine.
    bare: Option<Bare>,
    learner: ProfileLearner,
    profile: Planes<f32>,
    has_profile: bool,
    watched_input: Buffer<f32>,
    watched_power: Planes<f32>,
}

impl Chain {
    /// A chain for this stream, and a handle to control it from another thread.
    pub fn new(config: &StreamConfig, settings: &Settings) -> (Self, ChainHandle) {
        let (mut chain, handle) = Self::without_output(config, settings);
        chain.bare = Some(Bare::new(&chain.grid));
        (chain, handle)
    }

    /// A chain that leaves gain, mix, delta and bypass to its owner.
    pub(crate) fn without_output(
        config: &StreamConfig,
        settings: &Settings,
    ) -> (Self, ChainHandle) {
        let grid = Grid::new(config);
        let (port, handle) = connect(&grid, settings);
        let chain = Self {
            port,
            controls: Ramps::new(&grid, settings),
            steps: steps(&grid),
            work: Work::new(&grid),
            bare: None,
            learner: ProfileLearner::new(config),
            profile: grid.planes(),
            has_profile: false,
            watched_input: grid.buffer(),
            watched_power: grid.planes(),
            grid,
        };
        (chain, handle)
    }

    /// The settings that the chain has received last.
    pub fn settings(&self) -> &Settings {
        self.controls.target()
    }

    /// Changes the settings from the thread that runs the chain. Other threads use the [`ChainHandle`].
    pub fn set_settings(&mut self, settings: &Settings) {
        if self.settings().is_on(Control::DenoiseLearn) && !settings.is_on(Control::DenoiseLearn) {
            self.finish_learning();
        }
        self.controls.set_target(settings);
    }

    /// Whether a frozen sound is playing, so that the output goes on without any input.
    pub fn is_frozen(&self) -> bool {
        let is_running =
            |step: &Step| matches!(step, Step::Freeze(it) if it.is_running(&self.controls));
        self.steps.iter().any(is_running)
    }

    /// Whether the neural denoiser has been given plenty of music without speech since the last reset.
    /// [`FactoryPreset::Music`](crate::FactoryPreset::Music) would then serve better.
    #[deprecated(note = "`render` leaves music alone, and its report lists it")]
    pub fn sounds_like_music(&self) -> bool {
        self.bare.as_ref().is_some_and(|bare| bare.sounds_like_music(&self.grid))
    }

    /// Hands half of the neural denoiser's work to a [`Scout`], if that denoiser is to run on all channels.
    ///
    /// For files only: the chain then frees memory as it runs. Call this before the first frame, and from then
    /// on neither reset the chain nor change the denoiser's settings.
    #[doc(hidden)]
    #[deprecated(note = "`render` shares the work among cores")]
    pub fn split_off_scout<T: Sample>(&mut self) -> Option<Scout<T>> {
        self.scout()
    }

    pub(crate) fn scout<T: Sample>(&mut self) -> Option<Scout<T>> {
        self.read_port();
        let (scout, feed) = Scout::new(&self.grid, self.settings(), self.has_profile)?;
        self.denoiser_mut()?.set_feed(feed);
        Some(scout)
    }

    /// What the network heard in the last frame, if it ran.
    pub(crate) fn cue(&self) -> Option<Cue> {
        running_denoiser(&self.steps)?.cue()
    }

    /// Keeps this share of the denoiser and of dereverb off the next frames.
    pub(crate) fn spare(&mut self, share: f32) {
        self.denoiser_mut().into_iter().for_each(|denoiser| denoiser.spared = share);
    }

    fn denoiser_mut(&mut self) -> Option<&mut Denoiser> {
        self.steps.iter_mut().find_map(|step| match step {
            Step::Gain(step) => step.stage_mut(),
            _ => None,
        })
    }

    fn finish_learning(&mut self) {
        if self.learner.has_heard_sound() {
            // A profile that is still on its way is older than this one.
            self.port.profile.receive();
            self.learner.write_mean(&mut self.profile);
            self.has_profile = true;
            self.port.learned.send_with(|learned| learned.copy_from(&self.profile));
        }
        self.learner.restart();
    }

    fn read_port(&mut self) {
        if let Some(profile) = self.port.profile.receive() {
            self.has_profile = profile.is_some();
            profile.iter().for_each(|power| self.profile.copy_from(power));
        }
        if let Some(&settings) = self.port.settings.receive() {
            self.set_settings(&settings);
        }
    }

    fn edit<T: Sample>(&mut self, frame: &mut Frame<T>, is_watched: bool) {
        let cue = self.bare.as_ref().and_then(|_| self.cue());
        self.bare.iter_mut().for_each(|bare| bare.listen(&self.grid, frame, cue));
        let context = Context {
            grid: &self.grid,
            controls: &self.controls,
            profile: self.has_profile.then_some(&self.profile),
            can_recurse: frame.is_as_analysed() && !self.is_frozen(),
            is_watched,
        };
        self.bare.iter_mut().for_each(|bare| bare.mixer.keep_dry(&self.controls, frame));
        for step in &mut self.steps {
            step.run(&context, &mut self.work, frame);
        }
        self.work.settle(&self.grid, frame);
        self.bare.iter().for_each(|bare| bare.mixer.mix(frame));
    }

    fn edit_and_report<T: Sample>(&mut self, frame: &mut Frame<T>) {
        self.grid.measure_frame(frame, &mut self.watched_power);
        mean_over_channels(&self.watched_power, &mut self.watched_input);
        self.work.reactive_gain.fill(1.0);
        self.edit(frame, true);
        self.grid.measure_frame(frame, &mut self.watched_power);
        self.port.snapshot.send_with(|sent| {
            sent.input.copy_from_slice(&self.watched_input);
            sent.gain.copy_from_slice(&self.work.reactive_gain);
            mean_over_channels(&self.watched_power, &mut sent.output);
            if self.bare.is_none() {
                Mix::new(|control| self.controls.get(control))
                    .foresee(&sent.input, &mut sent.output);
            }
            if frame.sidechain_channels() > 0 {
                measure_sidechain(&self.grid, frame, &mut self.watched_power, &mut sent.sidechain);
                mean_over_channels(&self.watched_power, &mut sent.sidechain);
            }
            let noise = running_denoiser(&self.steps).and_then(Denoiser::noise_power);
            match noise.or(self.has_profile.then_some(&self.profile)) {
                Some(noise) => mean_over_channels(noise, &mut sent.noise),
                None => sent.noise.fill(0.0),
            }
        });
    }
}

fn running_denoiser(steps: &[Step]) -> Option<&Denoiser> {
    steps.iter().find_map(|step| match step {
        Step::Gain(step) => step.running(),
        _ => None,
    })
}

impl<T: Sample> Effect<T> for Chain {
    fn prepare(&mut self, config: &StreamConfig) -> Result<(), ConfigError> {
        let essentials = |config: &StreamConfig| {
            (
                config.sample_rate_hz(),
                config.channels(),
                config.transform(),
                config.synthesis_window(),
            )
        };
        if essentials(config) == essentials(&self.grid.config) {
            Ok(())
        } else {
            Err(ConfigError::EffectMismatch)
        }
    }

    fn process(&mut self, frame: &mut Frame<T>) {
        if !self.grid.fits(frame) {
            return;
        }
        self.read_port();
        self.controls.advance();
        if self.settings().is_on(Control::DenoiseLearn) {
            self.learner.add(frame);
        }
        if self.port.is_watched() { self.edit_and_report(frame) } else { self.edit(frame, false) }
    }

    /// Keeps the noise profile, and any learning that is under way.
    fn reset(&mut self) {
        self.controls.reset();
        self.steps.iter_mut().for_each(Step::reset);
        self.work.equalizer.reset();
        self.bare.iter_mut().for_each(Bare::reset);
    }

    fn uses_sidechain(&self) -> bool {
        let is_on = |switch| self.controls.get(switch) > 0.0 || self.settings().is_on(switch);
        // Settings from the handle arrive with a frame, and those of the first apply at once.
        self.controls.is_first_frame()
            || (is_on(Control::GateEnabled) && is_on(Control::GateSidechain))
            || (is_on(Control::CompressorEnabled) && is_on(Control::CompressorSidechain))
    }
}
