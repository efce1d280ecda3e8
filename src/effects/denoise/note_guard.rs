//! Keeps held notes out of the noise estimate.
//!
//! A note is as steady as noise, but narrow. So the estimate may stand only a little above its own floor,
//! which is what remains when every narrow peak is shaved off. A peak that outlasts any note is hum after all.

use multiversion::multiversion;

use super::neighbours::Neighbours;
use super::tracker::Tracked;
use crate::effects::grid::{Grid, MIN_POWER};
use crate::effects::math::{clamp, db_to_gain, max, min};
use crate::transform::Buffer;

/// The noise changes slowly, so its floor need not be found in every frame.
const REFRESH_MS: f32 = 30.0;
/// How far the estimate may stand above its floor with the control at 100%. At 50% it is four times this.
const LEAST_HEADROOM_DB: f32 = 3.0;
const MOST_HEADROOM_DB: f32 = 100.0;
/// The longest note with the control at 50%. At 100% there is no limit.
const LONGEST_NOTE_MS: f32 = 5000.0;
/// How fast the protection of a longer peak is withdrawn.
const WITHDRAWAL_DB_PER_MS: f32 = 0.015;
/// Below this a peak is taken for rumble, unless there is other evidence of music.
const LOWEST_NOTE_HZ: f32 = 160.0;

/// The sound counts fully as music when this share of the estimate is being held back as notes.
const MUSIC_EXCESS: f32 = 0.2;
/// Smaller shares happen by chance.
const CHANCE_EXCESS: f32 = 0.05;
const MUSIC_ATTACK_MS: f32 = 200.0;
const MUSIC_RELEASE_MS: f32 = 4000.0;

pub(super) struct NoteGuard {
    /// From 0 to 1: how sure it is that held notes are playing.
    heard_music: f32,
    ceiling: Buffer<f32>,
    /// How long each bin's estimate has been above its ceiling.
    peak_age_ms: Buffer<f32>,
    since_refresh_ms: Option<f32>,
}

impl NoteGuard {
    pub fn new(grid: &Grid) -> Self {
        Self {
            heard_music: 0.0,
            ceiling: grid.buffer(),
            peak_age_ms: grid.buffer(),
            since_refresh_ms: None,
        }
    }

    pub fn reset(&mut self) {
        self.heard_music = 0.0;
        self.peak_age_ms.fill(0.0);
        self.since_refresh_ms = None;
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.ceiling.copy_from_slice(&other.ceiling);
        self.peak_age_ms.copy_from_slice(&other.peak_age_ms);
        self.heard_music = other.heard_music;
        self.since_refresh_ms = other.since_refresh_ms;
    }

    /// From 0 to 1: how far to treat the sound as music, because notes were heard or the control is past half way.
    pub fn music(&self, keep_notes: f32) -> f32 {
        self.heard_music.max(2.0 * keep_notes - 1.0)
    }

    /// `ceiling` must hold the floor.
    fn listen_for_notes(
        &mut self,
        tracked: &[f32],
        split: usize,
        keep_notes: f32,
        elapsed_ms: f32,
    ) {
        let excess =
            (excess_share(&tracked[split..], &self.ceiling[split..], headroom(keep_notes))
                - CHANCE_EXCESS)
                / (MUSIC_EXCESS - CHANCE_EXCESS);
        let (rise, fall) = (elapsed_ms / MUSIC_ATTACK_MS, elapsed_ms / MUSIC_RELEASE_MS);
        self.heard_music =
            clamp(clamp(excess, self.heard_music - fall, self.heard_music + rise), 0.0, 1.0);
    }

