//! Test signals and measurements.

use std::f64::consts::TAU;
use std::ops::Range;
use std::path::Path;

/// One vector of samples per channel.
pub type Audio = Vec<Vec<f32>>;

pub fn silence(channels: usize, length: usize) -> Audio {
    vec![vec![0.0; length]; channels]
}

/// White noise, different in every channel.
pub fn noise(channels: usize, length: usize, peak: f32, seed: u64) -> Audio {
    let mut random = fastrand::Rng::with_seed(seed);
    let channel = |_| (0..length).map(|_| peak * (2.0 * random.f32() - 1.0)).collect();
    (0..channels).map(channel).collect()
}

pub fn tone(channels: usize, length: usize, cycles_per_sample: f64, peak: f32) -> Audio {
    let sample = |n: usize| peak * (TAU * cycles_per_sample * n as f64).sin() as f32;
    vec![(0..length).map(sample).collect(); channels]
}

/// Swelling notes with overtones over hiss, which gives every effect something to do.
pub fn music(channels: usize, length: usize) -> Audio {
    let mut audio = noise(channels, length, 0.01, 7);
    for (index, channel) in audio.iter_mut().enumerate() {
        for (n, sample) in channel.iter_mut().enumerate() {
            let phase = TAU * n as f64 * (220.0 + 57.0 * index as f64) / 48_000.0;
            let swell = (n as f64 / 3000.0).sin().max(0.0).powi(2);
            let note: f64 = (1..12).map(|k| (phase * k as f64).sin() / k as f64).sum();
            *sample += (0.25 * swell * note) as f32;
        }
    }
    audio
}

pub fn slice(audio: &Audio, span: Range<usize>) -> Audio {
    audio.iter().map(|channel| channel[span.clone()].to_vec()).collect()
}

pub fn padded(audio: &Audio, extra: usize) -> Audio {
    audio.iter().map(|channel| [channel.clone(), vec![0.0; extra]].concat()).collect()
}

/// The largest magnitude, or infinity if any sample is not a number.
pub fn peak(audio: &Audio) -> f32 {
    let magnitudes =
        audio.iter().flatten().map(|x| if x.is_nan() { f32::INFINITY } else { x.abs() });
    magnitudes.fold(0.0, f32::max)
}

pub fn rms_db(samples: &[f32]) -> f64 {
    let energy: f64 = samples.iter().map(|&x| f64::from(x).powi(2)).sum();
    10.0 * (energy / samples.len() as f64).log10()
}

/// The largest difference between two signals, relative to the peak of `expected`.
pub fn difference_db(actual: &Audio, expected: &Audio) -> f32 {
    assert_eq!((actual.len(), actual[0].len()), (expected.len(), expected[0].len()));
    let subtract = |(a, b): (&Vec<f32>, &Vec<f32>)| a.iter().zip(b).map(|(a, b)| a - b).collect();
    let difference = actual.iter().zip(expected).map(subtract).collect();
    20.0 * (peak(&difference) / peak(expected)).log10()
}

pub fn write_wav(path: &Path, audio: &Audio, rate_hz: u32) {
    let spec = hound::WavSpec {
        channels: audio.len() as u16,
        sample_rate: rate_hz,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    for n in 0..audio[0].len() {
        audio.iter().for_each(|channel| writer.write_sample(channel[n]).unwrap());
    }
    writer.finalize().unwrap();
}

/// Reads a file of 32-bit floats, and its rate.
pub fn read_wav(path: &Path) -> (Audio, u32) {
    let mut reader = hound::WavReader::open(path).unwrap();
    let channels = usize::from(reader.spec().channels);
    let samples: Vec<f32> = reader.samples().map(Result::unwrap).collect();
    let channel = |first| samples.iter().skip(first).step_by(channels).copied().collect();
    ((0..channels).map(channel).collect(), reader.spec().sample_rate)
}
