//! All built-in effects as one [`Effect`].

use super::eq::Equalizer;
use super::freeze::Freeze;
use super::gains::PendingGains;
use super::grid::Grid;
use super::handle::{ChainHandle, Port, connect};
use super::learn::ProfileLearner;
use super::mixer::{DryCopy, Mix};
use super::offset::Offset;
use super::rack::{Context, Rack, Section, measure_sidechain};
use super::ramps::Ramps;
use super::scout::Scout;
use super::spectrum::{Snapshot, mean_over_channels};
use crate::error::ConfigError;
use crate::settings::{Control, Route, Settings};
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
    pending: PendingGains,
    offset: Offset,
    equalizer: Equalizer,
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
            pending: PendingGains::new(&grid),
            offset: Offset::new(&grid),
            equalizer: Equalizer::new(&grid),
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

    /// Whether the neural denoiser has taken much away from what is plainly music, since it was last turned on
    /// or reset. [`FactoryPreset::Music`](crate::FactoryPreset::Music) would then serve better.
    pub fn sounds_like_music(&self) -> bool {
        self.rack.has_harmed_music()
    }

    /// Hands half of the neural denoiser's work to a [`Scout`], if that denoiser is to run on all channels.
    ///
    /// For files only: the chain then frees memory as it runs. Call this before the first frame, and from then
    /// on neither reset the chain nor change the denoiser's settings.
    #[doc(hidden)]
    pub fn split_off_scout<T: Sample>(&mut self) -> Option<Scout<T>> {
        self.read_port();
        let (scout, feed) = Scout::new(&self.grid, self.settings(), self.has_profile)?;
        self.rack.denoiser_mut()?.set_feed(feed);
        Some(scout)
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
        let Self { grid, controls, rack, pending, equalizer, freeze, offset, dry, .. } = self;
        let context =
            Context { grid, controls, profile: self.has_profile.then_some(&self.profile) };
        let mut reactive_gain = is_watched.then_some(&mut self.snapshot.gain[..]);
        let mix = Mix::new(controls);
        dry.begin(mix.dry);

        let is_frozen = freeze.is_running(controls);
        let has_offset = offset.follow(grid, controls, frame);
        equalizer.advance(
            grid,
            controls,
            frame,
            offset.removed(),
            frame.is_as_analysed() && !is_frozen,
        );
        if has_offset {
            dry.keep(frame);
            offset.remove(frame);
        }

        // The recursive bands act on the input, so they come before any gain is applied. But the stages ahead of
        // the equaliser should not hear them, so they come as late as they can.
        let has_recursive_part = equalizer.has_recursive_part();
        let mut before_edit = |frame: &mut Frame<T>| {
            dry.keep(frame);
            equalizer.apply_recursive(frame);
        };
        rack.run(
            Section::Cleaning,
            context,
            pending,
            frame,
            &mut before_edit,
            reactive_gain.as_deref_mut(),
        );
        if has_recursive_part || is_frozen {
            before_edit(frame);
            pending.forget_power();
        }
        if is_frozen {
            pending.apply(grid, Mix::WET, frame);
            freeze.process(grid, controls, frame);
        }
        for (route, gain) in equalizer.curves() {
            if route == Route::All {
                pending.multiply(std::iter::repeat(gain));
            } else {
                dry.keep(frame);
                pending.apply_to_part(grid, route, gain, frame);
            }
        }
        rack.run(Section::Shaping, context, pending, frame, |frame| dry.keep(frame), reactive_gain);

        if dry.is_kept() {
            pending.apply(grid, Mix { dry: 0.0, ..mix }, frame);
            dry.add_to(frame);
        } else {
            pending.apply(grid, mix, frame);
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
            if frame.sidechain_channels() > 0 {
                measure_sidechain(&self.grid, frame, &mut self.snapshot_power, &mut sent.sidechain);
                mean_over_channels(&self.snapshot_power, &mut sent.sidechain);
            }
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
        self.offset.reset();
        self.equalizer.reset();
        self.freeze.reset();
    }

    fn uses_sidechain(&self) -> bool {
        let is_on = |switch| self.controls.get(switch) > 0.0 || self.settings().is_on(switch);
        // Settings from the handle arrive with a frame, and those of the first apply at once.
        self.controls.is_first_frame()
            || (is_on(Control::GateEnabled) && is_on(Control::GateSidechain))
            || (is_on(Control::CompressorEnabled) && is_on(Control::CompressorSidechain))
    }
}
