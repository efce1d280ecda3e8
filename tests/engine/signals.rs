//! Test signals and measurements, independent of the crate.

use std::f64::consts::TAU;

pub const RATE_HZ: f64 = 48_000.0;

pub fn samples(seconds: f64) -> usize {
    (seconds * RATE_HZ).round() as usize
}

pub fn amplitude(db: f64) -> f64 {
    10_f64.powf(db / 20.0)
}

/// Uniform in ±1.
pub fn noise_f64(seed: u64, length: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| 2.0 * random.f64() - 1.0).collect()
}

/// White, with the given RMS level.
pub fn noise(seed: u64, rms_db: f64, length: usize) -> Vec<f32> {
    noise_f64(seed, length).iter().map(|x| (x * 3_f64.sqrt() * amplitude(rms_db)) as f32).collect()
}

pub fn sine_at(rate_hz: f64, hz: f64, peak_db: f64, length: usize) -> Vec<f32> {
    (0..length)
        .map(|n| (amplitude(peak_db) * (TAU * hz * n as f64 / rate_hz + 1.0).sin()) as f32)
        .collect()
}

pub fn sine(hz: f64, peak_db: f64, length: usize) -> Vec<f32> {
    sine_at(RATE_HZ, hz, peak_db, length)
}

pub fn sum(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

/// Harmonics of a pitch that follows `pitch_hz` of the time in seconds, each of the size that `size` gives its number.
pub fn harmonics(
    seconds: f64,
    count: u8,
    pitch_hz: impl Fn(f64) -> f64,
    size: impl Fn(f64) -> f64,
) -> Vec<f32> {
    let (mut phase, sizes): (_, Vec<_>) = (0.0, (1..=count).map(|k| size(k.into())).collect());
    let sample = |n: usize| {
        phase += TAU * pitch_hz(n as f64 / RATE_HZ) / RATE_HZ;
        (1..).zip(&sizes).map(|(k, size)| size * (f64::from(k) * phase + 1.0).sin()).sum::<f64>()
            as f32
    };
    (0..samples(seconds)).map(sample).collect()
}

/// A vowel-like sound of 0.3 s, once in every 0.5 s from sample 0 on.
pub fn syllables(seconds: f64) -> Vec<f32> {
    let vowel = harmonics(seconds, 15, |_| 170.0, |number| amplitude(-22.0 - number));
    let envelope = |n: usize| {
        (0.5 * TAU * ((n % samples(0.5)) as f64 / samples(0.3) as f64).min(1.0)).sin().abs().sqrt()
    };
    vowel.iter().enumerate().map(|(n, sample)| sample * envelope(n) as f32).collect()
}

pub fn silence(seconds: f64) -> Vec<f32> {
    vec![0.0; samples(seconds)]
}

pub fn span(from_s: f64, to_s: f64) -> std::ops::Range<usize> {
    samples(from_s)..samples(to_s)
}

pub fn scaled(signal: &[f32], gain: f64) -> Vec<f32> {
    signal.iter().map(|sample| sample * gain as f32).collect()
}

pub fn at_level(signal: &[f32], dbfs: f64) -> Vec<f32> {
    scaled(signal, amplitude(dbfs - rms_db(signal)))
}

pub fn in_hiss(signal: &[f32], dbfs: f64) -> Vec<f32> {
    sum(signal, &noise(signal.len() as u64, dbfs, signal.len()))
}

/// How much weaker the output is than the input.
pub fn reduction_db(output: &[f32], input: &[f32], stretch: std::ops::Range<usize>) -> f64 {
    rms_db(&input[stretch.clone()]) - rms_db(&output[stretch])
}

/// How much weaker the wanted sound is in the output, whatever else is there.
pub fn loss_db(output: &[f32], wanted: &[f32], stretch: std::ops::Range<usize>) -> f64 {
    let with_wanted =
        |signal: &[f32]| -> f64 { stretch.clone().map(|n| f64::from(signal[n] * wanted[n])).sum() };
    -20.0 * (with_wanted(output) / with_wanted(wanted)).max(1e-6).log10()
}

pub fn rms_db<T: Copy + Into<f64>>(signal: &[T]) -> f64 {
    10.0 * (signal.iter().map(|&x| x.into().powi(2)).sum::<f64>() / signal.len() as f64).log10()
}

pub fn peak_db(signal: &[f32]) -> f64 {
    20.0 * f64::from(signal.iter().fold(0.0_f32, |peak, x| peak.max(x.abs()))).log10()
}

/// The level of the difference, relative to the reference.
pub fn error_db<T: Copy + Into<f64>>(actual: &[T], reference: &[T]) -> f64 {
    assert_eq!(actual.len(), reference.len());
    let difference: Vec<f64> =
        actual.iter().zip(reference).map(|(&a, &b)| a.into() - b.into()).collect();
    rms_db(&difference) - rms_db(reference)
}

/// A sine of known frequency, fitted by least squares.
pub struct Tone {
    pub peak_db: f64,
    /// At the signal's first sample.
    pub phase: f64,
    /// Everything else in the signal, as the peak level of a sine with the same power.
    pub rest_db: f64,
}

pub fn tone_at(rate_hz: f64, hz: f64, signal: &[f32]) -> Tone {
    let basis: Vec<_> =
        (0..signal.len()).map(|n| (TAU * hz * n as f64 / rate_hz).sin_cos()).collect();
    let total = |term: &dyn Fn(f64, f64, f64) -> f64| -> f64 {
        basis.iter().zip(signal).map(|(&(s, c), &x)| term(s, c, x.into())).sum()
    };
    let (ss, sc, cc) = (total(&|s, _, _| s * s), total(&|s, c, _| s * c), total(&|_, c, _| c * c));
    let (sx, cx) = (total(&|s, _, x| s * x), total(&|_, c, x| c * x));
    let (a, b) =
        ((cc * sx - sc * cx) / (ss * cc - sc * sc), (ss * cx - sc * sx) / (ss * cc - sc * sc));
    let rest = total(&|s, c, x| (x - a * s - b * c).powi(2)) / signal.len() as f64;
    Tone {
        peak_db: 20.0 * a.hypot(b).log10(),
        phase: b.atan2(a),
        rest_db: 10.0 * (2.0 * rest).log10(),
    }
}

pub fn tone(hz: f64, signal: &[f32]) -> Tone {
    tone_at(RATE_HZ, hz, signal)
}

/// The sixth difference, scaled to unit gain at Nyquist: it keeps a click and takes 170 dB off a tone at 600 Hz.
pub fn clicks(signal: &[f32]) -> Vec<f32> {
    (0..6).fold(signal.to_vec(), |signal, _| {
        signal.windows(2).map(|pair| 0.5 * (pair[1] - pair[0])).collect()
    })
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{what:?}: {actual} is not within {tolerance} of {expected}"
    );
}
