//! Huge settings and extreme transforms end in a result or a refusal, in little memory.

use fustft::{LoadError, NoiseProfile, Preset};

use crate::allocations::peak_bytes;
use crate::support::*;

/// Runs the program with so many megabytes of data at most.
fn within_mb(folder: &Folder, megabytes: usize, status: i32, arguments: &str) -> String {
    let mut command = folder.program("sh", "-c");
    command.arg(format!("ulimit -d {}; exec \"$0\" {arguments}", megabytes << 10));
    stderr(&ends_with(status, command.arg(env!("CARGO_BIN_EXE_fustft"))))
}

#[test]
fn huge_settings_are_refused_before_they_are_parsed() {
    let texts = [
        format!("values = [{}]", "0,".repeat(3 << 20)),
        format!("[profile]\ndensity_db = [[{}]]", "0,".repeat(3 << 20)),
        format!("[profile]\ndensity_db = {}", "[".repeat(6 << 20)),
        format!("density_db = [{}", "\n".repeat(6 << 20)),
        "[a]\n".repeat(1 << 20),
    ];
    for text in texts {
        let held_bytes = peak_bytes(|| {
            assert!(matches!(Preset::from_toml(&text), Err(LoadError::TooLarge)));
            assert!(matches!(NoiseProfile::from_json(&text), Err(LoadError::TooLarge)));
        });
        assert!(held_bytes < 1 << 20, "{held_bytes}");
    }
}

#[test]
fn the_largest_profile_that_can_be_learned_still_loads() {
    let channel = format!("[{}]", ["-101.12345"; 32_769].join(","));
    let channels = vec![channel; 64].join(",");
    let text =
        format!(r#"{{"format_version":1,"first_hz":0,"step_hz":0.7,"density_db":[{channels}]}}"#);
    assert_eq!(NoiseProfile::from_json(text).unwrap().channels(), 64);
}

#[test]
fn a_transform_that_would_take_too_long_or_too_much_is_refused() {
    let folder = Folder::with("in.wav", &noise_wav(48_000));
    let extreme = "--window-length 65536 --hop 1";
    for job in [
        "render in.wav a.wav",
        "learn in.wav a.json",
        "analyze in.wav a.npy",
        "spectrogram in.wav a.png",
    ] {
        folder.fails(&format!("{job} {extreme}"), 2, "a hop of 64 or more");
    }
    folder.fails(
        "render in.wav a.wav --window-length 65536 --hop 256 --look-ahead 64",
        2,
        "less look-ahead",
    );
    folder.fails("spectrogram in.wav a.png --window-length 65536 --method direct", 2, "chirp-z");

    folder.write("short.wav", noise_wav(10));
    folder.run("analyze short.wav a.npy --window-length 1200 --hop 1");
    folder.write("wide.wav", wav(&format(INTEGER, 64, 48_000, 16), &random_bytes(128 * 100)));
    assert_says(
        within_mb(&folder, 128, 1, "render wide.wav a.wav --window-length 65536"),
        "MB of memory",
    );
}

#[test]
fn an_excerpt_takes_no_memory_for_the_rest_of_the_file() {
    // Half an hour, which would be 58 MB as floats.
    let folder =
        Folder::with("in.wav", &wav(&format(INTEGER, 1, 8000, 8), &random_bytes(8000 * 1800)));
    within_mb(&folder, 48, 0, "spectrogram in.wav a.png --from 29:00 --to 29:02");
    within_mb(&folder, 48, 0, "learn in.wav a.json --from 29:00 --to 29:02");
    assert_says(within_mb(&folder, 48, 1, "spectrogram in.wav b.png"), "too long to hold");
}

#[test]
fn a_preset_with_a_long_profile_loads_whole_in_a_few_times_its_size() {
    let channel = |index: usize| format!("[{}]", vec![format!("-{index}.25"); 32_769].join(","));
    let channels = (10..26).map(channel).collect::<Vec<_>>().join(",");
    let json =
        format!(r#"{{"format_version":1,"first_hz":0,"step_hz":0.7,"density_db":[{channels}]}}"#);
    let mut preset = fustft::FactoryPreset::Music.preset();
    preset.profile = Some(NoiseProfile::from_json(json).unwrap());
    let text = preset.to_toml();
    let held_bytes = peak_bytes(|| assert!(Preset::from_toml(&text).unwrap() == preset));
    assert!(held_bytes < 4 * text.len(), "{held_bytes}");
}
