//! The CLAP against the `fustft` program.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::json;

use crate::support::signal::{self, Audio, difference_db};
use crate::support::{Host, Layout, paths};
use crate::{BUSY, MODES, RATE_HZ, state};

pub fn run_program(folder: &Path, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) {
    let result =
        Command::new(paths::program()).current_dir(folder).args(arguments).output().unwrap();
    assert!(result.status.success(), "{}", String::from_utf8_lossy(&result.stderr));
}

/// Renders `input`, which is left in the folder as in.wav, with the options and [`BUSY`].
pub fn render(folder: &Path, input: &Audio, rate_hz: f64, options: &str) -> Audio {
    signal::write_wav(&folder.join("in.wav"), input, rate_hz as u32);
    let settings: String = BUSY.iter().map(|(id, value)| format!(" --set {id}={value}")).collect();
    run_program(
        folder,
        format!("render in.wav out.wav --force {options}{settings}").split_whitespace(),
    );
    let (output, _) = signal::read_wav(&folder.join("out.wav"));
    assert!(difference_db(&output, input) > -20.0, "the effects must do something");
    output
}

fn assert_equal(plugin: &Audio, program: &Audio, case: &str) {
    let difference_db = difference_db(plugin, program);
    println!("{case}: {difference_db:.1} dB");
    assert!(difference_db < -100.0, "{case}: {difference_db} dB");
}

#[test]
#[ignore = "needs the fustft program"]
fn with_effects_on_it_equals_render_in_every_mode() {
    let folder = tempfile::tempdir().unwrap();
    for (layout, rate_hz) in
        [(Layout::Mono, 44_100.0), (Layout::Stereo, 48_000.0), (Layout::Stereo, 192_000.0)]
    {
        let input = signal::music(layout.channels(), 48_000);
        for mode in MODES {
            let mut host =
                Host::start(layout, rate_hz, &[BUSY, &[("transform.mode", mode)]].concat());
            let expected = render(folder.path(), &input, rate_hz, &format!("--mode {mode}"));
            assert_equal(
                &host.bounce(&input, None),
                &expected,
                &format!("{mode}, {layout:?}, {rate_hz} Hz"),
            );
        }
    }
}

#[test]
#[ignore = "needs the fustft program"]
fn with_advanced_settings_it_equals_render() {
    let (folder, input) = (tempfile::tempdir().unwrap(), signal::music(2, 24_000));
    let ids = ["type", "window", "kaiser_beta", "window_length", "overlap", "look_ahead"]
        .map(|id| format!("transform.{id}"));
    for (options, values) in [
        ("--type stft --window sine --hop 1536", ["STFT", "sine", "14", "Auto", "2", "Auto"]),
        (
            "--type 1 --window hann --window-length 1000",
            ["Type I", "hann", "14", "1000", "Auto", "Auto"],
        ),
        (
            "--type 3 --window kaiser:8.6 --window-length 2048 --hop 300 --look-ahead 3",
            ["Type III", "kaiser", "8.6", "2048", "6.8267", "3"],
        ),
    ] {
        let settings: Vec<_> =
            ids.iter().map(String::as_str).zip(values).chain(BUSY.iter().copied()).collect();
        let output = Host::start(Layout::Stereo, RATE_HZ, &settings).bounce(&input, None);
        assert_equal(&output, &render(folder.path(), &input, RATE_HZ, options), options);
    }
}

#[test]
#[ignore = "needs the fustft program"]
fn with_a_sidechain_and_the_programs_profile_it_equals_render() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, input) = (folder.path(), signal::music(2, 48_000));
    let key = signal::noise(2, 48_000, 0.9, 6);
    signal::write_wav(&folder.join("key.wav"), &key, 48_000);
    signal::write_wav(&folder.join("noise.wav"), &signal::noise(2, 44_100, 0.02, 8), 44_100);
    run_program(folder, ["learn", "noise.wav", "noise.json"]);
    let expected = render(folder, &input, RATE_HZ, "--sidechain key.wav --profile noise.json");

    let keyed = [("compressor.sidechain", "on")];
    let mut host = Host::start(Layout::Stereo, RATE_HZ, &[BUSY, &keyed].concat());
    let mut project = state::parse(&host.save());
    project["fields"]["noise_profile"] =
        json!(fs::read_to_string(folder.join("noise.json")).unwrap());
    assert!(host.load(&state::pack(&project)));
    assert_equal(&host.bounce(&input, Some(&key)), &expected, "sidechain and profile");
}
