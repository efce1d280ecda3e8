//! What the writer puts in a file.

use std::io::Read;

use fustft::io::{AudioReader, AudioSpec, SampleFormat, WriterOptions};

use crate::allocations::peak_bytes;
use crate::support::*;

fn options(channels: usize, format: SampleFormat) -> WriterOptions {
    WriterOptions::new(AudioSpec::new(48_000, channels, format))
}

/// The file, and the number of samples that clipped.
fn written(options: WriterOptions, name: &str, channels: &[Vec<f64>]) -> (Vec<u8>, u64) {
    let folder = Folder::new();
    let mut writer = options.create(folder.path(name)).unwrap();
    writer.write(channels).unwrap();
    let summary = writer.finish().unwrap();
    assert_eq!(summary.frames, channels[0].len() as u64);
    (folder.read(name), summary.clipped_samples)
}

#[test]
fn an_odd_count_of_24_bit_samples_is_padded() {
    let (file, _) =
        written(options(1, SampleFormat::S24), "a.wav", &[vec![0.5, -1.0, 1.0 / 8_388_608.0]]);
    assert_eq!(body_of(&file, b"data"), [0, 0, 0x40, 0, 0, 0x80, 1, 0, 0]);
    assert_eq!(body_of(&file, b"fmt "), format(INTEGER, 1, 48_000, 24));
    assert_eq!(file.len() % 2, 0);
}

#[test]
fn integers_saturate_and_are_counted_while_floats_keep_their_overs() {
    let loud = vec![2.0, -1.5, 1.0, -1.0, 0.25, f64::NAN, f64::INFINITY];
    for format in [SampleFormat::U8, SampleFormat::S16, SampleFormat::S24, SampleFormat::S32] {
        let (file, clipped) =
            written(options(1, format).dither(false), "a.wav", std::slice::from_ref(&loud));
        let highest = 1.0 - 0.5f64.powi(format.bits() as i32 - 1);
        assert_eq!(
            decode(&file).unwrap().channels[0],
            [highest, -1.0, highest, -1.0, 0.25, 0.0, highest]
        );
        assert_eq!(clipped, 3);
    }
    for format in [SampleFormat::F32, SampleFormat::F64] {
        let (file, clipped) = written(options(1, format), "a.wav", &[loud[..5].to_vec()]);
        assert_eq!((decode(&file).unwrap().channels[0].as_slice(), clipped), (&loud[..5], 0));
    }
}

/// Triangular dither makes the error's mean 0 and its variance 1/4, whatever the signal.
#[test]
fn dither_is_triangular_white_and_independent_between_channels() {
    const FRAMES: usize = 100_000;
    let mean = |values: &mut dyn Iterator<Item = f64>| values.sum::<f64>() / FRAMES as f64;
    for steps in [100.0, 0.25, -7.5] {
        let level = vec![steps / 32768.0; FRAMES];
        let (file, _) = written(options(2, SampleFormat::S16), "a.wav", &[level.clone(), level]);
        let errors: Vec<_> =
            decode(&file).unwrap().interleaved().iter().map(|x| x * 32768.0 - steps).collect();
        assert!(mean(&mut errors.iter().step_by(2).copied()).abs() < 0.01);
        for lag in 0..20 {
            let correlation =
                mean(&mut errors.iter().zip(&errors[lag..]).step_by(2).map(|(a, b)| a * b));
            assert!(
                (correlation - if lag == 0 { 0.25 } else { 0.0 }).abs() < 0.005,
                "{steps} {lag} {correlation}"
            );
        }
    }
}

#[test]
fn digital_silence_is_not_dithered() {
    let (file, _) = written(options(1, SampleFormat::S16), "a.wav", &[vec![0.0; 1000]]);
    assert_eq!(body_of(&file, b"data"), [0; 2000]);
}

