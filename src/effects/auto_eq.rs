//! Moves a voice's long-term average spectrum part of the way to that of well recorded speech.
//!
//! All channels share one curve, unless debleed is on: then each is another person's microphone.

use std::array::from_fn;

use multiversion::multiversion;

use super::coupling::FILLING_S;
use super::grid::Grid;
use super::math::{clamp, db_to_gain, lerp, power_to_db, total};
use super::sample_effect::Readings;
use super::stage::{Stage, StageInput};
use super::step::Step;
use crate::settings::{Control, Group};
use crate::transform::{Buffer, Planes};

/// Half an octave each, from 125 Hz up.
pub(super) const BANDS: usize = 14;
type PerBand = [f32; BANDS];
/// The median of ten speakers of the VCTK corpus (Yamagishi, Veaux and MacDonald, 2019). From 250 Hz to 4 kHz it is
/// within 2.5 dB of the average that Byrne and others measured over twelve languages (JASA 96, 1994).
const TARGET_DB: PerBand =
    [0.6, 7.2, 6.1, 4.9, 5.7, 2.8, -0.3, -1.7, -4.8, -5.7, -7.0, -7.4, -6.8, -10.1];
/// The lowest bands tell the pitch more than the microphone, and the highest the speaker's s.
const TRUST: PerBand = [0.0, 0.4, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.7, 0.5, 0.3];
const JUDGING_MS: f32 = 16.0;
/// In seconds of voice: the memories of the speaker, of the last phrases and of the level, and what makes a curve sure.
const MEMORY_S: f32 = 10.0;
const RECENT_S: f32 = 2.5;
const LEVEL_S: f32 = 1.0;
const SURE_S: f32 = 2.0;
/// The last phrases are another speaker's if they differ by this much on average.
const OTHER_SPEAKER_DB: f32 = 3.5;
const FLOOR_DB_PER_S: f32 = 2.0;
/// As a power.
const ABOVE_FLOOR: f32 = 10.0;
/// From one to the other a band goes from holding a voice to holding only noise, or nothing.
const ABOVE_NOISE_DB: [f32; 2] = [13.0, 8.0];
const LACKING_DB: [f32; 2] = [15.0, 24.0];
const SLEW_DB_PER_S: f32 = 3.0;

pub(crate) fn auto_eq(grid: &Grid) -> Step {
    let frames_per_judgement = grid.frames_for_ms(JUDGING_MS);
    let bin_at =
        |edge: usize| (band_hz(edge as f32 - 0.5) - grid.frequencies_hz[0]) / grid.step_hz + 0.5;
    let mut places = grid.buffer();
    for (place, octaves) in places.iter_mut().zip(grid.octaves.iter()) {
        *place = clamp(2.0 * (octaves + 3.0), 0.0, BANDS as f32 - 1.001);
    }
    let stage = AutoEq {
        edges: from_fn(|edge| bin_at(edge).clamp(0.0, grid.bins() as f32 - 1.0)),
        places,
        frames_per_judgement,
        frames: 0,
        voices: vec![Voice::NEW; grid.channels()],
        previewed: vec![Voice::NEW; grid.channels()],
        curves: grid.planes(),
        count: 0,
    };
    Step::gain(grid, stage)
}

pub(super) fn band_hz(band: f32) -> f32 {
    125.0 * (0.5 * band).exp2()
}

#[derive(Clone, Copy)]
struct Voice {
    heard_s: f32,
    /// Since the start or the last digital silence, beside which frames are only partly filled.
    whole_s: f32,
    level: f32,
    /// Over the level, so that a loud passage counts no more than a quiet one.
    mean: PerBand,
    recent: PerBand,
    smooth: PerBand,
    floor: PerBand,
    curve_db: PerBand,
}

