//! What the effects that work by gain alone have in common.

use num_complex::Complex;

use super::grid::Grid;
use super::ramps::Ramps;
use super::sample_effect::Readings;
use crate::settings::{Control, Group, Route};
use crate::transform::{BinGrid, Planes};

/// What a stage sees of one frame.
pub(crate) struct StageInput<'a> {
    pub grid: &'a Grid,
    pub controls: &'a Ramps,
    /// With any route but [`Route::All`], every channel of `power` holds that part, and only one gain is used.
    pub route: Route,
    /// The frame's bins and then the sidechain's, without earlier stages' gains, if the stage [needs](Stage::needs_bins) them.
    pub bins: &'a Planes<Complex<f32>>,
    pub frame_grid: BinGrid,
    /// Each channel's power after the stages before this one.
    pub power: &'a Planes<f32>,
    /// The sidechain's power for each main channel, if there is a sidechain and a stage listens to it.
    pub sidechain_power: Option<&'a Planes<f32>>,
    /// Each channel's learned noise power, if there is a profile.
    pub profile: Option<&'a Planes<f32>>,
    /// What earlier stages have heard in this frame.
    pub readings: &'a Readings,
    /// From 0 to 1: how far the frame is music that is to be left alone.
    pub bypass_share: f32,
    /// Whether the spectrum is being drawn.
    pub is_watched: bool,
}

/// An effect that gives each bin a real gain. Its step fades it in and out with its group's switch,
/// and does not call it at all while it is off.
pub(crate) trait Stage: Send {
    fn group(&self) -> Group;

    /// How much of the stage's gain is heard, from 0 to 1.
    fn amount(&self, controls: &Ramps) -> f32 {
        self.group().switch().map_or(1.0, |switch| controls.get(switch))
    }

    /// The part of the sound that the settings give it.
    fn route(&self, controls: &Ramps) -> Route {
        controls.target().route(self.group())
    }

    /// Writes each channel's gain for one frame.
    fn compute_gain(&mut self, input: &StageInput, gain: &mut Planes<f32>);

    /// Called before the first frame, and before the first after the stage was off.
    fn reset(&mut self);

    /// Whether powers are not enough.
    fn needs_bins(&self, _controls: &Ramps) -> bool {
        false
    }

    /// Makes what has been learned the state to which a reset returns, and says whether that is all there is to learn.
    fn keep_as_start(&mut self) -> bool {
        true
    }

    /// Tells later stages, and the user, what was heard in the last frame.
    fn report(&self, _channels: usize, _readings: &mut Readings) {}

    /// The switch that makes the stage listen to the sidechain.
    fn sidechain_switch(&self) -> Option<Control> {
        None
    }
}