    /// Writes the trusted part of the tracked noise, without its notes, times `scale`.
    pub fn limit(
        &mut self,
        grid: &Grid,
        tracked: Tracked,
        keep_notes: f32,
        scale: f32,
        neighbours: &mut Neighbours,
        noise: &mut [f32],
    ) {
        let elapsed_ms = self.since_refresh_ms.map_or(REFRESH_MS, |ms| ms + grid.hop_ms);
        self.since_refresh_ms = Some(if elapsed_ms < REFRESH_MS { elapsed_ms } else { 0.0 });
        if elapsed_ms >= REFRESH_MS {
            // The tracker spreads a peak by one independent bin to either side.
            let radius = grid.lobe_radius_bins + 2 / grid.layout.step;
            neighbours.load(tracked.noise).minimum(radius, &mut self.ceiling);
            // A bass note fills the shortened windows at the bottom, so they count as the first whole one.
            // So does rumble, which is the likelier of the two unless the control says music.
            if let Some(&first_whole) = self.ceiling.get(radius).filter(|_| keep_notes > 0.5) {
                self.ceiling[..radius].fill(first_whole);
            }
            neighbours.load(&self.ceiling).maximum(radius, &mut self.ceiling);
            let split = grid.frequencies_hz.partition_point(|&hz| hz < LOWEST_NOTE_HZ);
            self.listen_for_notes(tracked.noise, split, keep_notes, elapsed_ms);
            let longest_note_ms = LONGEST_NOTE_MS * keep_notes / (1.0 - keep_notes);
            let music = self.music(keep_notes);
            for (bins, share) in [(0..split, music), (split..grid.bins(), music.max(keep_notes))] {
                let headroom = headroom(share);
                let (ceiling, ages_ms) =
                    (&mut self.ceiling[bins.clone()], &mut self.peak_age_ms[bins.clone()]);
                raise_floor(
                    &tracked.noise[bins],
                    headroom,
                    longest_note_ms,
                    elapsed_ms,
                    ages_ms,
                    ceiling,
                );
            }
        }
        apply_ceiling(tracked.noise, &self.ceiling, tracked.trust * scale, noise);
    }
}

/// How far the estimate may stand above its floor, as a ratio of powers.
fn headroom(keep_notes: f32) -> f32 {
    db_to_gain(2.0 * min(LEAST_HEADROOM_DB / (keep_notes * keep_notes), MOST_HEADROOM_DB))
}

/// The share of the tracked power that lies more than `headroom` above the floor.
fn excess_share(tracked: &[f32], floor: &[f32], headroom: f32) -> f32 {
    1.0 - sum_of_lesser(tracked, floor, headroom)
        / max(sum_of_lesser(tracked, tracked, 1.0), MIN_POWER)
}

#[multiversion(targets = "simd")]
fn sum_of_lesser(first: &[f32], second: &[f32], second_scale: f32) -> f32 {
    let mut sums = [0.0; 16];
    for (first, second) in first.chunks(sums.len()).zip(second.chunks(sums.len())) {
        sums.iter_mut()
            .zip(first.iter().zip(second))
            .for_each(|(sum, (&a, &b))| *sum += min(a, b * second_scale));
    }
    sums.iter().sum()
}

/// Turns the floor into the ceiling, in place.
#[multiversion(targets = "simd")]
fn raise_floor(
    tracked: &[f32],
    headroom: f32,
    longest_ms: f32,
    elapsed_ms: f32,
    ages_ms: &mut [f32],
    floor: &mut [f32],
) {
    for ((floor, age_ms), &tracked) in floor.iter_mut().zip(ages_ms).zip(tracked) {
        *age_ms = if tracked > *floor * headroom { *age_ms + elapsed_ms } else { 0.0 };
        let withdrawn_db =
            min(max(*age_ms - longest_ms, 0.0) * WITHDRAWAL_DB_PER_MS, MOST_HEADROOM_DB);
        *floor *= headroom * db_to_gain(2.0 * withdrawn_db);
    }
}

#[multiversion(targets = "simd")]
fn apply_ceiling(tracked: &[f32], ceiling: &[f32], scale: f32, noise: &mut [f32]) {
    for ((noise, &tracked), &ceiling) in noise.iter_mut().zip(tracked).zip(ceiling) {
        *noise = max(scale * min(tracked, ceiling), MIN_POWER);
    }
}