impl Voice {
    const NEW: Self = Self {
        heard_s: 0.0,
        whole_s: 0.0,
        level: 1e-12,
        mean: [1e-9; _],
        recent: [1e-9; _],
        smooth: [0.0; _],
        floor: [1.0; _],
        curve_db: [0.0; _],
    };

    fn hear(&mut self, power: PerBand, may_be_voice: bool, step_s: f32) {
        self.whole_s = if total(&power) > 1e-12 { self.whole_s + step_s } else { 0.0 };
        if self.whole_s < FILLING_S {
            return;
        }
        self.smooth = from_fn(|k| {
            if self.smooth[k] > 0.0 { lerp(self.smooth[k], power[k], 0.4) } else { power[k] }
        });
        let rise = db_to_gain(2.0 * FLOOR_DB_PER_S * step_s);
        self.floor = from_fn(|k| (rise * self.floor[k]).min(self.smooth[k]));
        let all = total(&power);
        if !may_be_voice || all < (ABOVE_FLOOR * total(&self.floor)).max(1e-9) {
            return;
        }
        self.heard_s += step_s;
        let step = |memory_s: f32| step_s / memory_s.min(self.heard_s);
        self.level = lerp(self.level, all, step(LEVEL_S));
        let apart_db: PerBand =
            from_fn(|k| TRUST[k] * power_to_db(self.recent[k] / self.mean[k]).abs());
        let memory_s =
            if total(&apart_db) > OTHER_SPEAKER_DB * total(&TRUST) { RECENT_S } else { MEMORY_S };
        for (mean, memory_s) in [(&mut self.mean, memory_s), (&mut self.recent, RECENT_S)] {
            *mean = from_fn(|k| lerp(mean[k], power[k] / self.level, step(memory_s)).max(1e-9));
        }
    }

    // Inlined into `judge`, this is vectorised wrongly by Rust 1.95 (LLVM 22.1), which loses the 4 kHz band.
    #[inline(never)]
    fn wanted_db(&self, amount: f32, depth_db: f32) -> PerBand {
        let between =
            |db: f32, [full, none]: [f32; 2]| clamp((db - none) / (full - none), 0.0, 1.0);
        let lack_db: PerBand = from_fn(|k| TARGET_DB[k] - power_to_db(self.mean[k]));
        let mut middle = lack_db;
        let usual_db = *middle[2..9].select_nth_unstable_by(3, f32::total_cmp).1;
        let holds: PerBand = from_fn(|k| {
            let above_db =
                power_to_db((self.mean[k] * self.level + 1e-20) / (self.floor[k] + 1e-20));
            between(above_db, ABOVE_NOISE_DB).min(between(lack_db[k] - usual_db, LACKING_DB))
        });
        let weights: PerBand = from_fn(|k| TRUST[k] * holds[k]);
        let weighted = |values: PerBand, weights: &PerBand| {
            total(&from_fn::<_, BANDS, _>(|k| values[k] * weights[k])) / (total(weights) + 1e-6)
        };
        let (centre_db, share) =
            (weighted(lack_db, &weights), amount * (self.heard_s / SURE_S).min(1.0));
        let rough: PerBand =
            from_fn(|k| clamp(share * weights[k] * (lack_db[k] - centre_db), -depth_db, depth_db));
        let curve: PerBand = from_fn(|k| {
            0.7 * rough[k] + 0.15 * (rough[k.max(1) - 1] + rough[(k + 1).min(BANDS - 1)])
        });
        // The voice keeps its level, and what holds no voice is never raised.
        let louder_db =
            power_to_db(weighted(curve.map(|db| db_to_gain(2.0 * db)), &self.mean).max(1e-3));
        let most_db = |k: usize| depth_db * holds[k] * TRUST[k];
        from_fn(|k| {
            if self.heard_s > 0.0 {
                clamp(curve[k] - louder_db, -depth_db, most_db(k))
            } else {
                0.0
            }
        })
    }
}

