//! The built-in effects on frames, as one [`Effect`].
//!
//! An effect that is off costs nothing. Settings given before the first frame, or before a reset, apply at once;
//! later changes take 40 ms.

use super::denoise::{Activity, Denoiser, EncodedFrames};
use super::gain_step::measure_sidechain;
use super::grid::Grid;
use super::handle::{Port, SpectralHandle, connect};
use super::learn::ProfileLearner;
use super::mixer::Mix;
use super::offset::Offset;
use super::ramps::Ramps;
use super::sample_effect::Readings;
use super::spectrum::mean_over_channels;
use super::step::Step;
use super::work::{Context, Work};
use crate::settings::{Control, Settings};
use crate::stream::{Effect, Frame, NewestHop, StreamConfig};
use crate::transform::{Buffer, Planes, Sample};

pub(crate) struct SpectralEffects {
    pub grid: Grid,
    port: Port,
    controls: Ramps,
    steps: Vec<Step>,
    work: Work,
    /// The equaliser has heard the samples that completed the next frame.
    has_newest: bool,
    learner: ProfileLearner,
    profile: Planes<f32>,
    has_profile: bool,
    watched_input: Buffer<f32>,
    watched_power: Planes<f32>,
}

impl SpectralEffects {
    pub fn new(
        config: &StreamConfig,
        settings: &Settings,
        steps: impl Iterator<Item = fn(&Grid) -> Step>,
    ) -> (Self, SpectralHandle) {
        let grid = Grid::new(config);
        let (port, handle) = connect(&grid);
        let first = [Step::Offset(Offset::new(&grid)), Step::Bass];
        let effects = Self {
            port,
            controls: Ramps::new(&grid, settings),
            steps: first.into_iter().chain(steps.map(|make| make(&grid))).collect(),
            work: Work::new(&grid),
            has_newest: false,
            learner: ProfileLearner::new(config),
            profile: grid.planes(),
            has_profile: false,
            watched_input: grid.buffer(),
            watched_power: grid.planes(),
            grid,
        };
        (effects, handle)
    }

    pub fn settings(&self) -> &Settings {
        self.controls.target()
    }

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

    /// What gain, mix, delta and bypass come to in the last frame. They are the owner's to apply.
    pub fn mix(&self) -> Mix {
        Mix::new(|control| self.controls.get(control))
    }

    /// What the network heard in the last frame, if it ran.
    pub fn activity(&self) -> Option<Activity> {
        running_denoiser(&self.steps)?.activity()
    }

    /// Writes what the effects heard in the last frame.
    pub fn report(&self, readings: &mut Readings) {
        let Readings { voice_activity, open, auto_eq_db, .. } = self.work.readings;
        *readings = Readings { voice_activity, open, auto_eq_db, ..*readings };
    }

    /// Makes what the effects have learned of the sound the state to which a reset returns. True if that is all.
    pub fn keep_as_start(&mut self) -> bool {
        let mut knows_all = true;
        for step in &mut self.steps {
            if let Step::Gain(step) = step {
                knows_all &= step.keep_as_start();
            }
        }
        knows_all
    }

    /// Whether the noise that is being learned holds speech or clatter.
    pub fn is_noise_unsteady(&self) -> bool {
        !self.learner.is_steady()
    }

    /// Where the next frames go, if [`NetworkAhead`](super::NetworkAhead) encodes them all.
    pub fn supply(&mut self) -> Option<&mut EncodedFrames> {
        self.steps.iter_mut().find_map(|step| match step {
            Step::Denoise(step) => step.stage.supply(),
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

    /// Takes in a profile that is on its way, and says whether there is one.
    pub fn receive_profile(&mut self) -> bool {
        if let Some(profile) = self.port.profile.receive() {
            self.has_profile = profile.is_some();
            profile.iter().for_each(|power| self.profile.copy_from(power));
        }
        self.has_profile
    }

    fn edit<T: Sample>(&mut self, frame: &mut Frame<T>, is_watched: bool) {
        let context = Context {
            grid: &self.grid,
            controls: &self.controls,
            profile: self.has_profile.then_some(&self.profile),
            can_recurse: self.has_newest && !self.is_frozen(),
            is_watched,
        };
        self.work.readings = Readings::default();
        for step in &mut self.steps {
            step.run(&context, &mut self.work, frame);
        }
        self.work.settle(&self.grid, frame);
        self.has_newest = false;
    }

    fn edit_and_report<T: Sample>(&mut self, frame: &mut Frame<T>) {
        self.grid.measure_frame(frame, &mut self.watched_power);
        mean_over_channels(&self.watched_power, &mut self.watched_input);
        self.work.reactive_gain.fill(1.0);
        self.edit(frame, true);
        self.grid.measure_frame(frame, &mut self.watched_power);
        let mix = self.mix();
        self.port.snapshot.send_with(|sent| {
            sent.input.copy_from_slice(&self.watched_input);
            sent.gain.copy_from_slice(&self.work.reactive_gain);
            mean_over_channels(&self.watched_power, &mut sent.output);
            mix.apply_to_power(&sent.input, &mut sent.output);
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
        Step::Denoise(step) => step.running(),
        _ => None,
    })
}

impl<T: Sample> Effect<T> for SpectralEffects {
    fn hear_newest(&mut self, newest: &NewestHop<T>) {
        self.work.equalizer.hear(newest, &self.controls);
        self.has_newest = true;
    }

    fn process(&mut self, frame: &mut Frame<T>) {
        if !self.grid.fits(frame) {
            return;
        }
        self.receive_profile();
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
        self.work.readings = Readings::default();
    }

    fn uses_sidechain(&self) -> bool {
        let is_on = |switch| self.controls.get(switch) > 0.0 || self.settings().is_on(switch);
        // Settings that come just before the first frame apply at once.
        self.controls.is_first_frame()
            || is_on(Control::DebleedEnabled)
            || (is_on(Control::GateEnabled) && is_on(Control::GateSidechain))
            || (is_on(Control::CompressorEnabled) && is_on(Control::CompressorSidechain))
    }
}
