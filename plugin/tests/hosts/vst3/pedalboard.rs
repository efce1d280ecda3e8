//! The VST3 in pedalboard. The checks are in pedalboard_checks.py, which this runs one by one.

use std::fs;
use std::path::Path;

use crate::support::{Host, Layout, paths, python, signal};
use crate::{BUSY, RATE_HZ, render, state};

fn run_check(name: &str, folder: &Path) {
    python::run("vst3/pedalboard_checks.py", &[&paths::vst3(folder), &name], folder);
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
    a_learned_profile_comes_back_with_the_project
    both_classes_run_side_by_side_and_close_in_either_order
    a_storm_of_random_changes_stays_finite
}

#[test]
#[ignore = "needs pedalboard and the fustft program"]
fn with_effects_on_it_equals_render() {
    let folder = tempfile::tempdir().unwrap();
    render::render(folder.path(), &signal::music(2, 48_000), RATE_HZ, "--mode studio");
    let project = state::parse(&Host::start(Layout::Stereo, RATE_HZ, BUSY).save());
    fs::write(folder.path().join("project.json"), project.to_string()).unwrap();
    run_check("with_effects_on_it_equals_render", folder.path());
}
