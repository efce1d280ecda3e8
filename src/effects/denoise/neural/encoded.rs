//! What the network's first half, the encoder, passes to the second, at once or from another thread.

use super::bands::{BANDS, PerBand};
use super::network::Midpoint;
use super::pace::Beat;

/// The probabilities of a voice and of music in a frame, each the highest among the channels.
#[derive(Clone, Copy, Default)]
pub(crate) struct Activity {
    pub voice: f32,
    pub music: f32,
}

/// What the first half makes of one step of one channel.
pub(super) struct EncodedStep {
    pub midpoint: Midpoint,
    pub level: PerBand,
    pub floor: PerBand,
}

impl EncodedStep {
    pub const NEW: Self =
        Self { midpoint: Midpoint::NEW, level: [0.0; BANDS], floor: [0.0; BANDS] };
}

/// For some frames in turn: an activity, a beat for each channel, and the steps among those.
#[derive(Default)]
pub(crate) struct EncodedFrames {
    pub activities: Vec<Activity>,
    /// From 0 to 1: how far each frame is to be left alone. Empty if none is.
    pub bypass_shares: Vec<f32>,
    pub(super) beats: Vec<Beat>,
    pub(super) steps: Vec<EncodedStep>,
    frames_taken: usize,
    steps_taken: usize,
}

impl EncodedFrames {
    pub fn with_room(frames: usize, steps: usize, channels: usize) -> Self {
        Self {
            activities: Vec::with_capacity(frames),
            beats: Vec::with_capacity(frames * channels),
            steps: Vec::with_capacity(steps * channels),
            ..Self::default()
        }
    }

    pub(super) fn clear(&mut self) {
        self.activities.clear();
        self.beats.clear();
        self.steps.clear();
        (self.frames_taken, self.steps_taken) = (0, 0);
    }

    pub fn is_used_up(&self) -> bool {
        self.frames_taken == self.activities.len()
    }

    pub(super) fn take_frame(
        &mut self,
        channels: usize,
    ) -> Option<(Activity, f32, &[Beat], &[EncodedStep])> {
        let activity = *self.activities.get(self.frames_taken)?;
        let beats = self.beats.get(self.frames_taken * channels..)?.get(..channels)?;
        let steps = &self.steps[self.steps_taken..];
        let bypass_share = self.bypass_shares.get(self.frames_taken).copied().unwrap_or(0.0);
        self.frames_taken += 1;
        self.steps_taken += beats.iter().filter(|beat| matches!(beat, Beat::Step(_))).count();
        Some((activity, bypass_share, beats, steps))
    }
}
