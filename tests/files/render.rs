//! `fustft render` keeps the length, the timing and, when flat, the samples.

use std::io::Write;
use std::process::Stdio;

use fustft::io::SampleFormat;

use crate::support::*;

#[test]
fn flat_returns_the_same_integers() {
    for bits in [8, 16, 24, 32] {
        let input =
            wav(&format(INTEGER, 2, 44_100, bits), &random_bytes(20_001 * usize::from(bits) / 4));
        let folder = Folder::with("in.wav", &input);
        for options in ["", "--exact", "--mode low-latency"] {
            let messages =
                folder.run(&format!("render in.wav out.wav --preset flat --force {options}"));
            assert!(folder.read("out.wav") == input, "{bits} bits {options}");
            assert_eq!(messages.lines().count(), 1, "{messages}");
        }
    }
}

#[test]
fn every_length_comes_back_whole_and_aligned() {
    for frames in [0, 1, 63, 64, 65, 255, 256, 257, 4095, 4096, 4097, 8192 - 255] {
        let folder = Folder::with("in.wav", &noise_wav(frames));
        for options in ["", "--look-ahead 40", "--exact"] {
            folder.run(&format!(
                "render in.wav out.wav --force --preset flat --window-length 256 --hop 64 {options}"
            ));
            assert!(folder.read("out.wav") == noise_wav(frames), "{frames} frames {options}");
        }
    }
}

#[test]
fn the_block_size_changes_no_bit() {
    let folder = Folder::with("in.wav", &noise_wav(20_000));
    folder.write("side.wav", float_wav(44_100, &[noise(1, 0.5, 15_000)]));
    for format in ["s16", "f32"] {
        let effects = format!(
            "--denoise 12 --compress -30:4 --sidechain side.wav --freeze-at 0.3 --format {format}"
        );
        folder.run(&format!("render in.wav usual.wav --force {effects}"));
        for block in [1, 7, 480, 512, 5000, 100_000] {
            folder.run(&format!("render in.wav out.wav --force {effects} --block {block}"));
            assert!(folder.read("out.wav") == folder.read("usual.wav"), "{block} {format}");
        }
    }
}

#[test]
fn the_default_removes_noise() {
    let folder = Folder::with("in.wav", &float_wav(16_000, &[noise(1, 0.05, 48_000)]));
    assert_says(
        folder.run("render in.wav out.wav"),
        "3.00 s of mono at 16000 Hz as f32, with denoise (neural), in",
    );
    assert!(
        rms_db(&folder.decode("out.wav").channels[0])
            < rms_db(&folder.decode("in.wav").channels[0]) - 6.0
    );
    assert_eq!(folder.run("render in.wav quiet.wav --quiet"), "");
}

#[test]
fn the_format_follows_the_option_and_the_type_follows_the_extension() {
    let folder = Folder::with("in.mp3", &noise_wav(3000));
    for format in ["s16", "s24", "s32", "f32", "f64"] {
        folder.run(&format!("render in.mp3 {format}.WAV --preset flat --format {format}"));
        let output = folder.decode(format!("{format}.WAV"));
        assert_eq!(output.spec.format.to_string(), format);
        let tolerance = if format.starts_with('s') { 0.0 } else { 1e-6 };
        assert!(
            largest_difference(&output.interleaved(), &folder.decode("in.mp3").interleaved())
                <= tolerance
        );
    }
    folder.run("render f32.WAV out.flac");
    assert!(folder.read("out.flac").starts_with(b"fLaC"));
    assert_eq!(folder.decode("out.flac").spec.format, SampleFormat::S24);
}

