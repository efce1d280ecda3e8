//! From sound to an array and back.

use std::process::{Command, Stdio};

use fustft::io::{AudioReader, SampleFormat};

use super::{Folder, fixture_audio};
use crate::support::*;

#[test]
fn every_transform_and_inverse_round_trips() {
    let input = [noise(3001, 1), noise(3001, 2)];
    let folder = Folder::with_audio(&input, 16_000);
    for (options, inverses) in [
        ("", &["", "--periodic", "--look-ahead 0", "--look-ahead 3"][..]),
        ("--type 1 --window hann --window-length 256 --hop 128", &["", "--periodic"]),
        (
            "--type 3 --window sine --window-length 64 --hop 23",
            &["", "--periodic", "--look-ahead 1"],
        ),
        ("--type 3 --mode voice --hop 100 --phase centered", &["", "--periodic"]),
        ("--type stft --mode low-latency", &["", "--periodic", "--look-ahead 0"]),
        ("--type stft --window-length 101 --phase signal-start", &[""]),
        ("--window-length 100 --zero-padding 55 --phase first-frame-start", &[""]),
        ("--half-bin-shift", &[""]),
    ] {
        folder.succeeds(&format!("analyze in.wav a.npy --force {options}"));
        for inverse in inverses {
            folder.succeeds(&format!("synthesize a.npy out.wav --force --format f64 {inverse}"));
            assert!(
                max_error(&folder.audio("out.wav").concat(), &input.concat()) < 1e-12,
                "{options} {inverse}"
            );
        }
    }
}

#[test]
fn tiny_files_and_rates_below_the_engines_round_trip() {
    for samples in [0, 1] {
        let folder = Folder::with_audio(&[noise(samples, 3)], 4000);
        folder.succeeds("analyze in.wav a.npy");
        for inverse in ["", "--periodic", "--look-ahead 2"] {
            folder.succeeds(&format!("synthesize a.npy out.wav --force {inverse}"));
            assert!(max_error(&folder.audio("out.wav")[0], &noise(samples, 3)) < 1e-7);
            let spec = AudioReader::open(folder.path("out.wav")).unwrap().spec();
            assert_eq!((spec.sample_rate_hz, spec.format), (4000, SampleFormat::F32));
        }
    }
}

#[test]
fn a_version_1_file_still_loads() {
    let folder = Folder::with_fixture();
    folder.succeeds("synthesize a.npy out.wav --format f64");
    assert!(max_error(&folder.audio("out.wav").concat(), &fixture_audio()) < 1e-14);
}

#[test]
fn settings_load_as_windows_editors_save_them() {
    let folder = Folder::with_fixture();
    let text = format!(
        "\u{feff}{}",
        String::from_utf8(folder.read("a.json")).unwrap().replace('\n', "\r\n")
    );
    for bytes in
        [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        folder.write("b.json", bytes);
        folder.succeeds("synthesize a.npy out.wav --settings b.json --force");
        assert!(max_error(&folder.audio("out.wav").concat(), &fixture_audio()) < 1e-7);
    }
}

#[test]
fn settings_load_as_scripts_write_their_numbers() {
    let folder = Folder::with_fixture();
    let text = String::from_utf8(folder.read("a.json")).unwrap();
    folder.write("a.json", text.replace("21,", "21.0,").replace("\"3\"", "3"));
    folder.succeeds("synthesize a.npy out.wav");
    assert!(max_error(&folder.audio("out.wav").concat(), &fixture_audio()) < 1e-7);
    folder.write("a.json", text.replace("21,", "21.5,"));
    folder.fails("synthesize a.npy other.wav", 1, "samples: invalid type");
}

#[test]
fn audio_comes_and_goes_through_pipes() {
    let folder = Folder::with_fixture();
    let mut source = folder.fustft("synthesize a.npy -").stdout(Stdio::piped()).spawn().unwrap();
    assert!(
        folder
            .fustft("analyze - b.npy")
            .stdin(source.stdout.take().unwrap())
            .status()
            .unwrap()
            .success()
    );
    assert!(source.wait().unwrap().success());
    folder.succeeds("synthesize b.npy out.wav");
    assert!(max_error(&folder.audio("out.wav").concat(), &fixture_audio()) < 1e-7);
}

#[test]
fn damaged_samples_and_clipping_get_a_warning() {
    let folder = Folder::with_audio(&[vec![0.5, f64::NAN, 2.0, f64::INFINITY]], 8000);
    assert!(
        String::from_utf8(folder.succeeds("analyze in.wav a.npy").stderr)
            .unwrap()
            .contains("2 damaged samples")
    );
    assert!(
        String::from_utf8(folder.succeeds("synthesize a.npy out.wav --format s24").stderr)
            .unwrap()
            .contains("clipped")
    );
    assert!(max_error(&folder.audio("out.wav")[0], &[0.5, 0.0, 1.0, 0.0]) < 1e-6);
}

