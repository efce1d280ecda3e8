//! Finds hum.
//!
//! The phases at the first harmonics are kept without their sizes, so that loud words count no more than pauses. Hum is a
//! family of harmonics whose phases turn evenly and whose levels hold. A voice fails the first test, and a note the second.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex;
use rustfft::{Fft, FftDirection};

use super::spectrum::Spectrum;
use crate::dsp::{Sliding, peak};
use crate::transform::plan_complex_fft;

pub(super) const MAINS_HZ: [f32; 2] = [50.0, 60.0];
pub(super) const HARMONICS: usize = 12;
const TOP_HZ: f32 = 1300.0;
/// Beyond this, a harmonic has left the part of the spectrum that is kept.
const WIDEST_OFFSET_HZ: f32 = 22.0;
const LONGEST_STEPS: usize = 75;
const FFT_LENGTH: usize = 256;
/// The bass note G lies just below 50 Hz. The mains is never so low.
const LOW_G_HZ: std::ops::Range<f32> = 48.85..49.15;
const QUIETEST: f32 = 1e-6;

/// One way for hum to prove itself.
struct Trial {
    steps: usize,
    /// More steps, so that the long trials do not burden the same block.
    wait: usize,
    /// How far from the nominal frequency it may be, as a share.
    reach: f32,
    /// The evenness, from 0 to 1, that a harmonic can have by chance.
    chance: f32,
    /// The sum needed, over the harmonics, of evenness beyond chance.
    score: f32,
    /// The factor by which a harmonic's level may change.
    sway: f32,
}

/// The mains is seldom far off, and no note of the usual scale is so near, so there half a second will do. A tape needs longer.
const TRIALS: [Trial; 3] = [
    Trial { steps: LONGEST_STEPS, wait: 0, reach: 0.011, chance: 0.45, score: 0.46, sway: 1.5 },
    Trial { steps: LONGEST_STEPS, wait: 1, reach: 0.022, chance: 0.45, score: 0.9, sway: 1.3 },
    Trial { steps: 21, wait: 0, reach: 0.004, chance: 0.85, score: 0.24, sway: 1.2 },
];

pub(super) struct Found {
    pub hz: f64,
    /// The first harmonics as the spectrum would show them now, and the variance of each.
    pub harmonics: [Option<(Complex<f32>, f32)>; HARMONICS],
}

struct Family {
    nominal_hz: f32,
    history: [Sliding<Complex<f32>>; HARMONICS],
}

pub(super) struct Search {
    step_s: f64,
    spectrum: Spectrum,
    families: [Family; 2],
    steps: usize,
    fft: Arc<dyn Fft<f32>>,
    turns: Vec<Complex<f32>>,
    scratch: Vec<Complex<f32>>,
}

impl Search {
    pub fn new(sample_rate_hz: f64, stride: usize, step_s: f64) -> Self {
        let family = |nominal_hz| Family {
            nominal_hz,
            history: std::array::from_fn(|_| Sliding::new(LONGEST_STEPS)),
        };
        let fft = plan_complex_fft(FFT_LENGTH, FftDirection::Forward);
        Self {
            step_s,
            spectrum: Spectrum::new(sample_rate_hz, stride),
            families: MAINS_HZ.map(family),
            steps: 0,
            turns: vec![Complex::ZERO; FFT_LENGTH],
            scratch: vec![Complex::ZERO; fft.get_inplace_scratch_len()],
            fft,
        }
    }

    /// Starts afresh, near this frequency. Either frequency of the mains stands for both.
    pub fn restart(&mut self, nominal_hz: f32) {
        let nominals_hz = if MAINS_HZ.contains(&nominal_hz) { MAINS_HZ } else { [nominal_hz, 0.0] };
        self.families.iter_mut().zip(nominals_hz).for_each(|(family, hz)| family.nominal_hz = hz);
        self.spectrum.reset();
        self.steps = 0;
    }

    pub fn spectrum(&self) -> &Spectrum {
        &self.spectrum
    }

