//! Noise removal. Either method says how far each bin of each channel is open; linking and the limit are shared.
//!
//! Both work on ratios of powers, so the result does not depend on the input's level.

mod classic;
mod link;
mod music;
mod neural;

use multiversion::multiversion;

use super::grid::Grid;
use super::math::{db_to_gain, lerp};
use super::ramps::{Ramps, ramp_frames};
use super::stage::{Stage, StageInput};
use crate::settings::{Control, DenoiseMethod, Group, Route};
use crate::transform::Planes;
use classic::Classic;
use link::Link;
use music::MusicListener;
use neural::Neural;
pub(super) use neural::{Feed, Reader, Reading};

pub(super) struct Denoiser {
    classic: Classic,
    /// None with a transform that the network was not trained for.
    neural: Option<Neural>,
    /// From 0 to 1 as one method fades into the other. None before the first frame.
    neural_share: Option<f32>,
    link: Link,
    music: MusicListener,
}

impl Denoiser {
    pub fn new(grid: &Grid) -> Self {
        Self {
            classic: Classic::new(grid),
            neural: Neural::new(grid),
            neural_share: None,
            link: Link::new(grid),
            music: MusicListener::new(grid),
        }
    }

    /// From now on the first half of the network's work is done elsewhere.
    pub fn set_feed(&mut self, feed: Feed) {
        if let Some(neural) = &mut self.neural {
            neural.set_feed(feed);
        }
    }

    /// Moves towards the method in effect, and gives the network's share. A method that was silent starts afresh.
    fn fade_methods(&mut self, input: &StageInput) -> f32 {
        let settings = input.controls.target();
        let wanted =
            DenoiseMethod::in_effect(&input.grid.config, settings, input.profile.is_some()).value();
        let before = self.neural_share;
        if before == Some(wanted) {
            return wanted;
        }
        if before.is_none_or(|share| share == 1.0) {
            self.classic.reset();
        }
        if before.is_none_or(|share| share == 0.0) {
            self.neural.iter_mut().for_each(Neural::reset);
        }
        let step = 1.0 / ramp_frames(input.grid) as f32;
        *self
            .neural_share
            .insert(before.map_or(wanted, |share| wanted.clamp(share - step, share + step)))
    }
}

impl Stage for Denoiser {
    fn group(&self) -> Group {
        Group::Denoise
    }

    fn needs_bins(&self, controls: &Ramps) -> bool {
        self.neural.is_some()
            && (controls.target().is_on(Control::DenoiseMethod)
                || self.neural_share.is_some_and(|share| share > 0.0))
    }

    fn compute_gain(&mut self, input: &StageInput, gain: &mut Planes<f32>) {
        let StageInput { grid, controls, .. } = input;
        let channels = if input.route == Route::All { grid.channels() } else { 1 };
        let neural_share = self.fade_methods(input);
        let floor = db_to_gain(-controls.get(Control::DenoiseReductionDb));
        let (open, followers) = gain.split_at_mut(channels);
        if let Some(neural) = self.neural.as_mut().filter(|_| neural_share > 0.0) {
            neural.listen(input, open);
            self.music.listen(&input.power[..channels], open, floor);
        }
        if neural_share < 1.0 {
            for (open, classic) in open.iter_mut().zip(self.classic.listen(input, channels)) {
                if neural_share == 0.0 {
                    open.copy_from_slice(classic)
                } else {
                    blend(classic, neural_share, open)
                }
            }
        }
        let noise = (neural_share == 0.0).then(|| self.classic.noise_power());
        self.link.apply(input.power, noise, controls.share(Control::DenoiseLinkPercent), open);
        open.iter_mut().for_each(|open| limit_reduction(floor, open));
        followers.iter_mut().for_each(|follower| follower.copy_from_slice(&open[0]));
    }

    fn reset(&mut self) {
        self.neural_share = None;
        self.link.reset();
        self.music.reset();
    }
}

impl Denoiser {
    /// The noise power that each channel was taken to have in the last frame.
    pub fn noise_power(&self) -> &Planes<f32> {
        let neural = self.neural.as_ref().filter(|_| self.neural_share == Some(1.0));
        neural.map_or(self.classic.noise_power(), Neural::noise_power)
    }

    pub fn has_harmed_music(&self) -> bool {
        self.music.has_been_harmed()
    }

    pub fn voice_activity(&self) -> Option<f32> {
        None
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
