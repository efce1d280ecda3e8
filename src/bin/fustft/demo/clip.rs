//! The demo's test signal: sung vowels in hiss and rumble, with someone typing beside them.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

pub const RATE_HZ: u32 = 48_000;
const SECONDS: usize = 8;
const SYLLABLE_SECONDS: f32 = 0.32;
const KEYSTROKES_PER_SECOND: f32 = 4.0;
const PHRASE_STARTS_SECONDS: [f32; 3] = [1.0, 3.3, 5.6];
/// The stretches with noise alone, once the denoiser has settled.
const PAUSES_SECONDS: [Range<f32>; 3] = [2.8..3.2, 5.1..5.5, 7.4..7.9];
/// Each syllable's pitch, and the first three formants of its vowel, in hertz.
const SYLLABLES: [(f32, [f32; 3]); 5] = [
    (147.0, [730.0, 1090.0, 2440.0]),
    (165.0, [530.0, 1840.0, 2480.0]),
    (196.0, [300.0, 2290.0, 3010.0]),
    (165.0, [570.0, 840.0, 2410.0]),
    (131.0, [320.0, 870.0, 2240.0]),
];

pub struct Clip {
    clean: Vec<f32>,
    pub noisy: Vec<f32>,
}

impl Clip {
    pub fn new() -> Self {
        let mut clean = vec![0.0; SECONDS * RATE_HZ as usize];
        for (phrase, start_seconds) in PHRASE_STARTS_SECONDS.into_iter().enumerate() {
            let slots = clean[to_samples(start_seconds)..].chunks_mut(to_samples(SYLLABLE_SECONDS));
            for (samples, (pitch_hz, formants_hz)) in slots.zip(SYLLABLES) {
                sing(samples, pitch_hz * (1.0 + 0.125 * phrase as f32), formants_hz);
            }
        }
        let mut random = fastrand::Rng::with_seed(1);
        let (mut rumble, mut keystroke) = (0.0, 0.0);
        let add_noise = |&voice: &f32| {
            let hiss = random.f32() + random.f32() + random.f32() - 1.5;
            rumble += 0.02 * (hiss - rumble);
            let is_struck = random.f32() < KEYSTROKES_PER_SECOND / RATE_HZ as f32;
            keystroke = if is_struck { 0.1 + 0.1 * random.f32() } else { 0.995 * keystroke + 1e-9 };
            voice + (0.015 + keystroke) * hiss + 0.15 * rumble
        };
        Self { noisy: clean.iter().map(add_noise).collect(), clean }
    }

    pub fn pause_level_dbfs(&self, samples: &[f32]) -> f32 {
        let pauses = PAUSES_SECONDS
            .iter()
            .flat_map(|pause| &samples[to_samples(pause.start)..to_samples(pause.end)]);
        mean_square_db(pauses.copied())
    }

    /// Whatever differs from the clean voice counts as noise, including any harm done to it.
    pub fn signal_to_noise_db(&self, samples: &[f32]) -> f32 {
        let errors = samples.iter().zip(&self.clean).map(|(sample, clean)| sample - clean);
        mean_square_db(self.clean.iter().copied()) - mean_square_db(errors)
    }
}

fn to_samples(seconds: f32) -> usize {
    (seconds * RATE_HZ as f32) as usize
}

fn mean_square_db(samples: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = samples
        .fold((0.0, 0.0), |(sum, count), sample| (sum + f64::from(sample).powi(2), count + 1.0));
    10.0 * f64::log10(sum / count) as f32
}

/// Harmonics of a wavering pitch, each as loud as the vowel's resonances make it.
fn sing(samples: &mut [f32], pitch_hz: f32, formants_hz: [f32; 3]) {
    let resonance = |hz: f32| -> f32 {
        let peak = |(formant_hz, height): (&f32, f32)| {
            height / (1.0 + ((hz - formant_hz) / 90.0).powi(2)).sqrt()
        };
        formants_hz.iter().zip([1.0, 0.5, 0.25]).map(peak).sum()
    };
    let levels: Vec<_> = (1..=(4500.0 / pitch_hz) as u8)
        .map(|harmonic| resonance(f32::from(harmonic) * pitch_hz))
        .collect();
    let length = samples.len() as f32;
    let mut phase = 0.0_f32;
    for (n, sample) in samples.iter_mut().enumerate() {
        let progress = n as f32 / length;
        phase = (phase + pitch_hz * (1.0 + 0.02 * (2.0 * TAU * progress).sin()) / RATE_HZ as f32)
            .fract();
        let harmonics: f32 = (1_u8..)
            .zip(&levels)
            .map(|(k, level)| level * (TAU * f32::from(k) * phase).sin())
            .sum();
        *sample = 0.1 * (PI * progress).sin() * harmonics;
    }
}
