//! Follows the noise in each bin: a running mean of the power while no signal is present, kept within
//! bounds that the recent minimum sets. That is minima-controlled recursive averaging (Cohen and Berdugo, 2002).
//!
//! The mean alone sticks when the noise rises, and sinks slowly after starting on speech. The minimum
//! alone lags and is biased. Together they are quick and steady.

use multiversion::multiversion;

use super::neighbours::Neighbours;
use crate::effects::grid::{Grid, MAX_POWER, MIN_POWER};
use crate::effects::math::{clamp, db_to_gain, lerp, max, min};
use crate::transform::{Buffer, Planes};

const MEAN_MS: f32 = 850.0;
const SMOOTHING_MS: f32 = 11.0;
/// The minimum is taken over this many spans and the current one.
const SPANS: usize = 4;
const SPAN_MS: f32 = 375.0;
/// How late the estimate is for a sound that starts and goes on.
pub(super) const LAG_MS: f32 = SPANS as f32 * SPAN_MS;
/// Music goes longer without a gap than speech.
const MUSIC_SPAN_MS: f32 = 2000.0;
/// The noise lies between these multiples of the minimum.
const LOWER_BOUND: f32 = 2.1;
const MUSIC_LOWER_BOUND: f32 = 1.0;
const UPPER_BOUND: f32 = 25.0;
const MUSIC_UPPER_BOUND: f32 = 15.0;
/// A young minimum lies closer to the mean, and a mean that began on a word must come down in the first pause.
const FIRST_UPPER_BOUND: f32 = 5.0;
const LOOSENING_MS: f32 = 1500.0;
/// The minimum of steady noise, against its mean.
const USUAL_MINIMUM: f32 = 0.2;
/// Lossy codecs leave holes in the treble of a noise, which would pass for its minimum. A slower mean bridges them,
/// and the minimum counts as no less than a share of that mean's own floor. Not in music, whose drums it would bridge too.
const LOWEST_HOLE_HZ: f32 = 2500.0;
const BRIDGING_MS: f32 = 120.0;
const BRIDGE_SHARE: f32 = 0.33;
const BRIDGE_RISE_PER_MS: f32 = 0.0012;
/// A mean that falls this far under its lower bound belongs to an earlier, quieter noise. It starts again from
/// this multiple of the bound, a little under where steady noise lies.
const STALE_SHARE: f32 = 0.25;
const RESTART_MULTIPLE: f32 = 2.0;
/// Until then the smoothed power rests on too few frames to give a minimum.
const SETTLING_MS: f32 = 28.0;
/// A stream may start on a word, so the first estimate is trusted only gradually.
const TRUST_MS: f32 = 400.0;
const MUSIC_TRUST_MS: f32 = 2000.0;
/// Until there has been a pause, the estimate may be the quietest of the speech.
const UNCONFIRMED_TRUST_MS: f32 = 1000.0;
const FIRST_DISTRUST_DB: f32 = 30.0;

/// The tracker's estimate, and the share of it that can be relied on yet.
#[derive(Clone, Copy)]
pub(super) struct Tracked<'a> {
    pub noise: &'a [f32],
    /// The present power, without its quickest changes.
    pub smoothed: &'a [f32],
    pub trust: f32,
}

#[derive(Clone, Copy, Default)]
struct Clock {
    /// Saturates after months, long after it has stopped mattering.
    frames: u32,
    span_ms: f32,
    span_index: usize,
}

pub(super) struct Tracker {
    hop_ms: f32,
    /// The first frames reach back into the silence before the sound.
    partial_frames: u32,
    mean_step: f32,
    smoothing_step: f32,
    clock: Clock,
    noise: Buffer<f32>,
    smoothed: Buffer<f32>,
    current_minimum: Buffer<f32>,
    span_minima: Planes<f32>,
    /// The least of `span_minima`.
    past_minimum: Buffer<f32>,
    spread_power: Buffer<f32>,
    first_hole_bin: usize,
    bridging_step: f32,
    bridged: Buffer<f32>,
    /// Zero below the lowest hole.
    bridged_floor: Buffer<f32>,
}

