//! Undo, redo, the comparison and the presets' menu.

use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::{env, fs};

use super::user::{User, at_the_editor, saved_field, saved_profile};
use crate::RATE_HZ;
use crate::support::screen::spots::*;
use crate::support::window::Window;
use crate::support::{Host, Layout, signal};

/// The picture of the preset's name.
fn name_picture(user: &mut User) -> Vec<u8> {
    user.point(DENOISE_TAB);
    user.0.frame.pixels((PRESETS.0 - 120, PRESETS.1 - 10), [200, 20])
}

#[test]
#[ignore = "needs the patches, xvfb and xdotool"]
fn presets_learning_and_turns_of_the_wheel_are_undone_and_redone() {
    at_the_editor(&[("eq.band1.enabled", "on"), ("eq.band1.gain_db", "5")], |user| {
        user.click(LEARN);
        user.0.run_for(0.3);
        user.click(LEARN);
        user.expect_value("denoise.enabled", "On");
        let profile = saved_profile(&mut user.0);
        assert!(profile.is_some() && user.0.host.requests().is_dirty.swap(false, SeqCst));
        user.click(PRESETS);
        user.click(FIRST_PRESET);
        user.expect_value("eq.band1.enabled", "Off");
        let unchanged = name_picture(user);
        user.point(GAIN_KNOB);
        user.act(&["click", "--repeat", "2", "--delay", "60", "5"]);
        user.expect_value("output.gain_db", "-0.6 dB");
        assert!(name_picture(user) != unchanged, "the name has no mark");

        user.click(UNDO);
        user.expect_value("output.gain_db", "0.0 dB");
        assert!(name_picture(user) == unchanged, "the name keeps its mark");
        user.click(UNDO);
        user.expect_value("eq.band1.gain_db", "+5.0 dB");
        user.expect_value("transform.mode", "Studio");
        assert_eq!(saved_profile(&mut user.0), profile);
        user.0.reopen();
        user.0.await_redraws();
        user.click(UNDO);
        user.expect_value("denoise.enabled", "Off");
        assert_eq!(saved_profile(&mut user.0), None);
        user.click(REDO);
        user.expect_value("denoise.enabled", "On");
        assert_eq!(saved_profile(&mut user.0), profile);
        user.click(REDO);
        user.expect_value("transform.mode", "Voice");
    });
}

#[test]
#[ignore = "needs xvfb and xdotool"]
fn both_sides_of_a_comparison_and_the_users_own_presets_come_back() {
    at_the_editor(&[("output.gain_db", "-2")], |user| {
        user.click(PRESETS);
        user.click(SAVE_PRESET);
        user.enter("Quiet one");
        let own = Path::new(&env::var_os("XDG_CONFIG_HOME").unwrap()).join("fustft/presets");
        user.expect("the file", |_| fs::exists(own.join("Quiet one.toml")).unwrap());
        user.click(SIDE_B);
        // The user's own come last, so the next one is the first.
        user.click(NEXT_PRESET);
        user.expect_value("transform.mode", "Voice");
        user.click(SIDE_A);
        user.expect_value("output.gain_db", "-2.0 dB");

        let mut host = Host::new(Layout::Stereo);
        assert!(host.load(&user.0.host.save()));
        host.activate(RATE_HZ);
        let mut user = User(Window::open(host, signal::music(2, 48_000)));
        user.0.await_redraws();
        user.click(SIDE_B);
        user.expect_value("transform.mode", "Voice");
        user.click(COPY);
        user.click(SIDE_A);
        assert_eq!(user.0.host.shown("output.gain_db"), "0.0 dB");
        user.click(UNDO);
        user.expect_value("output.gain_db", "-2.0 dB");

        user.click(SIDE_B);
        user.click(PRESETS);
        user.click((
            FIRST_PRESET.0,
            FIRST_PRESET.1 + 22 * fustft::FactoryPreset::ALL.len() as i32 + 19,
        ));
        user.expect_value("output.gain_db", "-2.0 dB");
        assert!(saved_field(&mut user.0, "preset").unwrap().contains("Quiet one"));
    });
}
