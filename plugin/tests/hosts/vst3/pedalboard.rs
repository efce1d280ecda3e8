//! The VST3 in pedalboard. The checks are in vst3.py, which this runs one by one.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::support::{Host, Layout, paths, signal};
use crate::{BUSY, RATE_HZ, render, state};

/// `PYTHON` names an interpreter that has pedalboard and NumPy.
fn run_check(name: &str, folder: &Path) {
    let result = Command::new(env::var_os("PYTHON").unwrap_or("python3".into()))
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/hosts/vst3.py"))
        .arg(paths::vst3(folder))
        .arg(name)
        .current_dir(folder)
        .output()
        .unwrap();
    print!("{}", String::from_utf8_lossy(&result.stdout));
    assert!(
        result.status.success(),
        "{}\n{}",
        result.status,
        String::from_utf8_lossy(&result.stderr)
    );
}

macro_rules! checks {
    ($($name:ident)*) => {$(
        #[test]
        #[ignore = "needs pedalboard"]
        fn $name() {
            run_check(stringify!($name), tempfile::tempdir().unwrap().path());
        }
    )*};
}

checks! {
    the_defaults_null_in_mono_and_stereo_at_every_rate
    a_new_latency_reaches_the_host_while_playing_and_before_a_render
    a_learned_profile_comes_back_with_the_song
    both_classes_run_side_by_side_and_close_in_either_order
    a_storm_of_random_changes_stays_finite
}

#[test]
#[ignore = "needs pedalboard and the fustft program"]
fn with_effects_on_it_equals_render() {
    let folder = tempfile::tempdir().unwrap();
    render::render(folder.path(), &signal::music(2, 48_000), RATE_HZ, "--mode studio");
    let song = state::parse(&Host::start(Layout::Stereo, RATE_HZ, BUSY).save());
    fs::write(folder.path().join("song.json"), song.to_string()).unwrap();
    run_check("with_effects_on_it_equals_render", folder.path());
}
