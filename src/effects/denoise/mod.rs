//! Noise removal: follow the noise, weigh the evidence for a signal above it, and turn that into a gain.
//!
//! Every step works on ratios of powers, so the result does not depend on the input's level.

mod evidence;
mod neighbours;
mod note_guard;
mod tracker;

use multiversion::multiversion;

use super::grid::Grid;
use super::math::{db_to_gain, lerp};
use super::ramps::Ramps;
use super::spectrum::mean_over_channels;
use super::stage::{Stage, StageInput};
use crate::settings::{Control, Group};
use crate::transform::{Buffer, Planes};
use evidence::{Evidence, Leaning, Workspace};
use neighbours::Neighbours;
use note_guard::NoteGuard;
use tracker::Tracker;

/// Gains well below this are squared, which sinks the flickering peaks of noise into the steady floor.
const EXPANSION_KNEE: f32 = 0.1;

/// What is known about one channel, or about all of them while they are fully linked.
struct Channel {
    tracker: Tracker,
    note_guard: NoteGuard,
    evidence: Evidence,
}

pub(super) struct Denoiser {
    channels: Vec<Channel>,
    /// Whether only the first channel's state is up to date.
    is_shared: bool,
    noise: Planes<f32>,
    mean_power: Buffer<f32>,
    mean_profile: Buffer<f32>,
    linked_power: Buffer<f32>,
    workspace: Workspace,
    neighbours: Neighbours,
}

impl Denoiser {
    pub fn new(grid: &Grid) -> Self {
        let channel = |_| Channel {
            tracker: Tracker::new(grid),
            note_guard: NoteGuard::new(grid),
            evidence: Evidence::new(grid),
        };
        Self {
            channels: (0..grid.channels()).map(channel).collect(),
            is_shared: true,
            noise: grid.planes(),
            mean_power: grid.buffer(),
            mean_profile: grid.buffer(),
            linked_power: grid.buffer(),
            workspace: Workspace::new(grid),
            neighbours: Neighbours::new(grid),
        }
    }

    fn share_state(&mut self, is_shared: bool) {
        let was_shared = std::mem::replace(&mut self.is_shared, is_shared);
        if let [first, others @ ..] = &mut self.channels[..]
            && was_shared
            && !is_shared
        {
            for other in others {
                other.tracker.copy_from(&first.tracker);
                other.note_guard.copy_from(&first.note_guard);
                other.evidence.copy_from(&first.evidence);
            }
        }
    }
}

impl Stage for Denoiser {
    fn group(&self) -> Group {
        Group::Denoise
    }

    fn compute_gain(&mut self, input: &StageInput, gain: &mut Planes<f32>) {
        let StageInput { grid, controls, .. } = input;
        let link =
            if grid.channels() == 1 { 1.0 } else { controls.share(Control::DenoiseLinkPercent) };
        self.share_state(link == 1.0);
        let profile = input.profile.filter(|_| controls.target().is_on(Control::DenoiseUseProfile));
        mean_over_channels(input.power, &mut self.mean_power);
        profile.iter().for_each(|profile| mean_over_channels(profile, &mut self.mean_profile));

        let keep_notes = controls.share(Control::DenoiseKeepNotesPercent);
        let noise_scale = db_to_gain(2.0 * controls.get(Control::DenoiseSensitivityDb));
        let floor = db_to_gain(-controls.get(Control::DenoiseReductionDb));
        let running = if self.is_shared { 1 } else { grid.channels() };
        for (index, channel) in self.channels.iter_mut().enumerate().take(running) {
            let mut power = &self.mean_power;
            if !self.is_shared {
                blend(&input.power[index], &self.mean_power, link, 1.0, &mut self.linked_power);
                power = &self.linked_power;
            }
            let noise = &mut self.noise[index];
            // A profile cannot have mistaken a long sound for noise, so nothing speaks against one.
            let sustain =
                if profile.is_some() { 1.0 } else { channel.note_guard.music(keep_notes) };
            if let Some(profile) = profile {
                channel.tracker.reset();
                blend(&profile[index], &self.mean_profile, link, noise_scale, noise);
            } else {
                let tracked = channel.tracker.bound(
                    power,
                    input.is_whole_frame,
                    sustain,
                    &mut self.neighbours,
                );
                channel.note_guard.limit(
                    grid,
                    tracked,
                    keep_notes,
                    noise_scale,
                    &mut self.neighbours,
                    noise,
                );
            }
            let leaning =
                Leaning { onsets: controls.share(Control::DenoiseKeepOnsetsPercent), sustain };
            channel.evidence.weigh(
                power,
                noise,
                leaning,
                &mut self.workspace,
                &mut self.neighbours,
            );
            if profile.is_none() {
                channel.tracker.learn(power, self.workspace.absence());
            }
            limit_reduction(channel.evidence.gain(), floor, &mut gain[index]);
        }
        for planes in [gain, &mut self.noise] {
            let (first, followers) = planes.split_at_mut(running);
            followers.iter_mut().for_each(|follower| follower.copy_from_slice(&first[0]));
        }
    }

    fn reset(&mut self, _controls: &Ramps) {
        self.is_shared = true;
        let first = &mut self.channels[0];
        first.tracker.reset();
        first.note_guard.reset();
        first.evidence.reset();
    }

    fn noise_power(&self) -> Option<&Planes<f32>> {
        Some(&self.noise)
    }
}

#[multiversion(targets = "simd")]
fn blend(own: &[f32], mean: &[f32], link: f32, scale: f32, blended: &mut [f32]) {
    for ((blended, own), mean) in blended.iter_mut().zip(own).zip(mean) {
        *blended = scale * (own * (1.0 - link) + mean * link);
    }
}

#[multiversion(targets = "simd")]
fn limit_reduction(open: &[f32], floor: f32, gain: &mut [f32]) {
    for (gain, open) in gain.iter_mut().zip(open) {
        *gain = lerp(floor, 1.0, open * open * (1.0 + EXPANSION_KNEE) / (open + EXPANSION_KNEE));
    }
}
