//! `demo`, `info`, `completions` and the options that the subcommands share.

use fustft::io::AudioReader;
use serde_json::{Value, json};

use crate::common::Folder;
use crate::signals::rms_db;

fn info_in(folder: &Folder, options: &str) -> Value {
    serde_json::from_slice(&folder.succeeds(&format!("info --json {options}")).stdout).unwrap()
}

fn info(options: &str) -> Value {
    info_in(&Folder::new(), options)
}

#[test]
fn the_demo_cleans_its_clip_and_runs_twice() {
    let folder = Folder::new();
    folder.run("demo");
    folder.run("demo");
    assert_eq!(folder.names().len(), 6);
    assert!(std::fs::read(folder.path("fustft-demo.png")).unwrap().starts_with(b"\x89PNG"));
    let [before, after] = ["before", "after"].map(|name| {
        let mut reader = AudioReader::open(folder.path(format!("fustft-demo-{name}.wav"))).unwrap();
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
    let folder = Folder::new();
    let options = "--compress -30:4 --attack 25 --eq bell:1000:-3.5:0.7 --eq highcut:9000:18 --mode voice --hop 192";
    let saved = info_in(&folder, &format!("{options} --save-preset mine.toml"));
    assert_eq!(saved["settings"]["compressor.attack_ms"], 25);
    assert_eq!(saved["settings"]["eq.band2.slope_db_per_octave"], 18);
    assert_eq!(info_in(&folder, "--preset mine.toml"), saved);
    assert_eq!(
        info_in(&folder, "--preset mine.toml --compress -20:2")["settings"]["compressor.ratio"],
        2
    );
    folder.expect(1, "info --save-preset mine.toml");
    assert_eq!(info_in(&folder, "--preset mine.toml"), saved);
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
        let output = Folder::new().fustft(&format!("info {options}")).output().unwrap();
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
        String::from_utf8_lossy(&Folder::new().succeeds("completions bash").stdout)
            .contains("--look-ahead")
    );
}

#[test]
fn no_side_file_replaces_another_file_of_the_run() {
    let folder = Folder::new();
    folder.run("demo");
    std::fs::rename(folder.path("fustft-demo-before.wav"), folder.path("in.wav")).unwrap();
    folder.run("learn in.wav noise.json --to 0.9");
    let contents =
        || ["in.wav", "noise.json"].map(|name| std::fs::read(folder.path(name)).unwrap());
    let before = contents();
    for options in [
        "--save-preset in.wav",
        "--save-preset out.wav",
        "--save-preset noise.json",
        "--report noise.json",
        "--save-preset -",
    ] {
        let output = folder
            .fustft(&format!("render in.wav out.wav --force --profile noise.json {options}"))
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2), "{options}");
    }
    assert!(contents() == before && !folder.path("out.wav").exists());
}

#[test]
fn an_exact_inverse_that_amplifies_is_refused_or_reported() {
    let folder = Folder::new();
    folder.run("demo");
    let render = |options| {
        let words = format!(
            "render fustft-demo-before.wav out.wav --force --format f32 --exact --denoise 20 {options}"
        );
        let output = folder.fustft(&words).output().unwrap();
        (output.status.code(), String::from_utf8_lossy(&output.stderr).contains("peaks at"))
    };
    assert_eq!(render("--type stft --hop 3072"), (Some(2), false));
    assert_eq!(render("--window kaiser:40 --hop 1536"), (Some(0), true));
    assert_eq!(render(""), (Some(0), false));
}
