//! Follows hum that has been found.
//!
//! One Kalman filter holds the phase, pitch and drift of the family, and one for each harmonic its size and phase within
//! it. The spectrum beside a harmonic tells how far to trust it, so each learns in pauses and in the gaps of a voice.

use std::array::from_fn;
use std::f64::consts::TAU;

use num_complex::Complex;

use super::search::Found;
use super::spectrum::Spectrum;

pub(super) const MOST_HARMONICS: usize = 200;
const TOP_HZ: f64 = 8000.0;
/// Hum that strays further from where it was found, as a share, is something else.
const FURTHEST_STRAY: f64 = 0.03;
/// Variances gained in a second: of the drift in (rad/s²)², and of a size as a share of its power.
const JERK: f64 = 0.1;
const SIZE_DRIFT: f32 = 1e-3;
/// Hum that never stands clear loses so much of its worth in each step.
const UNPROVEN_LOSS: f32 = 0.001;
/// Keeps quotients finite in digital silence.
const TINY_POWER: f32 = 1e-16;

#[derive(Clone, Copy, Default)]
struct Harmonic {
    size: Complex<f32>,
    variance: f32,
    seen: Complex<f32>,
    /// The power of all else near it.
    noise: f32,
    /// The mean direction of the error. It grows when the harmonic itself has changed.
    bias: Complex<f32>,
    /// The spectrum's gain.
    gain: f32,
}

pub(super) struct Tracker {
    step_s: f64,
    highest_hz: f64,
    found_hz: f64,
    /// The fundamental's phase in radians at the middle of the spectrum's frame, and its two derivatives.
    state: [f64; 3],
    covariance: [[f64; 3]; 3],
    /// Empty while there is no hum.
    harmonics: Vec<Harmonic>,
    /// Whether subtracting helps, from -1 to 1.
    worth: f32,
}

impl Tracker {
    pub fn new(sample_rate_hz: f64, step_s: f64) -> Self {
        Self {
            step_s,
            highest_hz: TOP_HZ.min(0.47 * sample_rate_hz),
            found_hz: 0.0,
            state: [0.0; 3],
            covariance: [[0.0; 3]; 3],
            harmonics: Vec::with_capacity(MOST_HARMONICS),
            worth: 0.0,
        }
    }

    pub fn hz(&self) -> Option<f64> {
        (!self.harmonics.is_empty()).then(|| self.state[1] / TAU)
    }

    pub fn stop(&mut self) {
        self.harmonics.clear();
    }

    /// `coarse` is the spectrum in which the hum was found, and `spectrum` the one in which it will be followed.
    pub fn start(&mut self, found: &Found, coarse: &Spectrum, spectrum: &Spectrum) {
        let pitch = TAU * found.hz;
        (self.found_hz, self.worth) = (found.hz, 0.3);
        self.state = [pitch * (coarse.lag_s() - spectrum.lag_s()), pitch, 0.0];
        self.covariance = [[0.0; 3], [0.0, 0.1, 0.0], [0.0, 0.0, 0.1]];
        let count = MOST_HARMONICS.min((self.highest_hz / found.hz) as usize);
        self.harmonics.extend((0..count).map(|index| {
            let hz = (index + 1) as f64 * found.hz;
            let gain = spectrum.gain_at(hz);
            let (size, variance) = match found.harmonics.get(index) {
                Some(&Some((size, variance))) => (size * (gain / coarse.gain_at(hz)), variance),
                _ => (Complex::ZERO, spectrum.at(hz as f32).norm_sqr() + TINY_POWER),
            };
            Harmonic { size, variance, gain, ..Harmonic::default() }
        }));
    }

    /// Takes the spectrum of a step later.
    pub fn follow(&mut self, spectrum: &Spectrum) {
        self.advance();
        self.look(spectrum);
        let is_there = self.judge();
        let turned = self.correct_phase();
        self.correct_sizes(turned);
        if !(is_there && (self.state[1] / TAU / self.found_hz - 1.0).abs() < FURTHEST_STRAY) {
            self.stop();
        }
    }

    /// The fundamental's phase in cycles, so long after the middle of the frame.
    pub fn cycles_after(&self, seconds: f64) -> f64 {
        (self.state[0] + seconds * (self.state[1] + 0.5 * seconds * self.state[2])) / TAU
    }

