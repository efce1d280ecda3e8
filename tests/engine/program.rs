//! `demo`, `info`, `completions` and the options that the subcommands share.

use std::path::Path;
use std::process::{Command, Output};

use fustft::io::AudioReader;
use serde_json::{Value, json};

use crate::signals::rms_db;

fn run(folder: &Path, words: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_fustft"))
        .current_dir(folder)
        .args(words.split_whitespace())
        .output()
        .unwrap()
}

fn info_in(folder: &Path, options: &str) -> Value {
    let output = run(folder, &format!("info --json {options}"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn info(options: &str) -> Value {
    info_in(Path::new("."), options)
}

#[test]
fn the_demo_cleans_its_clip_and_runs_twice() {
    let folder = tempfile::tempdir().unwrap();
    assert!(
        run(folder.path(), "demo").status.success() && run(folder.path(), "demo").status.success()
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 6);
    assert!(std::fs::read(folder.path().join("fustft-demo.png")).unwrap().starts_with(b"\x89PNG"));
    let [before, after] = ["before", "after"].map(|name| {
        let mut reader =
            AudioReader::open(folder.path().join(format!("fustft-demo-{name}.wav"))).unwrap();
        reader.read_to_end::<f32>().unwrap().remove(0)
    });
    let pause = before.len() - 20_000..;
    assert!(rms_db(&after[pause.clone()]) < rms_db(&before[pause]) - 12.0);
    assert!(rms_db(&after) > rms_db(&before) - 2.0);
}

#[test]
fn info_gives_the_geometry() {
    let info =
        info("--window-length 2048 --hop 300 --look-ahead 3 --type 1 --window sine --rate 44100");
    let values =
        ["latency_samples", "window_length", "hop", "bins"].map(|key| info[key].as_u64().unwrap());
    assert_eq!(values, [2047 + 3 * 1024, 2048, 300, 513]);
}

#[test]
fn only_what_is_named_is_on() {
    for (options, mode, effects) in [
        ("", "voice", json!(["denoise"])),
        ("--gain -6 --mix 50 --delta", "voice", json!(["denoise"])),
        ("--mode low-latency", "low-latency", json!(["denoise"])),
        ("--preset flat", "studio", json!([])),
        ("--denoise 12", "studio", json!(["denoise"])),
        ("--compress -30:4 --eq lowcut:80", "studio", json!(["eq", "compressor"])),
        ("--preset voice --gate -50", "voice", json!(["denoise", "gate"])),
        (
            "--preset music --set denoise.enabled=off --set tame.low_hz=300",
            "studio",
            json!(["tame"]),
        ),
    ] {
        let info = info(options);
        assert_eq!((&info["mode"], &info["effects"]), (&json!(mode), &effects), "{options}");
    }
}

#[test]
fn a_saved_preset_gives_the_same_settings_and_options_override_it() {
    let folder = tempfile::tempdir().unwrap();
    let options = "--compress -30:4 --attack 25 --eq bell:1000:-3.5:0.7 --eq highcut:9000:18 --mode voice --hop 192";
    let saved = info_in(folder.path(), &format!("{options} --save-preset mine.toml"));
    assert_eq!(saved["settings"]["compressor.attack_ms"], 25);
    assert_eq!(saved["settings"]["eq.band2.slope_db_per_octave"], 18);
    assert_eq!(info_in(folder.path(), "--preset mine.toml"), saved);
    assert_eq!(
        info_in(folder.path(), "--preset mine.toml --compress -20:2")["settings"]["compressor.ratio"],
        2
    );
    assert_eq!(run(folder.path(), "info --save-preset mine.toml").status.code(), Some(1));
    assert_eq!(info_in(folder.path(), "--preset mine.toml"), saved);
}

#[test]
fn wrong_usage_exits_with_2_and_says_why() {
    for (options, expected) in [
        ("--denoise -3", "0 to 60 dB"),
        ("--eq bell:1000", "bell:HZ:DB"),
        ("--eq bell:loud:3:1", "\"loud\" is not a number"),
        ("--compress -30:0.5", "1 to 100"),
        ("--set gate.nee_db=3", "gate.knee_db"),
        ("--attack 5", "nothing to act on"),
        ("--preset vocie", "voice, music, flat"),
        ("--window-length 1024 --hop 512", "--exact"),
        ("--rate 1000", "8000 to 384000"),
    ] {
        let output = run(Path::new("."), &format!("info {options}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && message.contains(expected),
            "{options}: {message}"
        );
    }
}

#[test]
fn completions_know_the_options() {
    assert!(
        String::from_utf8_lossy(&run(Path::new("."), "completions bash").stdout)
            .contains("--look-ahead")
    );
}

#[test]
fn no_side_file_replaces_another_file_of_the_run() {
    let folder = tempfile::tempdir().unwrap();
    assert!(run(folder.path(), "demo").status.success());
    std::fs::rename(folder.path().join("fustft-demo-before.wav"), folder.path().join("in.wav"))
        .unwrap();
    assert!(run(folder.path(), "learn in.wav noise.json --to 0.9").status.success());
    let contents =
        || ["in.wav", "noise.json"].map(|name| std::fs::read(folder.path().join(name)).unwrap());
    let before = contents();
    for options in [
        "--save-preset in.wav",
        "--save-preset out.wav",
        "--save-preset noise.json",
        "--report noise.json",
        "--save-preset -",
    ] {
        let output = run(
            folder.path(),
            &format!("render in.wav out.wav --force --profile noise.json {options}"),
        );
        assert_eq!(output.status.code(), Some(2), "{options}");
    }
    assert!(contents() == before && !folder.path().join("out.wav").exists());
}

#[test]
fn an_exact_inverse_that_amplifies_is_refused_or_reported() {
    let folder = tempfile::tempdir().unwrap();
    assert!(run(folder.path(), "demo").status.success());
    let render = |options| {
        let words = format!(
            "render fustft-demo-before.wav out.wav --force --format f32 --exact --denoise 20 {options}"
        );
        let output = run(folder.path(), &words);
        (output.status.code(), String::from_utf8_lossy(&output.stderr).contains("warning"))
    };
    assert_eq!(render("--type stft --hop 3072"), (Some(2), false));
    assert_eq!(render("--window kaiser:40 --hop 1536"), (Some(0), true));
    assert_eq!(render(""), (Some(0), false));
}