struct AutoEq {
    /// The bands' edges in bins, and each bin's place among the bands.
    edges: [f32; BANDS + 1],
    places: Buffer<f32>,
    frames_per_judgement: u32,
    frames: u32,
    voices: Vec<Voice>,
    previewed: Vec<Voice>,
    curves: Planes<f32>,
    /// How many of the voices are in use.
    count: usize,
}

impl AutoEq {
    fn judge(&mut self, input: &StageInput) {
        let (controls, step_s) =
            (input.controls, self.frames_per_judgement as f32 * input.grid.hop_ms / 1000.0);
        let is_apart = controls.target().is_on(Control::DebleedEnabled);
        let groups = input.power.chunks(if is_apart { 1 } else { input.power.len() });
        self.count = groups.len();
        for (index, ((voice, curve), channels)) in
            self.voices.iter_mut().zip(self.curves.iter_mut()).zip(groups).enumerate()
        {
            let power = from_fn(|k| {
                channels.iter().map(|it| sum_between(it, self.edges[k], self.edges[k + 1])).sum()
            });
            let is_open =
                input.readings.open_microphones().is_none_or(|open| open[index % open.len()] > 0.7);
            let is_spoken = input.readings.voice_activity.is_none_or(|it| it > 0.5)
                && input.bypass_share == 0.0;
            voice.hear(power, is_open && is_spoken, step_s);
            let wanted_db = voice.wanted_db(
                controls.share(Control::AutoEqAmountPercent),
                controls.get(Control::AutoEqDepthDb),
            );
            let most_db = SLEW_DB_PER_S * step_s;
            voice.curve_db = from_fn(|k| {
                wanted_db[k].clamp(voice.curve_db[k] - most_db, voice.curve_db[k] + most_db)
            });
            draw(
                &voice.curve_db.map(|db| db_to_gain(db * (1.0 - input.bypass_share))),
                &self.places,
                curve,
            );
        }
    }
}

impl Stage for AutoEq {
    fn group(&self) -> Group {
        Group::AutoEq
    }

    fn compute_gain(&mut self, input: &StageInput, gain: &mut Planes<f32>) {
        if self.frames == 0 {
            self.judge(input);
        }
        self.frames = (self.frames + 1) % self.frames_per_judgement;
        gain.iter_mut()
            .zip(self.curves[..self.count].iter().cycle())
            .for_each(|(gain, curve)| gain.copy_from_slice(curve));
    }

    fn reset(&mut self) {
        self.voices.copy_from_slice(&self.previewed);
        self.frames = 0;
    }

    fn keep_as_start(&mut self) -> bool {
        for (start, voice) in self
            .previewed
            .iter_mut()
            .zip(&self.voices)
            .filter(|(start, _)| start.heard_s < MEMORY_S)
        {
            *start = Voice { whole_s: 0.0, ..*voice };
        }
        self.previewed[..self.count].iter().all(|it| it.heard_s >= MEMORY_S)
    }

    fn report(&self, _: usize, readings: &mut Readings) {
        let is_more_open = |a: &usize, b: &usize| {
            readings
                .open_microphones()
                .map_or(a.cmp(b), |open| open[a % open.len()].total_cmp(&open[b % open.len()]))
        };
        let shown = (0..self.count).max_by(is_more_open).unwrap_or(0);
        readings.auto_eq_db = Some(self.voices[shown].curve_db);
    }
}

/// The ends may lie within a bin.
fn sum_between(power: &[f32], from: f32, to: f32) -> f32 {
    let (first, last) = (from as usize, to as usize);
    (total(&power[first..last]) + to.fract() * power[last] - from.fract() * power[first]).max(1e-18)
}

#[multiversion(targets = "simd")]
fn draw(gains: &PerBand, places: &[f32], curve: &mut [f32]) {
    for (gain, place) in curve.iter_mut().zip(places) {
        let band = (*place as usize).min(BANDS - 2);
        *gain = lerp(gains[band], gains[band + 1], place - band as f32);
    }
}
