//! Weighs the evidence for a signal in each bin.
//!
//! One bin's ratio of power to noise swings too wildly to act on: that is what makes musical noise. So the
//! ratio is measured over several spans of time and frequency, and a weighted sum of those, in decibels,
//! takes the place of the signal-to-noise ratio in Wiener's gain. A lone flicker in a quiet neighbourhood
//! stays shut, and a weak harmonic among strong ones opens. The slow spans weigh against the quick ones,
//! which favours onsets over the tails of words.

use std::f32::consts::LOG2_10;
use std::ops::Range;

use multiversion::multiversion;

use super::neighbours::Neighbours;
use crate::effects::grid::Grid;
use crate::effects::math::{clamp, lerp, logistic2, max, min, power_to_db, settled, total};
use crate::stream::SynthesisWindow;
use crate::transform::{Buffer, Planes, buffer_from};

// The spans. docs/effects.md says how these and the weights were chosen.
const BIN_MS: f32 = 5.0;
const KEPT_MS: f32 = 200.0;
const HISTORY_MS: f32 = 2300.0;
/// The history of a stream that has just begun. It grows with the stream, or the first words would find none.
const FIRST_HISTORY_MS: f32 = 500.0;
const REGION_RADIUS_HZ: f32 = 190.0;
const SLOW_REGION_MS: f32 = 340.0;
const SPEECH_BAND_HZ: Range<f32> = 100.0..4000.0;
const SLOW_BAND_MS: f32 = 550.0;
const RELEASE_MS: f32 = 26.0;

// Added to a ratio before its logarithm, so that chance dips count for little.
const BIN_PEDESTAL: f32 = 0.4;
const NEAR_PEDESTAL: f32 = 0.018;
const KEPT_PEDESTAL: f32 = 8e-4;
/// One strong bin counts no more than this towards its region and the band.
const VOTE_LIMIT_DB: f32 = 6.4;

/// A rise of the noise estimate by this factor in one frame.
const NOISE_JUMP: f32 = 5.0;
/// What is left of the history after one, in case some of it was a signal.
const DOUBTFUL_HISTORY_DB: f32 = 2.5;

const OFFSET_DB: f32 = -14.45;
/// For the wide, overlapping bins of `low-latency` mode.
const COARSE_OFFSET_DB: f32 = -15.7;
const BIN_WEIGHT: f32 = 0.88;
const NEAR_WEIGHT: f32 = -0.41;
const KEPT_WEIGHT: f32 = 0.16;
const HISTORY_WEIGHT: f32 = 0.9;
const REGION_WEIGHT: f32 = 1.2;
const SLOW_REGION_WEIGHT: f32 = -0.46;
const BAND_WEIGHT: f32 = 0.24;
const SLOW_BAND_WEIGHT: f32 = -1.4;
/// At either end of the onset control, for each decibel that a region rises beyond chance.
const ONSET_WEIGHT: f32 = 2.0;
const CHANCE_RISE_DB: f32 = 2.0;
/// A bin this far above the noise needs no support from the other spans.
const CERTAIN_DB: f32 = 12.0;
const CERTAIN_WEIGHT: f32 = 0.15;
const SUSTAINED_CERTAIN_WEIGHT: f32 = 1.5;
/// Sibilants are too brief and rare to build up a history, so in the treble a region that stands this far
/// above the noise counts for more.
const TREBLE_HZ: Range<f32> = 7000.0..9000.0;
const SIBILANT_DB: f32 = 4.0;
/// A region of three bins swings further by chance.
const SIBILANT_IN_FEW_BINS_DB: f32 = 8.0;
const SIBILANT_WEIGHT: f32 = 3.5;

// The odds that a signal is present, which stop the noise tracker, from the sum and three of its terms.
const PRESENCE_OFFSET_DB: f32 = -4.9;
const PRESENCE_SUM_WEIGHT: f32 = 1.3;
const PRESENCE_BIN_WEIGHT: f32 = 1.37;
const PRESENCE_NEAR_WEIGHT: f32 = 1.53;
const PRESENCE_BAND_WEIGHT: f32 = 2.0;

/// The share of the way that each running mean goes in one frame.
#[derive(Clone, Copy)]
struct Steps {
    bin: f32,
    kept: f32,
    history: f32,
    slow_region: f32,
    slow_band: f32,
    release: f32,
}

/// Which sounds the evidence should lean towards keeping. Each goes from 0 to 1.
#[derive(Clone, Copy)]
pub(super) struct Leaning {
    /// Neutral at one half.
    pub onsets: f32,
    /// At 1 the slow spans no longer count against a sound that goes on.
    pub sustain: f32,
}

/// One frame's intermediate values, shared by all channels.
pub(super) struct Workspace {
    ratio: Buffer<f32>,
    /// The ratio over a bin and its two neighbours.
    near_db: Buffer<f32>,
    region_db: Buffer<f32>,
    bin_db: Buffer<f32>,
    /// First the weighted sum, then the probability that the bin holds only noise.
    verdict: Buffer<f32>,
}

