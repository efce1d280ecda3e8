//! The demo's test signal: two singers of vowels in an echoing room, with hiss, rumble, typing and a buzz.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

pub const RATE_HZ: u32 = 48_000;
const SECONDS: f32 = 10.5;
const SYLLABLE_SECONDS: f32 = 0.32;
const PHRASE_SECONDS: f32 = SYLLABLE_SECONDS * SYLLABLES.len() as f32;
const KEYSTROKES_PER_SECOND: f32 = 3.0;
const BUZZ_HZ: f32 = 100.0;
const ECHO_DECAY_SECONDS: f32 = 0.5;
/// Each phrase's start in seconds, its pitch as a factor, and its level in dB: a host, a guest twice, and the host.
const PHRASES: [(f32, f32, f32); 4] =
    [(1.0, 0.875, 0.0), (3.3, 1.375, -14.0), (5.6, 1.5, -14.0), (7.9, 1.0, 0.0)];
/// Each syllable's pitch, and the first three formants of its vowel, in hertz.
const SYLLABLES: [(f32, [f32; 3]); 5] = [
    (147.0, [730.0, 1090.0, 2440.0]),
    (165.0, [530.0, 1840.0, 2480.0]),
    (196.0, [300.0, 2290.0, 3010.0]),
    (165.0, [570.0, 840.0, 2410.0]),
    (131.0, [320.0, 870.0, 2240.0]),
];

pub fn make() -> Vec<f32> {
    let mut sound = vec![0.0; to_samples(SECONDS)];
    for (start_seconds, pitch, level_db) in PHRASES {
        let slots = sound[to_samples(start_seconds)..].chunks_mut(to_samples(SYLLABLE_SECONDS));
        for (samples, (pitch_hz, formants_hz)) in slots.zip(SYLLABLES) {
            sing(samples, pitch_hz * pitch, formants_hz, 0.1 * 10_f32.powf(level_db / 20.0));
        }
    }
    add_echo(&mut sound);
    add_noise(&mut sound);
    add_buzz(&mut sound);
    sound
}

/// Once the echo has died away.
pub fn pause_level_dbfs(samples: &[f32]) -> f32 {
    level_db(
        samples,
        PHRASES.map(|(start, ..)| start + PHRASE_SECONDS + 0.4..start + PHRASE_SECONDS + 0.65),
    )
}

/// What sounds just after the host's phrases, relative to them.
pub fn echo_db(samples: &[f32]) -> f32 {
    let starts = [PHRASES[0].0, PHRASES[3].0];
    level_db(
        samples,
        starts.map(|start| start + PHRASE_SECONDS + 0.02..start + PHRASE_SECONDS + 0.15),
    ) - level_db(samples, starts.map(|start| start..start + PHRASE_SECONDS))
}

/// The guest's last phrase, relative to the host's.
pub fn guest_level_db(samples: &[f32]) -> f32 {
    let [.., guest_db, host_db] = PHRASES
        .map(|(start, ..)| level_db(samples, std::iter::once(start..start + PHRASE_SECONDS)));
    guest_db - host_db
}

fn to_samples(seconds: f32) -> usize {
    (seconds * RATE_HZ as f32) as usize
}

fn level_db(samples: &[f32], stretches_seconds: impl IntoIterator<Item = Range<f32>>) -> f32 {
    let (sum, count) = stretches_seconds
        .into_iter()
        .flat_map(|stretch| &samples[to_samples(stretch.start)..to_samples(stretch.end)])
        .fold((0.0, 0.0), |(sum, count), &sample| (sum + f64::from(sample).powi(2), count + 1.0));
    10.0 * f64::log10(sum / count) as f32
}

/// Walls that throw the sound to and fro, each at its own distance.
fn add_echo(sound: &mut [f32]) {
    let dry = sound.to_vec();
    for (delay, sign) in [1117, 1361, 1493, 1733, 1949, 2179, 2393, 2687]
        .into_iter()
        .zip([1.0, -1.0].into_iter().cycle())
    {
        let kept = 1e-3_f32.powf(delay as f32 / to_samples(ECHO_DECAY_SECONDS) as f32);
        let mut in_flight = vec![0.0; delay];
        for (n, (sample, dry)) in sound.iter_mut().zip(&dry).enumerate() {
            let echo = &mut in_flight[n % delay];
            *sample += 0.25 * sign * *echo;
            *echo = kept * (*echo + dry);
        }
    }
}

fn add_noise(sound: &mut [f32]) {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut rumble, mut keystroke) = (0.0, 0.0);
    for sample in sound {
        let hiss = random.f32() + random.f32() + random.f32() - 1.5;
        rumble += 0.02 * (hiss - rumble);
        let is_struck = random.f32() < KEYSTROKES_PER_SECOND / RATE_HZ as f32;
        keystroke = if is_struck { 0.03 + 0.03 * random.f32() } else { 0.995 * keystroke + 1e-9 };
        *sample += (0.004 + keystroke) * hiss + 0.03 * rumble;
    }
}

fn add_buzz(sound: &mut [f32]) {
    let length = to_samples(BUZZ_HZ.recip());
    let harmonic =
        |k: f32, n: usize| 0.003 * (TAU * k * n as f32 / length as f32 + k * k).sin() / k.sqrt();
    let period: Vec<f32> =
        (0..length).map(|n| (1..=40_u8).map(|k| harmonic(k.into(), n)).sum()).collect();
    sound.iter_mut().zip(period.iter().cycle()).for_each(|(sample, buzz)| *sample += buzz);
}

/// Harmonics of a wavering pitch, each as loud as the vowel's resonances make it.
fn sing(samples: &mut [f32], pitch_hz: f32, formants_hz: [f32; 3], size: f32) {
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
        *sample = size * (PI * progress).sin() * harmonics;
    }
}
