//! Keeps held notes out of the noise estimate.
//!
//! A note is as steady as noise, but narrow. So the estimate may stand only a little above its own floor,
//! which is what remains when every narrow peak is shaved off. A peak that outlasts any note is hum after all.
//!
//! The harmonics of a low note merge, and leave no floor between them. So the estimate may not jump either,
//! unless it does so across the spectrum.

use multiversion::multiversion;

use super::interruption::share_above;
use super::neighbours::Neighbours;
use super::tracker::{LAG_MS, Tracked};
use crate::effects::grid::{Grid, MIN_POWER};
use crate::effects::math::{clamp, db_to_gain, max, min, sum_of};
use crate::transform::Buffer;

/// The noise changes slowly, so its floor need not be found in every frame.
const REFRESH_MS: f32 = 30.0;
/// How far the estimate may stand above its floor with the control at 100%. At 50% it is four times this.
const LEAST_HEADROOM_DB: f32 = 2.5;
const MOST_HEADROOM_DB: f32 = 100.0;
/// The longest note with the control at 50%. At 100% there is no limit.
const LONGEST_NOTE_MS: f32 = 5000.0;
/// How fast the protection of a longer peak is withdrawn.
const WITHDRAWAL_DB_PER_MS: f32 = 0.25;
/// Below this a peak is taken for rumble, unless there is other evidence of music.
const LOWEST_NOTE_HZ: f32 = 160.0;
/// With bins this wide, a lobe with its foot is as broad as the humps of a noise.
const WIDE_BIN_HZ: f32 = 100.0;
/// A jump is this many times the headroom. Slower rises, of up to 9 dB a second, are followed.
const JUMP_OVER_HEADROOM: f32 = 4.0;
const CREEP_PER_MS: f32 = 0.002;
const LONGEST_JUMP_MS: f32 = 15_000.0;
/// A jump in more than this share of the bins up to the highest note is a new noise.
const BROAD_SHARE: f32 = 0.7;
const HIGHEST_NOTE_HZ: f32 = 12_000.0;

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
    /// The estimate, as it was before any jump.
    before: Buffer<f32>,
    since_refresh_ms: Option<f32>,
}

impl NoteGuard {
    pub fn new(grid: &Grid) -> Self {
        Self {
            heard_music: 0.0,
            ceiling: grid.buffer(),
            peak_age_ms: grid.buffer(),
            before: grid.buffer(),
            since_refresh_ms: None,
        }
    }

    pub fn reset(&mut self) {
        self.heard_music = 0.0;
        self.peak_age_ms.fill(0.0);
        self.since_refresh_ms = None;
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
        let is_first = self.since_refresh_ms.is_none();
        let elapsed_ms = self.since_refresh_ms.map_or(REFRESH_MS, |ms| ms + grid.hop_ms);
        self.since_refresh_ms = Some(if elapsed_ms < REFRESH_MS { elapsed_ms } else { 0.0 });
        if elapsed_ms >= REFRESH_MS {
            // The tracker spreads a peak by one independent bin to either side.
            let lobe_bins = if grid.step_hz < WIDE_BIN_HZ {
                grid.foot_radius_bins
            } else {
                grid.lobe_radius_bins
            };
            let radius = lobe_bins + 2 / grid.layout.step;
            neighbours.load(tracked.noise).minimum(radius, &mut self.ceiling);
            // A bass note fills the shortened windows at the bottom, so they count as the first whole one.
            // So does rumble, which is the likelier of the two unless the control says music.
            if let Some(&first_whole) = self.ceiling.get(radius).filter(|_| keep_notes > 0.5) {
                self.ceiling[..radius].fill(first_whole);
            }
            neighbours.load(&self.ceiling).maximum(radius, &mut self.ceiling);
            let split = grid.frequencies_hz.partition_point(|&hz| hz < LOWEST_NOTE_HZ);
            self.listen_for_notes(tracked.noise, split, keep_notes, elapsed_ms);
            let music = self.music(keep_notes);
            for (bins, share) in [(0..split, music), (split..grid.bins(), music.max(keep_notes))] {
                let headroom = headroom(share);
                self.ceiling[bins].iter_mut().for_each(|floor| *floor *= headroom);
            }
            let limits = Limits {
                longest_ms: LONGEST_NOTE_MS * keep_notes / (1.0 - keep_notes),
                jump: JUMP_OVER_HEADROOM * headroom(keep_notes),
                lag_ms: if tracked.trust < 1.0 { 0.0 } else { LAG_MS },
                elapsed_ms,
            };
            let heard = ..grid.bins_between(0.0..HIGHEST_NOTE_HZ).end.max(1);
            let jumped = share_above(&tracked.noise[heard], &self.before, limits.jump);
            if is_first || tracked.trust < 1.0 || jumped > BROAD_SHARE {
                self.before.copy_from_slice(tracked.noise);
            }
            guard(
                tracked.noise,
                limits,
                &mut self.before,
                &mut self.peak_age_ms,
                &mut self.ceiling,
            );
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
    sum_of([first, second], |[a, b]| min(a, b * second_scale))
}

#[derive(Clone, Copy)]
struct Limits {
    longest_ms: f32,
    /// A rise of the estimate by this factor is the start of a note.
    jump: f32,
    /// How long a note has been sounding when the estimate takes it up.
    lag_ms: f32,
    elapsed_ms: f32,
}

/// Lowers the ceiling where a note began, and lifts it where a sound has outlasted any note.
#[multiversion(targets = "simd")]
fn guard(
    tracked: &[f32],
    Limits { longest_ms, jump, lag_ms, elapsed_ms }: Limits,
    before: &mut [f32],
    ages_ms: &mut [f32],
    ceiling: &mut [f32],
) {
    let bins = ceiling.len();
    let (tracked, before, ages_ms) = (&tracked[..bins], &mut before[..bins], &mut ages_ms[..bins]);
    let (creep, longest_jump_ms) =
        (1.0 + CREEP_PER_MS * elapsed_ms, min(longest_ms, LONGEST_JUMP_MS));
    for k in 0..bins {
        let stands_out = tracked[k] > min(ceiling[k], jump * before[k]);
        ages_ms[k] = if stands_out { max(ages_ms[k], lag_ms) + elapsed_ms } else { 0.0 };
        let has_jumped = tracked[k] > jump * before[k];
        let followed = if has_jumped { before[k] } else { min(tracked[k], creep * before[k]) };
        before[k] = if ages_ms[k] > longest_jump_ms { tracked[k] } else { followed };
        let withdrawn_db =
            min(max(ages_ms[k] - longest_ms, 0.0) * WITHDRAWAL_DB_PER_MS, MOST_HEADROOM_DB);
        ceiling[k] *= db_to_gain(2.0 * withdrawn_db);
        ceiling[k] = if has_jumped { min(ceiling[k], before[k]) } else { ceiling[k] };
    }
}

#[multiversion(targets = "simd")]
fn apply_ceiling(tracked: &[f32], ceiling: &[f32], scale: f32, noise: &mut [f32]) {
    for ((noise, &tracked), &ceiling) in noise.iter_mut().zip(tracked).zip(ceiling) {
        *noise = max(scale * min(tracked, ceiling), MIN_POWER);
    }
}