#[test]
fn nothing_is_replaced_without_force_and_wrong_usage_is_named() {
    let folder = Folder::with_audio(&[noise(500, 4)], 8000);
    folder.write("a.json", "mine");
    folder.fails("analyze in.wav a.npy", 1, "a.json: it already exists");
    assert_eq!(folder.read("a.json"), b"mine");
    folder.fails("analyze a.npy in.wav --force", 2, "must end in .npy");
    folder.fails("analyze in.wav b.npy --window-length 101", 2, "multiple of 4");
    folder.fails(
        "analyze in.wav b.npy --type 2 --zero-padding 8",
        2,
        "--zero-padding needs --type stft",
    );
    folder.fails("analyze missing.wav b.npy", 1, "missing.wav");

    folder.succeeds("analyze in.wav b.npy --window-length 64 --hop 32");
    folder.fails("synthesize b.npy in.wav", 1, "already exists");
    folder.fails(
        "synthesize b.npy out.wav --look-ahead 2",
        2,
        "too large to invert while streaming",
    );
    folder.fails("synthesize b.npy out.wav --look-ahead 2 --periodic", 2, "cannot be used with");
    folder.succeeds("analyze in.wav c.npy --phase centered");
    folder.fails("synthesize c.npy out.wav --look-ahead 2", 2, "--phase");
    folder.write("edited.npy", folder.read("b.npy"));
    folder.fails("synthesize edited.npy out.wav", 1, "--settings");
}

/// Checks the array against NumPy's own FFT, then edits it and saves it in each of NumPy's layouts.
const NUMPY_SCRIPT: &str = r#"
import json
import numpy as np
X, s = np.load("a.npy"), json.load(open("a.json"))
L, H = s["window_length"], s["hop"]
x = np.pad(np.fromfile("in.raw", "<f8").reshape(2, -1), ((0, 0), (L - H, L)))
window = np.sin(np.pi * (np.arange(L) + 0.5) / L) ** 2
assert X.dtype == np.complex128 and X.shape == (2, -(-(s["samples"] + L - H) // H), L // 4 + 1)
for frame in range(X.shape[1]):
    expected = np.fft.rfft(x[:, frame * H :][:, :L] * window)[:, frame % 2 :: 2]
    assert np.abs(X[:, frame] - np.pad(expected, ((0, 0), (0, frame % 2)))).max() < 1e-12
hz = np.fft.rfftfreq(L, 1 / s["sample_rate_hz"])
assert np.allclose(s["frequencies_hz"], hz[::2]) and np.allclose(s["odd_frame_frequencies_hz"][:-1], hz[1::2])

X = -0.5 * X[::-1]
np.save("plain.npy", X)
np.save("single.npy", X.astype(np.complex64))
np.save("fortran.npy", np.asfortranarray(X))
np.save("swapped.npy", np.asfortranarray(X.astype(">c8")))
np.lib.format.write_array(open("version3.npy", "wb"), X, version=(3, 0))
np.save("magnitudes.npy", abs(X))
np.save("transposed.npy", X.T)
np.savez("archive.npz", X)
"#;

#[test]
#[ignore = "needs python3 with numpy"]
fn numpy_reads_our_arrays_and_we_read_its_own() {
    let input = [noise(300, 5), noise(300, 6)];
    let folder = Folder::with_audio(&input, 8000);
    folder.write("in.raw", input.concat().iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>());
    folder.succeeds("analyze in.wav a.npy --type 3 --window hann --window-length 32 --hop 8");
    assert!(
        Command::new("python3")
            .args(["-c", NUMPY_SCRIPT])
            .current_dir(folder.path(""))
            .status()
            .unwrap()
            .success()
    );

    let expected: Vec<f64> = input.iter().rev().flatten().map(|x| -0.5 * x).collect();
    for name in ["plain", "single", "fortran", "swapped", "version3"] {
        folder.succeeds(&format!("synthesize {name}.npy {name}.wav --settings a.json"));
        assert!(
            max_error(&folder.audio(&format!("{name}.wav")).concat(), &expected) < 1e-6,
            "{name}"
        );
    }
    folder.fails("synthesize magnitudes.npy out.wav --settings a.json", 1, "'<f8', not complex64");
    folder.fails(
        "synthesize transposed.npy out.wav --settings a.json",
        1,
        "(9, 41, 2), but its settings call for (2, 41, 9)",
    );
    folder.fails("synthesize archive.npz out.wav --settings a.json", 1, "numpy.save");
}
