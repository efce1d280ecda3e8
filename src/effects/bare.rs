//! What a chain does for itself where no engine does it: the mix, and noticing music.

use super::beat::BeatListener;
use super::denoise::Cue;
use super::grid::Grid;
use super::mixer::FrameMixer;
use crate::stream::Frame;
use crate::transform::{Planes, Sample};

const LEAST_MUSIC_MS: f32 = 1500.0;

pub(super) struct Bare {
    pub mixer: FrameMixer,
    /// The frames that the network has heard, and those of them that were music alone.
    heard_frames: u64,
    music_frames: u64,
    beat: BeatListener,
    power: Planes<f32>,
}

impl Bare {
    pub fn new(grid: &Grid) -> Self {
        Self {
            mixer: FrameMixer::new(grid),
            heard_frames: 0,
            music_frames: 0,
            beat: BeatListener::new(grid),
            power: grid.planes(),
        }
    }

    pub fn reset(&mut self) {
        (self.heard_frames, self.music_frames) = (0, 0);
        self.beat.reset();
    }

    /// Takes a frame before it is edited, with what the network heard in the last one.
    pub fn listen<T: Sample>(&mut self, grid: &Grid, frame: &Frame<T>, cue: Option<Cue>) {
        let Some(Cue { voice, music }) = cue else { return };
        self.heard_frames += 1;
        self.music_frames += u64::from(music > 0.7 && voice < 0.5);
        if self.beat.wants(frame.index()) {
            grid.measure_frame(frame, &mut self.power);
            self.beat.listen(&self.power, voice);
        }
    }

    pub fn sounds_like_music(&self, grid: &Grid) -> bool {
        self.beat.has_beat()
            || self.music_frames as f32 * grid.hop_ms >= LEAST_MUSIC_MS
                && 4 * self.music_frames >= self.heard_frames
    }
}
