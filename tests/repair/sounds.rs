//! A synthetic voice at any rate, the faults that befall it, and ways to run an engine.

use std::f64::consts::{PI, TAU};

use fustft::recording::Recording;
use fustft::{Control, Engine, Mode, Preset, Readings};

use crate::signals::{at_level, in_hiss, noise, scaled, sum};

pub const SWITCHES: [Control; 5] = [
    Control::DeclipEnabled,
    Control::DeclickEnabled,
    Control::DehumEnabled,
    Control::DepopEnabled,
    Control::LevelEnabled,
];

pub fn preset_with(switches: &[Control]) -> Preset {
    let mut preset = Preset::default();
    preset.transform = Mode::Voice.into();
    switches.iter().for_each(|&switch| preset.settings.switch(switch, true));
    preset
}

pub fn render(preset: &Preset, rate_hz: f64, input: &[f32]) -> (Vec<f32>, Readings) {
    let (mut engine, mut clip) = (Engine::new(preset, rate_hz, 1).unwrap(), [input.to_vec()]);
    engine.process_clip(&mut clip);
    let [output] = clip;
    (output, engine.readings())
}

/// The rate of the tests on whole recordings, which are long.
pub const LOW_HZ: f64 = 16_000.0;

pub fn during(from_s: f64, to_s: f64) -> std::ops::Range<usize> {
    (from_s * LOW_HZ) as usize..(to_s * LOW_HZ) as usize
}

/// As a whole recording, in blocks of this length.
pub fn finished(preset: &Preset, input: &[Vec<f32>], frames: usize) -> Vec<Vec<f32>> {
    let mut recording = Recording::builder(preset, LOW_HZ, input.len()).build().unwrap();
    recording.preview(input);
    let block = |start| {
        input
            .iter()
            .map(|it: &Vec<f32>| &it[start..it.len().min(start + frames)])
            .collect::<Vec<_>>()
    };
    let mut parts: Vec<_> =
        (0..input[0].len()).step_by(frames).map(|start| recording.push(&block(start))).collect();
    parts.push(recording.finish().0);
    (0..input.len())
        .map(|channel| parts.iter().flat_map(|it| it[channel].clone()).collect())
        .collect()
}

/// Two people speak for 2.8 s in turn, twice, and then at once. Each reaches the other's microphone 12 dB weaker,
/// 4 ms later and with two echoes, and the second's gain is 9 dB lower. Gives the microphones, and each owner's part.
pub fn table() -> [Vec<Vec<f32>>; 2] {
    let own = [(110.0, 0), (205.0, 1)].map(|(pitch_hz, first)| {
        let turn =
            [voice(LOW_HZ, pitch_hz, 2.8, -22.0), vec![0.0; during(0.0, 0.2).len()]].concat();
        (0..5)
            .flat_map(|index| scaled(&turn, f64::from(index == 4 || index % 2 == first)))
            .collect::<Vec<_>>()
    });
    let gains = [1.0, 0.355];
    let heard = [0, 1].map(|index| {
        let across = |n: usize, (lag, size): (usize, f32)| {
            n.checked_sub(lag).map_or(0.0, |n| size * own[1 - index][n])
        };
        let bleed = (0..own[0].len())
            .map(|n| [(64, 0.22), (171, -0.1), (333, 0.07)].map(|it| across(n, it)).iter().sum());
        let hiss = noise(index as u64, -72.0, own[0].len());
        scaled(&sum(&sum(&own[index], &bleed.collect::<Vec<_>>()), &hiss), gains[index])
    });
    [heard.to_vec(), vec![scaled(&own[0], gains[0]), scaled(&own[1], gains[1])]]
}

pub fn repaired(switch: Control, rate_hz: f64, input: &[f32]) -> (Vec<f32>, Readings) {
    render(&preset_with(&[switch]), rate_hz, input)
}

