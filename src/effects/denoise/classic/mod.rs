//! The classic denoiser: follow the noise, weigh the evidence for a signal above it, and turn that into a gain.

mod evidence;
mod interruption;
mod neighbours;
mod note_guard;
mod opening;
mod tracker;

use multiversion::multiversion;

use crate::effects::grid::{Grid, MIN_POWER, is_silent};
use crate::effects::math::{db_to_gain, max};
use crate::effects::stage::StageInput;
use crate::settings::{Control, Route};
use crate::stream::SynthesisWindow;
use crate::transform::{Buffer, Planes};
use evidence::{Evidence, Leaning, Workspace};
use interruption::{Interruptions, Verdict};
use neighbours::Neighbours;
use note_guard::NoteGuard;
use opening::Opening;
use tracker::Tracker;

/// Gains well below this are squared, which sinks the flickering peaks of noise into the steady floor.
const EXPANSION_KNEE: f32 = 0.1;

/// What is known about one channel.
struct Channel {
    tracker: Tracker,
    interruptions: Interruptions,
    opening: Opening,
    note_guard: NoteGuard,
    evidence: Evidence,
    power: Buffer<f32>,
    open: Buffer<f32>,
}

pub(super) struct Classic {
    /// With the time from one update to the next as its hop.
    grid: Grid,
    /// A matched pair's frames are twice as dense as the noise and the gains need.
    skips_frames: bool,
    is_skipping: bool,
    channels: Vec<Channel>,
    noise: Planes<f32>,
    workspace: Workspace,
    neighbours: Neighbours,
}

impl Classic {
    pub fn new(grid: &Grid) -> Self {
        let skips_frames = grid.config.synthesis_window() == SynthesisWindow::Matched;
        let mut grid = grid.clone();
        grid.hop_ms *= if skips_frames { 2.0 } else { 1.0 };
        let channel = |_| Channel {
            tracker: Tracker::new(&grid),
            interruptions: Interruptions::new(&grid),
            opening: Opening::new(&grid),
            note_guard: NoteGuard::new(&grid),
            evidence: Evidence::new(&grid),
            power: grid.buffer(),
            open: grid.buffer(),
        };
        Self {
            skips_frames,
            is_skipping: false,
            channels: (0..grid.channels()).map(channel).collect(),
            noise: grid.planes(),
            workspace: Workspace::new(&grid),
            neighbours: Neighbours::new(&grid),
            grid,
        }
    }

    pub fn reset(&mut self) {
        self.is_skipping = false;
        self.noise.fill(0.0);
        for channel in &mut self.channels {
            channel.forget_noise();
            channel.evidence.reset();
            channel.power.fill(MIN_POWER);
            channel.open.fill(0.0);
        }
    }

    pub fn noise_power(&self) -> &Planes<f32> {
        &self.noise
    }

    /// How far each bin of the first `channels` is open, from 0 to 1.
    pub fn listen(&mut self, input: &StageInput, channels: usize) -> impl Iterator<Item = &[f32]> {
        for index in 0..channels {
            let (power, channel) = (&input.power[index], &mut self.channels[index]);
            if self.is_skipping || !self.skips_frames {
                channel.power.copy_from_slice(power);
            } else {
                average(power, &mut channel.power);
            }
            if !self.is_skipping {
                self.update(input, index);
            }
        }
        self.is_skipping = self.skips_frames && !self.is_skipping;
        self.channels.iter().map(|channel| &channel.open[..])
    }

    fn update(&mut self, input: &StageInput, index: usize) {
        let Self { grid, workspace, neighbours, .. } = self;
        let (controls, channel, noise) =
            (input.controls, &mut self.channels[index], &mut self.noise[index]);
        if is_silent(&channel.power) {
            channel.interruptions.note_silence();
            channel.open.fill(0.0);
            return;
        }
        let keep_notes = controls.share(Control::DenoiseKeepNotesPercent);
        let scale = db_to_gain(2.0 * controls.get(Control::DenoiseSensitivityDb));
        let profile = input.profile.filter(|_| controls.target().is_on(Control::DenoiseUseProfile));
        // A profile cannot have mistaken a long sound for noise, so nothing speaks against one.
        let sustain = if profile.is_some() { 1.0 } else { channel.note_guard.music(keep_notes) };
        let learns = match profile {
            Some(profile) => {
                channel.forget_noise();
                noise_of_part(profile, input.route, index, scale, noise);
                false
            }
            None => channel.follow_noise(grid, keep_notes, scale, neighbours, noise),
        };
        let leaning =
            Leaning { onsets: controls.share(Control::DenoiseKeepOnsetsPercent), sustain };
        channel.evidence.weigh(&channel.power, noise, leaning, workspace, neighbours);
        if learns {
            channel.tracker.learn(&channel.power, workspace.absence());
        }
        expand(channel.evidence.gain(), &mut channel.open);
    }
}

impl Channel {
    fn forget_noise(&mut self) {
        self.tracker.reset();
        self.interruptions.reset();
        self.note_guard.reset();
    }

    /// Writes the noise times `scale`, and says whether this frame is one to learn it from.
    fn follow_noise(
        &mut self,
        grid: &Grid,
        keep_notes: f32,
        scale: f32,
        neighbours: &mut Neighbours,
        noise: &mut [f32],
    ) -> bool {
        let music = self.note_guard.music(keep_notes);
        if self.tracker.has_settled() {
            match self.interruptions.judge(&self.power, self.tracker.noise()) {
                Verdict::Usual => {}
                Verdict::Edge => return false,
                Verdict::Back(before) => {
                    self.tracker.restart_from(before);
                    self.note_guard.reset();
                    self.evidence.reset();
                }
            }
        }
        let has_settled = self.tracker.has_settled();
        let tracked = self.tracker.bound(
            &self.power,
            music,
            self.interruptions.has_heard_noise_alone(),
            neighbours,
        );
        self.note_guard.limit(grid, tracked, keep_notes, scale, neighbours, noise);
        if tracked.trust < 1.0 {
            let share = scale * (1.0 - music).powi(4);
            self.opening.raise(grid, tracked.smoothed, has_settled, share, neighbours, noise);
        }
        true
    }
}

/// Mid and side each get half the noise of left and right, which are taken to be independent.
fn noise_of_part(
    profile: &Planes<f32>,
    route: Route,
    channel: usize,
    scale: f32,
    noise: &mut [f32],
) {
    match route.weights() {
        None => weighted_sum([&profile[channel]; 2].map(Buffer::as_slice), [scale, 0.0], noise),
        Some((of, _)) => weighted_sum(
            [&profile[0], &profile[1]],
            of.map(|weight| scale * weight * weight),
            noise,
        ),
    }
}

#[multiversion(targets = "simd")]
fn weighted_sum([first, second]: [&[f32]; 2], weights: [f32; 2], sums: &mut [f32]) {
    for ((sum, first), second) in sums.iter_mut().zip(first).zip(second) {
        *sum = max(weights[0] * first + weights[1] * second, MIN_POWER);
    }
}

#[multiversion(targets = "simd")]
fn average(newer: &[f32], older: &mut [f32]) {
    older.iter_mut().zip(newer).for_each(|(older, &newer)| *older = 0.5 * (newer + *older));
}

#[multiversion(targets = "simd")]
fn expand(wiener: &[f32], open: &mut [f32]) {
    for (open, gain) in open.iter_mut().zip(wiener) {
        *open = gain * gain * (1.0 + EXPANSION_KNEE) / (gain + EXPANSION_KNEE);
    }
}