impl Tracker {
    pub fn new(grid: &Grid) -> Self {
        Self {
            hop_ms: grid.hop_ms,
            partial_frames: (grid.window_ms() / grid.hop_ms - 0.01) as u32,
            mean_step: grid.step_for_ms(MEAN_MS),
            smoothing_step: grid.step_for_ms(SMOOTHING_MS),
            clock: Clock::default(),
            noise: grid.buffer(),
            smoothed: grid.buffer(),
            current_minimum: grid.buffer(),
            span_minima: Planes::new(SPANS, grid.bins()),
            past_minimum: grid.buffer(),
            spread_power: grid.buffer(),
            first_hole_bin: grid.bins_between(0.0..LOWEST_HOLE_HZ).end,
            bridging_step: grid.step_for_ms(BRIDGING_MS),
            bridged: grid.buffer(),
            bridged_floor: grid.buffer(),
        }
    }

    pub fn reset(&mut self) {
        self.clock = Clock::default();
    }

    /// Whether there is an estimate that rests on whole frames.
    pub fn has_settled(&self) -> bool {
        self.age_ms() > SETTLING_MS && self.whole_frames() > 1
    }

    pub fn noise(&self) -> &[f32] {
        &self.noise
    }

    /// Goes on as if this noise had been heard all along.
    pub fn restart_from(&mut self, noise: &[f32]) {
        self.noise.copy_from_slice(noise);
        self.smoothed.copy_from_slice(noise);
        self.bridged.copy_from_slice(noise);
        self.bridged_floor[self.first_hole_bin..].copy_from_slice(&noise[self.first_hole_bin..]);
        let minima =
            self.span_minima.iter_mut().chain([&mut self.current_minimum, &mut self.past_minimum]);
        for minima in minima {
            minima.iter_mut().zip(noise).for_each(|(least, noise)| *least = USUAL_MINIMUM * noise);
        }
    }

    /// Takes a frame into the minimum, and gives the noise within its bounds. `music` goes from 0 to 1,
    /// and `is_confirmed` says that the noise has been heard alone.
    pub fn bound(
        &mut self,
        power: &[f32],
        music: f32,
        is_confirmed: bool,
        neighbours: &mut Neighbours,
    ) -> Tracked<'_> {
        neighbours.load(power).smooth(&mut self.spread_power);
        if self.whole_frames() == 0 {
            self.smoothed.copy_from_slice(&self.spread_power);
            self.span_minima.fill(MAX_POWER);
            self.past_minimum.fill(MAX_POWER);
        }
        self.clock.frames = self.clock.frames.saturating_add(1);
        let age_ms = self.age_ms();
        if !self.has_settled() {
            self.current_minimum.fill(MAX_POWER);
            self.noise.fill(0.0);
        }

        let (step, treble) = (self.early_step(self.bridging_step), self.first_hole_bin..);
        // The floor starts with the first full mean.
        let rise = if step > self.bridging_step {
            None
        } else {
            Some(1.0 + BRIDGE_RISE_PER_MS * self.hop_ms)
        };
        let [bridged, floor] =
            [&mut self.bridged, &mut self.bridged_floor].map(|all| &mut all[treble.clone()]);
        bridge_holes(&self.spread_power[treble], step, rise, bridged, floor);

        let step = self.early_step(self.smoothing_step);
        let upper_bound = lerp(UPPER_BOUND, MUSIC_UPPER_BOUND, music);
        let bounds = [
            lerp(LOWER_BOUND, MUSIC_LOWER_BOUND, music),
            lerp(FIRST_UPPER_BOUND, upper_bound, min(age_ms / LOOSENING_MS, 1.0)),
            (1.0 - music) * BRIDGE_SHARE,
        ];
        let Self {
            spread_power,
            smoothed,
            current_minimum,
            past_minimum,
            bridged_floor,
            noise,
            ..
        } = self;
        follow_minimum(
            spread_power,
            step,
            bounds,
            [past_minimum, bridged_floor],
            smoothed,
            current_minimum,
            noise,
        );
        self.clock.span_ms += self.hop_ms;
        if self.clock.span_ms >= lerp(SPAN_MS, MUSIC_SPAN_MS, music) {
            self.close_span();
        }

