//! All built-in effects as one [`Effect`].

use super::freeze::Freeze;
use super::grid::Grid;
use super::handle::{ChainHandle, Port, connect};
use super::learn::ProfileLearner;
use super::mixer::{DryCopy, Mix};
use super::rack::{Rack, Section};
use super::ramps::Ramps;
use super::spectrum::{Snapshot, mean_over_channels};
use crate::error::ConfigError;
use crate::settings::{Control, Settings};
use crate::stream::{Effect, Frame, StreamConfig};
use crate::transform::{Planes, Sample};

/// Denoise, gate, freeze, equaliser, tame, compressor and output, in that order, as [`Settings`] say.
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
    rack: Rack,
    freeze: Freeze,
    dry: DryCopy,
    learner: ProfileLearner,
    profile: Planes<f32>,
    has_profile: bool,
    snapshot: Snapshot,
    snapshot_power: Planes<f32>,
}

impl Chain {
    /// A chain for this stream, and a handle to control it from another thread.
    pub fn new(config: &StreamConfig, settings: &Settings) -> (Self, ChainHandle) {
        let grid = Grid::new(config);
        let (port, handle) = connect(&grid, settings);
        let chain = Self {
            port,
            controls: Ramps::new(&grid, settings),
            rack: Rack::new(&grid),
            freeze: Freeze::new(&grid),
            dry: DryCopy::new(&grid),
            learner: ProfileLearner::new(config),
            profile: grid.planes(),
            has_profile: false,
            snapshot: Snapshot::silent(&grid),
            snapshot_power: grid.planes(),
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
        self.freeze.is_running(&self.controls)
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
        let (grid, controls) = (&self.grid, &self.controls);
        let profile = self.has_profile.then_some(&self.profile);
        let mut run = |rack: &mut Rack, section, frame: &Frame<T>| {
            rack.run(
                section,
                grid,
                controls,
                profile,
                frame,
                is_watched.then_some(&mut self.snapshot.gain),
            );
        };
        let mix = Mix::new(controls);
        run(&mut self.rack, Section::Cleaning, frame);
        if self.freeze.is_running(controls) {
            self.dry.keep(frame);
            Mix::WET.apply(grid, self.rack.take_gain(), frame);
            self.freeze.process(grid, controls, frame);
            run(&mut self.rack, Section::Shaping, frame);
            Mix { dry: 0.0, ..mix }.apply(grid, self.rack.take_gain(), frame);
            self.dry.add_to(mix.dry, frame);
        } else {
            run(&mut self.rack, Section::Shaping, frame);
            mix.apply(grid, self.rack.take_gain(), frame);
        }
    }

    fn edit_and_report<T: Sample>(&mut self, frame: &mut Frame<T>) {
        self.grid.measure_frame(frame, &mut self.snapshot_power);
        mean_over_channels(&self.snapshot_power, &mut self.snapshot.input);
        self.snapshot.gain.fill(1.0);
        self.edit(frame, true);
        self.grid.measure_frame(frame, &mut self.snapshot_power);
        self.port.snapshot.send_with(|sent| {
            sent.input.copy_from_slice(&self.snapshot.input);
            sent.gain.copy_from_slice(&self.snapshot.gain);
            mean_over_channels(&self.snapshot_power, &mut sent.output);
            match self.rack.noise_power().or(self.has_profile.then_some(&self.profile)) {
                Some(noise) => mean_over_channels(noise, &mut sent.noise),
                None => sent.noise.fill(0.0),
            }
        });
    }
}

impl<T: Sample> Effect<T> for Chain {
    fn prepare(&mut self, config: &StreamConfig) -> Result<(), ConfigError> {
        let essentials = |config: &StreamConfig| {
            (config.sample_rate_hz(), config.channels(), config.transform())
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
        self.rack.reset();
        self.freeze.reset();
    }
}