#[test]
fn processed_or_shortened_samples_are_dithered() {
    let quiet = sine(1000.0, 0.4 / 32768.0, 48_000, 48_000);
    let folder = Folder::with("quiet.wav", &float_wav(48_000, std::slice::from_ref(&quiet)));
    let data: Vec<_> =
        quiet.iter().flat_map(|sample| ((sample * 32768e3) as i16).to_le_bytes()).collect();
    folder.write("loud.wav", wav(&format(INTEGER, 1, 48_000, 16), &data));
    for arguments in [
        "quiet.wav out.wav --format s16",
        "loud.wav out.wav --gain -30 --mix 100 --eq bell:1000:-30:4",
    ] {
        folder.run(&format!("render {arguments} --preset flat --force"));
        // Rounding alone would leave nothing of a tone below half a step.
        let dot = |other: &[f64]| other.iter().zip(&quiet).map(|(a, b)| a * b).sum::<f64>();
        let kept = dot(&folder.decode("out.wav").channels[0]) / dot(&quiet);
        assert!((kept - 1.0).abs() < 0.1, "{arguments}: {kept}");
    }
}

#[test]
fn clipping_is_counted_in_a_warning() {
    let mut samples = vec![0.1; 5000];
    samples[1000..1007].fill(0.9);
    let folder = Folder::with("in.wav", &float_wav(48_000, &[samples]));
    assert_says(
        folder.run("render in.wav s16.wav --preset flat --gain 6 --format s16"),
        "7 samples clipped",
    );
    assert_eq!(folder.decode("s16.wav").channels[0][1003], 32767.0 / 32768.0);
    assert!(!folder.run("render in.wav f32.wav --preset flat --gain 6").contains("clipped"));
    assert!(folder.decode("f32.wav").channels[0][1003] > 1.79);
}

#[test]
fn a_file_cut_short_is_rendered_with_a_warning() {
    let folder = Folder::with("in.wav", &noise_wav(1000)[..2044]);
    assert_says(folder.run("render in.wav out.wav"), "in.wav: the file is cut short");
    assert_eq!(folder.decode("out.wav").frames(), 500);
}

#[test]
fn pipes_carry_wav_of_unknown_length() {
    let data = random_bytes(3 * 30_001);
    let mut input = [wav(&format(INTEGER, 1, 48_000, 24), &[]), data.clone()].concat();
    input[40..44].fill(0xff);
    let mut child = Folder::new()
        .fustft("render - - --preset flat")
        .current_dir(".")
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let feeder = std::thread::spawn(move || stdin.write_all(&input).unwrap());
    let output = child.wait_with_output().unwrap();
    feeder.join().unwrap();
    assert!(
        output.status.success()
            && output.stdout.ends_with(&[b"data\xff\xff\xff\xff", &data[..]].concat())
    );
    assert_eq!(decode_piped(&output.stdout).unwrap().frames(), 30_001);
}

#[test]
fn wrong_usage_is_status_2_and_failed_work_is_status_1() {
    let folder = Folder::with("in.wav", &noise_wav(100));
    folder.write("slow.wav", wav(&format(INTEGER, 1, 1234, 16), &[0; 8]));
    let cases = [
        (2, "in.wav", "one input and one output"),
        (2, "in.wav a.wav b.wav", "--out-dir"),
        (2, "in.wav out.wma", ".wav or .flac"),
        (2, "in.wav out.flac --format f32", "cannot hold f32"),
        (2, "in.wav out.wav --block 0", "--block"),
        (2, "in.wav out.wav --freeze-at -1", "seconds"),
        (2, "in.wav out.wav --window-length 512 --hop 256", "hop"),
        (2, "in.wav out.wav --force --report ./in.wav", "would replace"),
        (2, "- out.wav --sidechain - --compress -30:4", "only once"),
        (1, "absent.wav out.wav", "absent.wav"),
        (1, "in.wav absent/out.wav", "absent/out.wav"),
        (1, "slow.wav out.wav", "1234"),
        (1, "in.wav out.wav --compress -30:4 --sidechain absent.wav", "absent.wav"),
    ];
    for (status, arguments, cause) in cases {
        assert_says(folder.expect(status, &format!("render {arguments}")), cause);
        assert_eq!(folder.names(), ["in.wav", "slow.wav"]);
    }
}