impl Workspace {
    pub fn new(grid: &Grid) -> Self {
        let [ratio, near_db, region_db, bin_db, verdict] = [(); 5].map(|()| grid.buffer());
        Self { ratio, near_db, region_db, bin_db, verdict }
    }

    /// For each bin of the frame weighed last, the probability that it holds only noise.
    pub fn absence(&self) -> &[f32] {
        &self.verdict
    }
}

pub(super) struct Evidence {
    steps: Steps,
    region_radius_bins: usize,
    offset_db: f32,
    sibilant_db: f32,
    speech_bins: Range<usize>,
    /// From 0 to 1 across the start of the treble.
    treble: Buffer<f32>,
    /// The last frame's noise, then running means: the bin's ratio, the ratio that the gain kept, the long-term ratio in dB, the region's
    /// in dB, and the gain.
    means: Planes<f32>,
    slow_band_db: f32,
    hop_ms: f32,
    history_ms: f32,
}

const MEAN_COUNT: usize = 6;

impl Evidence {
    pub fn new(grid: &Grid) -> Self {
        let [bin, kept, history, slow_region, slow_band, release] =
            [BIN_MS, KEPT_MS, HISTORY_MS, SLOW_REGION_MS, SLOW_BAND_MS, RELEASE_MS]
                .map(|ms| grid.step_for_ms(ms));
        let region_radius_bins = ((REGION_RADIUS_HZ / grid.step_hz).round() as usize).max(1);
        let (is_coarse, is_matched) =
            (region_radius_bins == 1, grid.config.synthesis_window() == SynthesisWindow::Matched);
        Self {
            steps: Steps { bin, kept, history, slow_region, slow_band, release },
            region_radius_bins,
            offset_db: if is_coarse && is_matched { COARSE_OFFSET_DB } else { OFFSET_DB },
            sibilant_db: if is_coarse { SIBILANT_IN_FEW_BINS_DB } else { SIBILANT_DB },
            speech_bins: grid.bins_between(SPEECH_BAND_HZ),
            treble: buffer_from(grid.frequencies_hz.iter().map(|hz| {
                clamp((hz - TREBLE_HZ.start) / (TREBLE_HZ.end - TREBLE_HZ.start), 0.0, 1.0)
            })),
            means: Planes::new(MEAN_COUNT, grid.bins()),
            slow_band_db: 0.0,
            hop_ms: grid.hop_ms,
            history_ms: FIRST_HISTORY_MS,
        }
    }

    pub fn reset(&mut self) {
        self.means.fill(0.0);
        self.slow_band_db = 0.0;
        self.history_ms = FIRST_HISTORY_MS;
    }

    /// Wiener's gain for the frame weighed last, with a short release.
    pub fn gain(&self) -> &[f32] {
        &self.means[MEAN_COUNT - 1]
    }

    pub fn weigh(
        &mut self,
        power: &[f32],
        noise: &[f32],
        leaning: Leaning,
        work: &mut Workspace,
        neighbours: &mut Neighbours,
    ) {
        let [last_noise, bin, kept, history_db, slow_region_db, gain] = &mut self.means[..] else {
            return;
        };
        let history = self.steps.history * HISTORY_MS / self.history_ms;
        let steps = Steps { history: min(history, 1.0), ..self.steps };
        self.history_ms = min(self.history_ms + self.hop_ms, HISTORY_MS);
        forget_stale_history(noise, last_noise, history_db);
        measure_bins(power, noise, steps.bin, &mut work.ratio, bin, &mut work.bin_db);
        neighbours.load(&work.ratio).smooth(&mut work.near_db);
        cast_votes(&mut work.near_db, neighbours.values_mut());
        let band_db = total(&neighbours.values_mut()[self.speech_bins.clone()])
            / self.speech_bins.len().max(1) as f32;
        neighbours.mean(self.region_radius_bins, &mut work.region_db);
        self.slow_band_db = settled(lerp(self.slow_band_db, band_db, steps.slow_band));

        let slow_band_db = forgiven(self.slow_band_db, leaning.sustain);
        let offset_db = self.offset_db + BAND_WEIGHT * band_db + SLOW_BAND_WEIGHT * slow_band_db;
        let Workspace { ratio, near_db, region_db, bin_db, verdict } = work;
        let spans: [&[f32]; 5] = [bin_db, near_db, region_db, kept, &self.treble];
        add_up(
            steps,
            [offset_db, self.sibilant_db],
            leaning,
            spans,
            history_db,
            slow_region_db,
            verdict,
        );
        let presence_offset_db = PRESENCE_OFFSET_DB + PRESENCE_BAND_WEIGHT * band_db;
        decide(steps, presence_offset_db, [ratio, bin_db, near_db], verdict, kept, gain);
    }
}

