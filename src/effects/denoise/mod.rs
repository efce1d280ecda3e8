//! Removal of noise and echo. Either method says how far each bin of each channel is open; linking and the limit
//! are shared. The echo is the network's estimate, whichever method removes the noise.
//!
//! Both work on ratios of powers, so the result does not depend on the input's level.

mod classic;
mod echo;
mod link;
mod neural;

use multiversion::multiversion;

use super::grid::Grid;
use super::math::{db_to_gain, lerp};
use super::ramps::{Ramps, ramp_frames};
use super::sample_effect::Readings;
use super::stage::{Stage, StageInput};
use crate::settings::{Control, DenoiseMethod, Group, Route};
use crate::transform::Planes;
use classic::Classic;
use echo::Echo;
use link::Link;
pub(super) use neural::Encoder;
use neural::Neural;
pub(crate) use neural::{Activity, EncodedFrames};

pub(crate) struct Denoiser {
    classic: Classic,
    /// None with a transform that the network was not trained for.
    neural: Option<Neural>,
    is_classic_running: bool,
    is_neural_running: bool,
    /// From 0 to 1 as one method fades into the other. None while no noise is removed.
    neural_share: Option<f32>,
    link: Link,
    echo: Echo,
}

impl Denoiser {
    pub fn new(grid: &Grid) -> Self {
        Self {
            classic: Classic::new(grid),
            neural: Neural::new(grid),
            is_classic_running: false,
            is_neural_running: false,
            neural_share: None,
            link: Link::new(grid),
            echo: Echo::new(grid),
        }
    }

    /// Where frames go that were encoded elsewhere. From now on none is encoded here.
    pub fn supply(&mut self) -> Option<&mut EncodedFrames> {
        let neural = self.neural.as_mut()?;
        neural.is_supplied = true;
        Some(&mut neural.encoded)
    }

    /// The noise power that each channel was taken to have in the last frame, if noise was removed.
    pub fn noise_power(&self) -> Option<&Planes<f32>> {
        match (self.neural_share?, &self.neural) {
            (1.0, Some(neural)) => Some(&neural.noise),
            _ => Some(self.classic.noise_power()),
        }
    }

    /// What the network heard in the last frame, if it ran.
    pub fn activity(&self) -> Option<Activity> {
        self.neural.as_ref().filter(|_| self.is_neural_running).map(|neural| neural.activity)
    }

    /// From 0 to 1: how far the last frame was to be left alone.
    pub fn bypass_share(&self) -> f32 {
        self.neural.as_ref().map_or(0.0, |it| it.bypass_share)
    }

    /// Moves towards the method in effect, and gives the network's share.
    fn fade_methods(&mut self, input: &StageInput) -> Option<f32> {
        let settings = input.controls.target();
        let wanted =
            DenoiseMethod::in_effect(&input.grid.config, settings, input.profile.is_some()).value();
        self.neural_share = match self.neural_share {
            _ if input.controls.get(Control::DenoiseEnabled) == 0.0 => None,
            Some(share) if share != wanted => {
                let step = 1.0 / ramp_frames(input.grid) as f32;
                Some(wanted.clamp(share - step, share + step))
            }
            _ => Some(wanted),
        };
        self.neural_share
    }

    fn dereverb_amount(&self, controls: &Ramps) -> f32 {
        if self.neural.is_some() { controls.get(Control::DereverbEnabled) } else { 0.0 }
    }
}

impl Stage for Denoiser {
    fn group(&self) -> Group {
        Group::Denoise
    }

    /// Each of the two switches fades its own part of the gain.
    fn amount(&self, controls: &Ramps) -> f32 {
        f32::from(controls.get(Control::DenoiseEnabled) + self.dereverb_amount(controls) > 0.0)
    }

    fn route(&self, controls: &Ramps) -> Route {
        let is_denoising = controls.get(Control::DenoiseEnabled) > 0.0;
        if is_denoising { controls.target().route(Group::Denoise) } else { Route::All }
    }

    fn needs_bins(&self, controls: &Ramps) -> bool {
        self.neural.is_some()
            && (controls.target().is_on(Control::DenoiseMethod)
                || self.is_neural_running
                || self.dereverb_amount(controls) > 0.0)
    }

    fn compute_gain(&mut self, input: &StageInput, gain: &mut Planes<f32>) {
        let StageInput { grid, controls, .. } = input;
        let channels = if input.route == Route::All { grid.channels() } else { 1 };
        let (open, followers) = gain.split_at_mut(channels);
        let (share, dereverb) = (self.fade_methods(input), self.dereverb_amount(controls));
        let (neural_share, link) =
            (share.unwrap_or(0.0), controls.share(Control::DenoiseLinkPercent));

        // A method that was silent starts afresh.
        let runs = neural_share > 0.0 || dereverb > 0.0;
        let has_run = std::mem::replace(&mut self.is_neural_running, runs);
        if let Some(neural) = self.neural.as_mut().filter(|_| runs) {
            if !has_run {
                neural.reset();
            }
            neural.listen(
                input,
                open,
                &mut self.echo.late[..if dereverb > 0.0 { channels } else { 0 }],
            );
        }
        if dereverb > 0.0 {
            self.echo.voice.iter_mut().zip(&*open).for_each(|(it, open)| it.copy_from_slice(open));
            self.echo.link(channels, link);
        }
        let runs = share.is_some_and(|share| share < 1.0);
        if !std::mem::replace(&mut self.is_classic_running, runs) && runs {
            self.classic.reset();
        }
        if runs {
            for (open, classic) in open.iter_mut().zip(self.classic.listen(input, channels)) {
                if neural_share == 0.0 {
                    open.copy_from_slice(classic)
                } else {
                    blend(classic, neural_share, open)
                }
            }
        }
        if share.is_some() {
            let noise = (neural_share == 0.0).then(|| self.classic.noise_power());
            self.link.apply(input.power, noise, link, open);
        }

        let (denoise, heard) = (controls.get(Control::DenoiseEnabled), 1.0 - self.bypass_share());
        let floor_of =
            |amount, control| lerp(db_to_gain(-controls.get(control)), 1.0, 1.0 - heard * amount);
        let floor = floor_of(denoise, Control::DenoiseReductionDb);
        if dereverb > 0.0 {
            let depth = 1.0 - floor_of(dereverb, Control::DereverbReductionDb);
            self.echo.remove(floor, depth, denoise * neural_share, open);
        } else {
            open.iter_mut().for_each(|open| limit_reduction(floor, open));
        }
        followers.iter_mut().for_each(|follower| follower.copy_from_slice(&open[0]));
    }

    fn report(&self, _: usize, readings: &mut Readings) {
        readings.voice_activity = self.activity().map(|it| it.voice);
    }

    fn reset(&mut self) {
        (self.is_classic_running, self.is_neural_running, self.neural_share) = (false, false, None);
        self.link.reset();
    }
}

#[multiversion(targets = "simd")]
fn blend(classic: &[f32], neural_share: f32, open: &mut [f32]) {
    open.iter_mut()
        .zip(classic)
        .for_each(|(open, &classic)| *open = lerp(classic, *open, neural_share));
}

#[multiversion(targets = "simd")]
fn limit_reduction(floor: f32, open: &mut [f32]) {
    open.iter_mut().for_each(|open| *open = lerp(floor, 1.0, *open));
}
