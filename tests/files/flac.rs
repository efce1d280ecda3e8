//! FLAC output holds any samples, in bounded space.

use fustft::io::{AudioSpec, SampleFormat, WriterOptions};

use crate::allocations::peak_bytes;
use crate::support::*;

/// Runs of silence, noise, square waves, spikes and tones, at any level, each ending abruptly.
fn hard_samples(random: &mut fastrand::Rng, frames: usize, bits: u32) -> Vec<f64> {
    let full_scale = f64::from(1 << (bits - 1));
    let mut samples = Vec::new();
    while samples.len() < frames {
        let level = if random.bool() { 1.0 } else { 0.5f64.powi(random.i32(0..24)) };
        let (kind, period) = (random.u8(0..6), random.usize(2..300));
        for n in 0..random.usize(1..=frames) {
            let sample = match kind {
                0 => 0.0,
                1 => 2.0 * random.f64() - 1.0,
                2 => f64::from(n % period < period / 2) * 2.0 - 1.0,
                3 => f64::from(n % period == 0),
                4 => (n as f64 / period as f64).sin(),
                _ => (n * n) as f64 / 100.0 % 1.0,
            };
            samples.push((level * sample * full_scale).round().min(full_scale - 1.0) / full_scale);
        }
    }
    samples.truncate(frames);
    samples
}

fn write_case(folder: &Folder, seed: u64) -> (AudioSpec, Vec<Vec<f64>>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let format = random.choice([SampleFormat::U8, SampleFormat::S16, SampleFormat::S24]).unwrap();
    let rate_hz = random.choice([8000, 44_100, 95_999, 192_000, 352_800]).unwrap();
    let spec = AudioSpec::new(rate_hz, random.choice([1, 2, 2, 5]).unwrap(), format);
    let last_block = if random.bool() { random.usize(1..=17) } else { random.usize(1..4096) };
    let frames = 4096 * random.usize(0..3) + last_block;
    let channels: Vec<_> =
        (0..spec.channels).map(|_| hard_samples(&mut random, frames, format.bits())).collect();
    let held_bytes = peak_bytes(|| {
        let options = WriterOptions::new(spec).dither(false);
        let mut writer = options.create(folder.path(format!("{seed}.flac"))).unwrap();
        writer.write(&channels).unwrap();
        writer.finish().unwrap();
    });
    assert!(held_bytes < 8 << 20, "seed {seed}: {held_bytes} bytes were allocated");
    (spec, channels)
}

#[test]
fn any_samples_come_back_the_same_and_take_no_more_room_than_in_wav() {
    let folder = Folder::new();
    for seed in 0..400 {
        let (spec, channels) = write_case(&folder, seed);
        let file = folder.read(format!("{seed}.flac"));
        let plain_bytes = channels.len() * channels[0].len() * spec.format.bits() as usize / 8;
        // A side channel has one bit more.
        assert!(file.len() <= plain_bytes * 17 / 16 + 200, "seed {seed}: {} bytes", file.len());
        let decoded = decode(&file).unwrap();
        assert!(decoded.channels == channels && decoded.warnings.is_empty(), "seed {seed}");
        assert_eq!(decoded.spec.sample_rate_hz, spec.sample_rate_hz);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_reads_the_same_samples_and_makes_no_much_smaller_file() {
    let folder = Folder::new();
    let cases: Vec<_> = (0..60).map(|seed| write_case(&folder, seed).1).collect();
    let inputs = (0..cases.len()).map(|n| format!("-err_detect crccheck -i {n}.flac"));
    let outputs = (0..cases.len()).map(|n| format!("-map {n} -f f64le {n}.raw"));
    folder.ffmpeg(&inputs.chain(outputs).collect::<Vec<_>>().join(" "));
    for (seed, channels) in cases.iter().enumerate() {
        let expected = (0..channels[0].len()).flat_map(|n| channels.iter().map(move |c| c[n]));
        assert!(floats(&folder.read(format!("{seed}.raw"))).into_iter().eq(expected), "{seed}");
    }

    let hit = |(n, sample): (usize, f64)| sample * (-((n % 9000) as f64) / 2000.0).exp();
    let drums =
        [1, 2].map(|seed| noise(seed, 0.9, 90_000).into_iter().enumerate().map(hit).collect());
    folder.write("in.wav", float_wav(48_000, &drums));
    folder.run("render in.wav ours.flac --preset flat");
    folder.ffmpeg("-i ours.flac -metadata_header_padding 0 theirs.flac");
    assert!(folder.read("ours.flac").len() * 100 < folder.read("theirs.flac").len() * 103);
}
