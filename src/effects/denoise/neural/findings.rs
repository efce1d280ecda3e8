//! What the first half of the network passes to the second, at once or from another thread.

use std::sync::mpsc::Receiver;

use super::bands::{BANDS, PerBand};
use super::network::Midpoint;
use super::pace::Beat;

/// The probabilities of a voice and of music in a frame, each the highest among the channels.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cue {
    pub voice: f32,
    pub music: f32,
}

/// What the first half makes of one step of one channel.
pub(super) struct Reading {
    pub midpoint: Midpoint,
    pub level: PerBand,
    pub floor: PerBand,
}

impl Reading {
    pub const NEW: Self =
        Self { midpoint: Midpoint::NEW, level: [0.0; BANDS], floor: [0.0; BANDS] };
}

/// For some frames in turn: a cue, a beat for each channel, and a reading for each beat that is a step.
#[derive(Default)]
pub(in crate::effects) struct Findings {
    pub(super) cues: Vec<Cue>,
    pub(super) beats: Vec<Beat>,
    pub(super) readings: Vec<Reading>,
    frames_taken: usize,
    readings_taken: usize,
}

impl Findings {
    pub fn with_room(frames: usize, steps: usize, channels: usize) -> Self {
        Self {
            cues: Vec::with_capacity(frames),
            beats: Vec::with_capacity(frames * channels),
            readings: Vec::with_capacity(steps * channels),
            ..Self::default()
        }
    }

    pub(super) fn clear(&mut self) {
        self.cues.clear();
        self.beats.clear();
        self.readings.clear();
        (self.frames_taken, self.readings_taken) = (0, 0);
    }

    /// Replaces findings that are used up, if the other thread has got further.
    pub(super) fn refill(&mut self, feed: &Feed) {
        while self.frames_taken == self.cues.len()
            && let Ok(findings) = feed.try_recv()
        {
            *self = findings;
        }
    }

    pub(super) fn take_frame(&mut self, channels: usize) -> Option<(Cue, &[Beat], &[Reading])> {
        let cue = *self.cues.get(self.frames_taken)?;
        let beats = self.beats.get(self.frames_taken * channels..)?.get(..channels)?;
        let readings = &self.readings[self.readings_taken..];
        self.frames_taken += 1;
        self.readings_taken += beats.iter().filter(|beat| matches!(beat, Beat::Step(_))).count();
        Some((cue, beats, readings))
    }
}

pub(in crate::effects) type Feed = Receiver<Findings>;