/// Syllables of 0.3 s, one in every 0.4 s: pulses of a gliding pitch and a little breath, through three formants.
pub fn voice(rate_hz: f64, pitch_hz: f64, seconds: f64, dbfs: f64) -> Vec<f32> {
    const VOWELS_HZ: [[f64; 3]; 3] =
        [[730.0, 1090.0, 2440.0], [530.0, 1840.0, 2480.0], [400.0, 840.0, 2410.0]];
    let (mut phase, mut states, mut random) = (0.0_f64, [[0.0; 2]; 3], fastrand::Rng::with_seed(1));
    let radius = (-PI * 110.0 / rate_hz).exp();
    let sample = |n: usize| {
        let time = n as f64 / rate_hz;
        phase += pitch_hz * (1.0 + 0.12 * (TAU * 0.9 * time).sin()) / rate_hz;
        let pulse = phase.floor();
        phase -= pulse;
        let envelope = (PI * (time % 0.4 / 0.3).min(1.0)).sin().sqrt();
        let source = envelope * (pulse + (random.f64() - 0.5) * 3.0 / rate_hz.sqrt());
        let formants =
            states.iter_mut().zip(VOWELS_HZ[(time / 0.4) as usize % 3]).zip([1.0, 0.4, 0.15]);
        let ring = |((state, hz), size): ((&mut [f64; 2], f64), f64)| {
            let angle = TAU * hz / rate_hz;
            *state = [
                source * angle.sin() + 2.0 * radius * angle.cos() * state[0]
                    - radius * radius * state[1],
                state[0],
            ];
            size * state[0]
        };
        formants.map(ring).sum::<f64>() as f32
    };
    let dry: Vec<_> = (0..(seconds * rate_hz) as usize).map(sample).collect();
    in_hiss(&at_level(&dry, dbfs), -75.0)
}

/// Twelve harmonics of a frequency that strays by a share.
pub fn buzz(rate_hz: f64, hz: f64, stray: f64, length: usize) -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |n: usize| {
        phase += TAU * hz * (1.0 + stray * (n as f64 / rate_hz).sin()) / rate_hz;
        (1..=12).map(f64::from).map(|k| 0.01 * (k * phase + k * k).sin() / k.sqrt()).sum::<f64>()
            as f32
    };
    (0..length).map(sample).collect()
}

/// Cut off at the level that this share of the samples exceeds.
pub fn clipped(sound: &[f32], share: f64) -> Vec<f32> {
    let mut sizes: Vec<_> = sound.iter().map(|sample| sample.abs()).collect();
    let level = *sizes
        .select_nth_unstable_by(((1.0 - share) * sound.len() as f64) as usize, f32::total_cmp)
        .1;
    sound.iter().map(|sample| sample.clamp(-level, level)).collect()
}

/// One event of this shape against time, at `first_s` and then at each interval.
pub fn events(
    rate_hz: f64,
    length: usize,
    first_s: f64,
    interval_s: f64,
    shape: impl Fn(f64) -> f64,
) -> Vec<f32> {
    let (first, interval) = ((first_s * rate_hz) as usize, (interval_s * rate_hz) as usize);
    (0..length)
        .map(|n| {
            n.checked_sub(first).map_or(0.0, |n| shape((n % interval) as f64 / rate_hz) as f32)
        })
        .collect()
}

pub fn crackle(time_s: f64) -> f64 {
    if time_s < 0.0003 { 0.4 * (-time_s / 0.0001).exp() } else { 0.0 }
}

pub fn thump(time_s: f64) -> f64 {
    if time_s < 0.2 {
        0.6 * (TAU * 60.0 * time_s).sin() * time_s / 0.012 * (1.0 - time_s / 0.012).exp()
    } else {
        0.0
    }
}

/// A voice with every fault.
pub fn ruined(rate_hz: f64, seconds: f64) -> Vec<f32> {
    let words = voice(rate_hz, 130.0, seconds, -26.0);
    let length = words.len();
    let sound = clipped(&sum(&words, &buzz(rate_hz, 50.0, 0.0, length)), 0.02);
    let crackling = sum(&sound, &events(rate_hz, length, 0.03, 0.11, crackle));
    sum(&crackling, &events(rate_hz, length, 0.7, 2.0, thump))
}

pub fn mono(preset: &Preset, input: &[f32]) -> Vec<f32> {
    finished(preset, &[input.to_vec()], 5000).remove(0)
}