#[test]
fn flac_returns_the_samples_at_any_length_depth_and_rate() {
    let cases = [
        (1, 8000, 1),
        (2, 44_100, 15),
        (2, 48_000, 4096),
        (6, 96_000, 4097),
        (8, 192_000, 9000),
        (1, 48_000, 0),
    ];
    for (channels, rate_hz, frames) in cases {
        for format in [SampleFormat::U8, SampleFormat::S16, SampleFormat::S24] {
            let audio: Vec<_> = (0..channels).map(|seed| noise(seed as u64, 1.0, frames)).collect();
            let options = WriterOptions::new(AudioSpec::new(rate_hz, channels, format));
            let flac = decode(&written(options.clone(), "a.flac", &audio).0).unwrap();
            assert_eq!(
                flac.channels,
                decode(&written(options, "a.wav", &audio).0).unwrap().channels
            );
            assert_eq!(
                (flac.spec.sample_rate_hz, flac.spec.format, flac.warnings),
                (rate_hz, format, vec![])
            );
        }
    }
}

#[test]
fn what_cannot_be_written_is_refused_before_a_file_is_made() {
    let folder = Folder::new();
    assert_says(
        options(9, SampleFormat::S16).create(folder.path("a.flac")).err().unwrap(),
        "up to 8 channels",
    );
    assert_says(
        options(1, SampleFormat::S16).create_in_place(folder.path("a.mp3")).err().unwrap(),
        ".wav or .flac",
    );
    assert_eq!(folder.names(), [""; 0]);
}

#[test]
fn a_recording_in_place_plays_though_it_is_never_finished() {
    let folder = Folder::new();
    let mut writer = options(1, SampleFormat::F32).create_in_place(folder.path("a.wav")).unwrap();
    writer.write(&[[0.5f32, -0.25]]).unwrap();
    assert_eq!(folder.decode("a.wav").channels, [[0.5, -0.25]]);
    assert_says(
        options(1, SampleFormat::F32).create_in_place(folder.path("a.wav")).err().unwrap(),
        "exists",
    );
    writer.finish().unwrap();
    assert_eq!(body_of(&folder.read("a.wav"), b"data").len(), 8);
}

#[test]
fn memory_does_not_grow_with_length() {
    let copy = |seconds: usize, name: &str| {
        let folder = Folder::new();
        let header = std::io::Cursor::new(wav(&format(INTEGER, 2, 8000, 16), &[]));
        let pipe = header.chain(std::io::repeat(1).take(32_000 * seconds as u64));
        peak_bytes(|| {
            let mut reader = AudioReader::from_stream(pipe).unwrap();
            let mut writer = WriterOptions::like(&reader).create(folder.path(name)).unwrap();
            let mut buffer = [[0f32; 1000]; 2];
            while reader.read(&mut buffer).unwrap() > 0 {
                writer.write(&buffer).unwrap();
            }
            assert_eq!(writer.finish().unwrap().frames, 8000 * seconds as u64);
        })
    };
    for name in ["a.wav", "a.flac"] {
        let (short, long) = (copy(10, name), copy(100, name));
        assert!(long < short + 10_000 && long < 2 << 20, "{name}: {short} then {long} bytes");
    }
}

#[test]
#[ignore = "needs 4.4 GB of disk"]
fn large_output_becomes_rf64() {
    const BLOCK: usize = 1 << 20;
    let folder = Folder::new();
    let mut writer = options(1, SampleFormat::F64).create(folder.path("a.wav")).unwrap();
    (0..513).for_each(|block| writer.write(&[vec![f64::from(block); BLOCK]]).unwrap());
    writer.finish().unwrap();

    let mut head = [0; 44];
    std::fs::File::open(folder.path("a.wav")).unwrap().read_exact(&mut head).unwrap();
    let (length, frames) = (folder.path("a.wav").metadata().unwrap().len(), 513 * BLOCK as u64);
    assert_eq!(&head[..20], b"RF64\xff\xff\xff\xffWAVEds64\x1c\0\0\0");
    assert_eq!(head[20..], [length - 8, 8 * frames, frames].map(u64::to_le_bytes).concat());

    let mut reader = AudioReader::open(folder.path("a.wav")).unwrap();
    let mut buffer = [vec![0f32; BLOCK]];
    for block in 0..513 {
        assert_eq!(
            (reader.read(&mut buffer).unwrap(), buffer[0][BLOCK - 1]),
            (BLOCK, block as f32)
        );
    }
    assert_eq!((reader.read(&mut buffer).unwrap(), reader.warnings()), (0, &[][..]));
}
