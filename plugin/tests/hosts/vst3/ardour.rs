//! The VST3 in Ardour. The checks are in ardour/checks.py.

use crate::support::screen::run_on_virtual_screen;
use crate::support::{paths, python};

fn run_check(name: &str) {
    let folder = tempfile::tempdir().unwrap();
    let bundle = paths::vst3(folder.path());
    python::run("vst3/ardour/checks.py", &[&bundle, &name, &paths::program()], folder.path());
}

#[test]
#[ignore = "needs the patches, Ardour and the fustft program"]
fn exports_are_denoised_from_the_start_and_equal_each_other_and_render() {
    run_check("exports");
}

#[test]
#[ignore = "needs the patches, Ardour, xvfb, openbox and xdotool"]
fn the_mode_buttons_work_stopped_and_playing_and_survive_saving() {
    run_on_virtual_screen(|| run_check("mode_buttons"));
}