        let trust_ms = lerp(TRUST_MS, MUSIC_TRUST_MS, music);
        let trust_ms = if is_confirmed { trust_ms } else { trust_ms.max(UNCONFIRMED_TRUST_MS) };
        let distrust = (1.0 - age_ms / trust_ms).max(0.0);
        let trust = db_to_gain(-2.0 * distrust * FIRST_DISTRUST_DB);
        Tracked { noise: &self.noise, smoothed: &self.smoothed, trust }
    }

    /// Moves the mean towards the frame's power, as far as a signal is absent from each bin.
    pub fn learn(&mut self, power: &[f32], absence: &[f32]) {
        let step = self.early_step(self.mean_step);
        follow_mean(power, absence, step, &mut self.noise);
    }

    /// Makes a running mean a plain average until it has a time constant's worth of frames.
    fn early_step(&self, step: f32) -> f32 {
        step.max(1.0 / self.whole_frames().max(1) as f32)
    }

    fn whole_frames(&self) -> u32 {
        self.clock.frames.saturating_sub(self.partial_frames)
    }

    fn age_ms(&self) -> f32 {
        self.whole_frames() as f32 * self.hop_ms
    }

    fn close_span(&mut self) {
        self.span_minima[self.clock.span_index].copy_from_slice(&self.current_minimum);
        self.current_minimum.copy_from_slice(&self.smoothed);
        self.past_minimum.fill(MAX_POWER);
        for minima in self.span_minima.iter() {
            self.past_minimum
                .iter_mut()
                .zip(minima.iter())
                .for_each(|(least, &value)| *least = min(*least, value));
        }
        self.clock.span_ms = 0.0;
        self.clock.span_index = (self.clock.span_index + 1) % SPANS;
    }
}

#[multiversion(targets = "simd")]
fn follow_minimum(
    power: &[f32],
    step: f32,
    [lower_bound, upper_bound, bridge_share]: [f32; 3],
    [past_minimum, bridged_floor]: [&[f32]; 2],
    smoothed: &mut [f32],
    current_minimum: &mut [f32],
    noise: &mut [f32],
) {
    let bins = noise.len();
    let (power, past_minimum) = (&power[..bins], &past_minimum[..bins]);
    let bridged_floor = &bridged_floor[..bins];
    let (smoothed, current_minimum) = (&mut smoothed[..bins], &mut current_minimum[..bins]);
    for k in 0..bins {
        smoothed[k] = max(lerp(smoothed[k], power[k], step), MIN_POWER);
        current_minimum[k] = current_minimum[k].min(smoothed[k]);
        let minimum =
            max(min(current_minimum[k], past_minimum[k]), bridge_share * bridged_floor[k]);
        let lowest = lower_bound * minimum;
        // Zero marks the first frames, whose minimum is hardly one yet.
        let is_stale = (noise[k] < STALE_SHARE * lowest) & (noise[k] > 0.0);
        noise[k] = if is_stale {
            RESTART_MULTIPLE * lowest
        } else {
            clamp(noise[k], lowest, upper_bound * minimum)
        };
    }
}

#[multiversion(targets = "simd")]
fn bridge_holes(
    power: &[f32],
    step: f32,
    rise: Option<f32>,
    bridged: &mut [f32],
    floor: &mut [f32],
) {
    for ((bridged, floor), &power) in bridged.iter_mut().zip(floor).zip(power) {
        *bridged = max(lerp(*bridged, power, step), MIN_POWER);
        *floor = rise.map_or(*bridged, |rise| min(*bridged, rise * *floor));
    }
}

#[multiversion(targets = "simd")]
fn follow_mean(power: &[f32], absence: &[f32], step: f32, noise: &mut [f32]) {
    for ((noise, &power), absence) in noise.iter_mut().zip(power).zip(absence) {
        *noise = lerp(*noise, power, step * absence);
    }
}