    pub fn listen(&mut self, step: &[f32]) -> Option<Found> {
        const FILLING_STEPS: usize = 3;
        self.spectrum.push(step);
        self.spectrum.analyse();
        for Family { nominal_hz, history } in &mut self.families {
            for (index, history) in history.iter_mut().enumerate() {
                let hz = (index + 1) as f32 * *nominal_hz;
                history.push(if hz > 0.0 && hz < TOP_HZ {
                    self.spectrum.at(hz)
                } else {
                    Complex::ZERO
                });
            }
        }
        self.steps += 1;
        let heard = self.steps.saturating_sub(FILLING_STEPS);
        let is_due = |trial: &&Trial| {
            heard
                .checked_sub(trial.steps + trial.wait)
                .is_some_and(|it| it.is_multiple_of(trial.steps / 3))
        };
        TRIALS.iter().filter(is_due).find_map(|trial| {
            let [first, second] = [0, 1].map(|family| self.best_of(family, trial));
            let (family, (score, hz)) = if first.0 >= second.0 { (0, first) } else { (1, second) };
            let is_note = LOW_G_HZ.contains(&hz) && self.families[family].nominal_hz == MAINS_HZ[0];
            (score > trial.score && !is_note).then(|| self.measure(family, hz.into(), trial))
        })
    }

    /// The highest score, and its frequency.
    fn best_of(&mut self, family: usize, trial: &Trial) -> (f32, f32) {
        const HALF: usize = 100;
        let Family { nominal_hz, history } = &self.families[family];
        let offset_hz = |place: usize| {
            nominal_hz * trial.reach * ((place as i32 - HALF as i32) as f32 * (HALF as f32).recip())
        };
        let mut scores = [0.0; 2 * HALF + 1];
        for (index, history) in history.iter().enumerate() {
            let history = history.newest(trial.steps);
            if steady_power(history, trial.sway).is_none() {
                continue;
            }
            self.turns.fill(Complex::ZERO);
            for (turn, value) in self.turns.iter_mut().zip(history) {
                *turn = value / (trial.steps as f32 * value.norm_sqr().sqrt() + 1e-20);
            }
            self.fft.process_with_scratch(&mut self.turns, &mut self.scratch);
            let powers: [f32; FFT_LENGTH] = std::array::from_fn(|bin| self.turns[bin].norm_sqr());
            if peak(&powers) < trial.chance.powi(2) {
                continue;
            }
            let (harmonic, bins_per_hz) =
                ((index + 1) as f32, self.step_s as f32 * FFT_LENGTH as f32);
            // Notes of the usual scale lie on some of the higher harmonics.
            let weight = if index < 4 { 1.0 } else { 0.6 };
            for (place, score) in scores.iter_mut().enumerate() {
                let bin = harmonic * (nominal_hz + offset_hz(place)) * bins_per_hz;
                let [low, high] =
                    [0, 1].map(|next| powers[(bin as u32 + next) as usize % FFT_LENGTH]);
                let power = low + (bin - (bin as u32) as f32) * (high - low);
                if power > trial.chance.powi(2)
                    && harmonic * offset_hz(place).abs() < WIDEST_OFFSET_HZ
                {
                    *score += weight * (power.sqrt() - trial.chance);
                }
            }
        }
        let best = scores.into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        // A best score at the edge belongs to something beyond it.
        let within = best.filter(|&(place, _)| place % (2 * HALF) != 0);
        within.map_or((0.0, 0.0), |(place, score)| (score, nominal_hz + offset_hz(place)))
    }

    fn measure(&self, family: usize, hz: f64, trial: &Trial) -> Found {
        let harmonics = std::array::from_fn(|index| {
            let history = self.families[family].history[index].newest(trial.steps);
            let floor = steady_power(history, trial.sway)?;
            let turn = Complex::cis((TAU * ((index + 1) as f64 * hz * self.step_s).fract()) as f32);
            let (sum, weights) =
                history.iter().fold((Complex::ZERO, 0.0), |(sum, weights), value| {
                    let weight = floor / value.norm_sqr().max(floor);
                    (sum * turn + value * weight, weights + weight)
                });
            Some((sum / weights, 0.1 * floor))
        });
        Found { hz, harmonics }
    }
}

/// The power of a harmonic between the words, if it is much the same in each third of the time.
fn steady_power(history: &[Complex<f32>], sway: f32) -> Option<f32> {
    let (mut lowest, mut highest) = (f32::MAX, 0.0_f32);
    for third in history.chunks_exact(history.len() / 3) {
        let powers = &mut [0.0; LONGEST_STEPS / 3][..third.len()];
        powers.iter_mut().zip(third).for_each(|(power, value)| *power = value.norm_sqr());
        let quartile = *powers.select_nth_unstable_by_key(third.len() / 4, |it| it.to_bits()).1;
        (lowest, highest) = (lowest.min(quartile), highest.max(quartile));
    }
    (highest < sway * sway * lowest && lowest > QUIETEST * QUIETEST).then_some(highest)
}