/// A slow span's level, less the given share of what is above the noise.
#[inline(always)]
fn forgiven(level_db: f32, share: f32) -> f32 {
    level_db - share * max(level_db, 0.0)
}

/// `r / (1 + r)` for a ratio in decibels.
#[inline(always)]
fn wiener(ratio_db: f32) -> f32 {
    logistic2(ratio_db * (0.1 * LOG2_10))
}

#[multiversion(targets = "simd")]
fn measure_bins(
    power: &[f32],
    noise: &[f32],
    step: f32,
    ratio: &mut [f32],
    mean: &mut [f32],
    mean_db: &mut [f32],
) {
    let bins = ratio.len();
    let (power, noise, mean, mean_db) =
        (&power[..bins], &noise[..bins], &mut mean[..bins], &mut mean_db[..bins]);
    for k in 0..bins {
        ratio[k] = clamp(power[k] / noise[k], 1e-5, 1e6);
        mean[k] = lerp(mean[k], ratio[k], step);
        mean_db[k] = power_to_db(mean[k] + BIN_PEDESTAL);
    }
}

/// What stood out above a much lower noise estimate was that noise itself.
#[multiversion(targets = "simd")]
fn forget_stale_history(noise: &[f32], last_noise: &mut [f32], history_db: &mut [f32]) {
    for ((last_noise, history_db), &noise) in last_noise.iter_mut().zip(history_db).zip(noise) {
        let limit_db =
            if noise > NOISE_JUMP * *last_noise { DOUBTFUL_HISTORY_DB } else { f32::MAX };
        *history_db = history_db.min(limit_db);
        *last_noise = noise;
    }
}

/// Converts `near` to decibels in place.
#[multiversion(targets = "simd")]
fn cast_votes(near: &mut [f32], votes_db: &mut [f32]) {
    for (near, vote_db) in near.iter_mut().zip(votes_db) {
        *near = power_to_db(*near + NEAR_PEDESTAL);
        *vote_db = min(*near, VOTE_LIMIT_DB);
    }
}

#[multiversion(targets = "simd")]
fn add_up(
    steps: Steps,
    [offset_db, sibilant_db]: [f32; 2],
    leaning: Leaning,
    spans: [&[f32]; 5],
    history_db: &mut [f32],
    slow_region_db: &mut [f32],
    sum_db: &mut [f32],
) {
    let bins = sum_db.len();
    let onset_weight = ONSET_WEIGHT * (2.0 * leaning.onsets - 1.0);
    let certain_weight = lerp(CERTAIN_WEIGHT, SUSTAINED_CERTAIN_WEIGHT, leaning.sustain);
    let (bin_db, near_db, region_db, kept) =
        (&spans[0][..bins], &spans[1][..bins], &spans[2][..bins], &spans[3][..bins]);
    let treble = &spans[4][..bins];
    let (history_db, slow_region_db) = (&mut history_db[..bins], &mut slow_region_db[..bins]);
    for k in 0..bins {
        history_db[k] = settled(lerp(history_db[k], near_db[k], steps.history));
        slow_region_db[k] = settled(lerp(slow_region_db[k], region_db[k], steps.slow_region));
        let quick_db =
            BIN_WEIGHT * bin_db[k] + NEAR_WEIGHT * near_db[k] + REGION_WEIGHT * region_db[k];
        let slow_db = HISTORY_WEIGHT * history_db[k]
            + SLOW_REGION_WEIGHT * forgiven(slow_region_db[k], leaning.sustain);
        let certain_db = certain_weight * max(bin_db[k] - CERTAIN_DB, 0.0)
            + SIBILANT_WEIGHT * treble[k] * max(region_db[k] - sibilant_db, 0.0);
        let onset_db = onset_weight * max(region_db[k] - slow_region_db[k] - CHANCE_RISE_DB, 0.0);
        sum_db[k] = (offset_db + quick_db)
            + (slow_db + onset_db + certain_db)
            + KEPT_WEIGHT * power_to_db(kept[k] + KEPT_PEDESTAL);
    }
}

#[multiversion(targets = "simd")]
fn decide(
    steps: Steps,
    presence_offset_db: f32,
    spans: [&[f32]; 3],
    verdict: &mut [f32],
    kept: &mut [f32],
    gain: &mut [f32],
) {
    let bins = verdict.len();
    let (ratio, bin_db, near_db) = (&spans[0][..bins], &spans[1][..bins], &spans[2][..bins]);
    let (kept, gain) = (&mut kept[..bins], &mut gain[..bins]);
    for k in 0..bins {
        let open = wiener(verdict[k]);
        kept[k] = lerp(kept[k], open * open * ratio[k], steps.kept);
        gain[k] = max(open, lerp(gain[k], open, steps.release));
        let terms_db = PRESENCE_BIN_WEIGHT * bin_db[k] + PRESENCE_NEAR_WEIGHT * near_db[k];
        verdict[k] = wiener(-(presence_offset_db + PRESENCE_SUM_WEIGHT * verdict[k] + terms_db));
    }
}