    /// Each harmonic, as far as it is sure.
    pub fn sure_sizes(&self) -> impl Iterator<Item = Complex<f32>> {
        let phase_variance = self.covariance[0][0] as f32;
        self.harmonics.iter().zip(numbers()).map(move |(it, k)| {
            let sure = (1.0 - 2.0 * it.variance / (it.size.norm_sqr() + TINY_POWER)).max(0.0);
            it.size * (sure / (it.gain * (1.0 + 0.5 * k * k * phase_variance)))
        })
    }

    fn advance(&mut self) {
        let time = self.step_s;
        let later = |[a, b, c]: [f64; 3]| [a + time * (b + 0.5 * time * c), b + time * c, c];
        self.state = later(self.state);
        self.state[0] %= TAU;
        let half = self.covariance.map(later);
        self.covariance = from_fn(|column| later(half.map(|row| row[column])));
        self.covariance[2][2] += JERK * time;
    }

    fn look(&mut self, spectrum: &Spectrum) {
        let hz = (self.state[1] / TAU) as f32;
        let beside_hz = (0.5 * hz).min(37.5);
        let drift = self.step_s as f32 * SIZE_DRIFT;
        for ((it, k), back) in self.harmonics.iter_mut().zip(numbers()).zip(turns(-self.state[0])) {
            it.seen = spectrum.at(k * hz) * back;
            let beside = spectrum.at(k * hz - beside_hz).norm_sqr()
                + spectrum.at(k * hz + beside_hz).norm_sqr();
            it.noise = beside.max(0.5 * it.noise) + TINY_POWER;
            it.variance += drift * it.size.norm_sqr() + 1e-3 * TINY_POWER;
        }
    }

    /// Whether the hum is still there, judged where it should stand clear of all else.
    fn judge(&mut self) -> bool {
        let (mut weights, mut helps) = (0.0, 0.0);
        for it in &self.harmonics {
            let (power, before, after) =
                (it.size.norm_sqr(), it.seen.norm_sqr(), (it.seen - it.size).norm_sqr());
            let weight = (power / (power + 4.0 * (it.noise + it.variance))).powi(2);
            weights += weight;
            helps += weight * (before - after) / (before + after + TINY_POWER);
        }
        self.worth += 0.2 * (helps - weights * self.worth) / (1.0 + weights) - UNPROVEN_LOSS;
        self.worth > 0.0
    }

    /// Gives the change of phase.
    fn correct_phase(&mut self) -> f64 {
        let (mut information, mut pull) = (0.0, 0.0);
        for (it, k) in self.harmonics.iter().zip(numbers()) {
            let power = it.size.norm_sqr();
            if power > 4.0 * it.variance {
                let weight = 2.0 * k / (it.disturbance() + it.variance);
                information += f64::from(weight * k * power);
                pull += f64::from(weight * (it.seen * it.size.conj()).im);
            }
        }
        let first = self.covariance[0];
        let gains = first.map(|it| it / (1.0 + first[0] * information));
        self.state = from_fn(|row| self.state[row] + gains[row] * pull);
        self.covariance = from_fn(|row| {
            from_fn(|at| self.covariance[row][at] - information * gains[row] * first[at])
        });
        gains[0] * pull
    }

    fn correct_sizes(&mut self, turned: f64) {
        let phase_variance = self.covariance[0][0] as f32;
        for ((it, k), back) in self.harmonics.iter_mut().zip(numbers()).zip(turns(-turned)) {
            let error = it.seen * back - it.size;
            it.bias += (error / (error.norm_sqr() + TINY_POWER).sqrt() - it.bias) * 0.1;
            it.bias = if it.bias.l1_norm() < 1e-9 { Complex::ZERO } else { it.bias };
            if it.bias.norm_sqr() > 0.6 {
                it.variance = it
                    .variance
                    .max(0.1 * error.norm_sqr().min(it.size.norm_sqr() + 10.0 * it.noise));
            }
            let blur = k * k * it.size.norm_sqr() * phase_variance;
            let share = it.variance / (it.variance + it.disturbance() + blur);
            it.size += error * share;
            it.variance *= 1.0 - share;
        }
    }
}

impl Harmonic {
    /// Frames overlap, and a voice may sit right on the harmonic.
    fn disturbance(&self) -> f32 {
        2.0 * (self.noise + (self.seen - self.size).norm_sqr())
    }
}

fn numbers() -> impl Iterator<Item = f32> {
    (1..=MOST_HARMONICS as u16).map(f32::from)
}

/// What turns each harmonic when the fundamental turns by this angle.
fn turns(angle: f64) -> impl Iterator<Item = Complex<f32>> {
    let first = Complex::cis(angle as f32);
    std::iter::successors(Some(first), move |turn| Some(turn * first))
}
