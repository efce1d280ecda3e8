//! Knobs, the EQ, files, keys and the window's size.

use std::fs;

use fustft::{Control, Mode, NoiseProfile, Preset};

use super::user::{User, at_the_editor, saved_profile};
use crate::RATE_HZ;
use crate::support::screen::spots::*;
use crate::support::window::Window;
use crate::support::{Host, Layout, signal};

#[test]
#[ignore = "needs xvfb and xdotool"]
fn the_editor_works_with_mouse_and_keyboard() {
    at_the_editor(&[], |user| {
        turn_knobs_and_switches(user);
        shape_the_eq(user);
        learn_and_exchange_files(user);
        resize_and_reopen(user);
    });
}

#[test]
#[ignore = "needs the patches, xvfb and xdotool"]
fn keys_go_to_the_host_unless_text_is_being_typed() {
    const SPACE: u8 = 65;
    at_the_editor(&[], |user| {
        user.click(PRESETS);
        user.act(&["key", "Tab", "Escape"]);
        user.click(GAIN_VALUE);
        user.0.frame.take_keys();
        user.enter("-3 dB");
        user.expect_value("output.gain_db", "-3.0 dB");
        assert_eq!(user.0.frame.take_keys(), [0u8; 0]);
        for keys in [&["key", "space"][..], &["key", "Tab"], &["key", "space"]] {
            user.act(keys);
        }
        assert_eq!(user.0.frame.take_keys().iter().filter(|&&key| key == SPACE).count(), 2);
    });
}

fn turn_knobs_and_switches(user: &mut User) {
    user.drag(GAIN_KNOB, (0, 55));
    user.expect_value("output.gain_db", "-15.0 dB");
    user.double_click(GAIN_KNOB);
    user.expect_value("output.gain_db", "0.0 dB");
    user.click(GAIN_VALUE);
    user.enter("-4.5");
    user.expect_value("output.gain_db", "-4.5 dB");
    user.click(DELTA);
    user.expect_value("output.delta", "On");
    user.click(LOW_LATENCY);
    user.expect("a shorter latency", |window| window.host.latency() < 530);
}

fn shape_the_eq(user: &mut User) {
    user.double_click(PICTURE);
    user.expect_value("eq.band1.enabled", "On");
    user.drag(PICTURE, (84, 44));
    user.expect_value("eq.band1.frequency_hz", "1.96 kHz");
    user.expect_value("eq.band1.gain_db", "-7.1 dB");
    user.act(&["click", "4"]);
    user.expect_value("eq.band1.width_octaves", "1.17 oct");
}

fn learn_and_exchange_files(user: &mut User) {
    user.click(DENOISE_TAB);
    user.click(LEARN);
    user.expect_value("denoise.learn", "On");
    user.click(LEARN);
    user.expect_value("denoise.enabled", "On");
    user.expect("a profile", |window| saved_profile(window).is_some());

    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name).into_os_string().into_string().unwrap();
    user.click(PRESETS);
    user.click(SAVE_PRESET);
    user.enter(&path("mine"));
    user.expect("a preset file", |_| fs::exists(path("mine.toml")).unwrap());
    let preset = Preset::load(path("mine.toml")).unwrap();
    assert_eq!(
        (preset.transform.mode, preset.settings.get(Control::GainDb)),
        (Some(Mode::LowLatency), -4.5)
    );
    assert_eq!(preset.profile, saved_profile(&mut user.0));

    user.click(PRESETS);
    user.click(FIRST_PRESET);
    user.expect_value("transform.mode", "Voice");
    user.expect_value("eq.band1.enabled", "Off");

    let transform =
        "[transform]\ntype = 3\nwindow = 'kaiser:8.6'\nwindow_length = 2048\nhop = 300\n";
    fs::write(path("theirs.toml"), format!("{transform}[compressor]\nratio = 6\n")).unwrap();
    user.click(PRESETS);
    user.click(OPEN_PRESET);
    user.enter(&path("theirs.toml"));
    user.expect_value("compressor.ratio", "6.00:1");
    user.click(PRESETS);
    user.click(SAVE_PRESET);
    user.enter(&path("again"));
    user.expect("a second preset file", |_| fs::exists(path("again.toml")).unwrap());
    let [mut theirs, again] =
        ["theirs.toml", "again.toml"].map(|name| Preset::load(path(name)).unwrap());
    theirs.transform.mode = Some(Mode::Studio);
    assert_eq!((again.transform, again.settings), (theirs.transform, theirs.settings));

    let flat = r#"{"format_version": 1, "first_hz": 0, "step_hz": 100, "density_db": [[-90]]}"#;
    fs::write(path("flat.json"), flat).unwrap();
    user.click(PROFILE);
    user.click((PROFILE.0, PROFILE.1 - 83));
    user.enter("flat.json");
    user.expect("the new profile", |window| {
        saved_profile(window) == NoiseProfile::from_json(flat).ok()
    });
}

fn resize_and_reopen(user: &mut User) {
    let is_smallest = |window: &mut Window| (window.size.width, window.size.height) == (960, 540);
    user.drag(CORNER, (-400, -400));
    user.expect("the smallest size", is_smallest);
    user.0.reopen();
    user.expect("the same size again", is_smallest);

    let mut host = Host::new(Layout::Stereo);
    assert!(host.load(&user.0.host.save()));
    host.activate(RATE_HZ);
    User(Window::open(host, signal::music(2, 48_000))).expect("the project's size", is_smallest);
}
