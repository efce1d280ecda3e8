//! The denoiser's panel and the header show what is so.

use super::user::{at_the_editor, is_lit, saved_profile};
use crate::RATE_HZ;
use crate::support::screen::spots::*;
use crate::support::screen::{Point, xdotool};
use crate::support::signal::{self, difference_db};
use crate::support::window::Window;

const NEURAL: Point = button(0, 0);
const CLASSIC: Point = button(0, 1);
const BANNER_EDGE: Point = (300, 82);

#[test]
#[ignore = "needs xvfb and xdotool"]
fn only_what_runs_is_lit_and_a_learning_in_silence_says_so() {
    at_the_editor(&[("transform.mode", "voice")], |user| {
        assert_eq!([NEURAL, CLASSIC, USE_PROFILE].map(|at| is_lit(&user.0, at)), [false; 3]);
        user.click(CLASSIC);
        user.expect_value("denoise.enabled", "On");
        user.expect("the classic method", |window| is_lit(window, CLASSIC));
        user.0.audio = signal::noise(2, 48_000, 0.1, 1);
        user.click(LEARN);
        user.0.run_for(0.3);
        user.click(LEARN);
        user.expect("a profile in use", |window| is_lit(window, USE_PROFILE));
        assert!(user.0.frame.brightness_at(BANNER_EDGE) < 200, "steady noise needs no warning");
        user.click(NEURAL);
        user.expect_value("denoise.method", "Neural");
        user.expect_value("denoise.use_profile", "Off");
        user.expect("the neural method", |window| is_lit(window, NEURAL));
        user.click(CLASSIC);
        user.point(LEARN);

        // In silence the picture stands still, so there are no redraws to wait for.
        let profile = saved_profile(&mut user.0);
        user.0.audio = signal::silence(2, 48_000);
        user.0.run_for(0.5);
        xdotool(&["click", "1"]);
        user.expect("a warning", |window| {
            is_lit(window, LEARN) && window.frame.brightness_at(BANNER_EDGE) > 200
        });
        let is_reducing = |window: &Window| {
            window.frame.pixels((60, 95), [100, 60]).iter().any(|&byte| (60..255).contains(&byte))
        };
        user.expect("no gain reduction", |window| !is_reducing(window));
        xdotool(&["click", "1"]);
        user.expect_value("denoise.learn", "Off");
        assert_eq!(saved_profile(&mut user.0), profile);
    });
}

#[test]
#[ignore = "needs xvfb and xdotool"]
fn learning_more_than_noise_warns_and_the_voice_preset_is_neural_all_the_same() {
    at_the_editor(&[("denoise.enabled", "on")], |user| {
        let has_banner = |window: &mut Window| window.frame.brightness_at(BANNER_EDGE) > 200;
        user.click(LEARN);
        user.expect("a warning while it listens", has_banner);
        user.click(LEARN);
        user.expect("a profile in use", |window| is_lit(window, USE_PROFILE));
        user.expect("a warning afterwards", has_banner);

        user.click(PRESETS);
        user.click(FIRST_PRESET);
        user.expect("the neural method", |window| is_lit(window, NEURAL));
        user.expect("its latency", |window| window.host.latency() < 2000);
        let (input, preset) = (signal::music(2, 12_000), fustft::FactoryPreset::Voice.preset());
        let mut expected = input.clone();
        fustft::Engine::new(&preset, RATE_HZ, 2).unwrap().process_clip(&mut expected);
        user.0.host.reset();
        assert!(difference_db(&user.0.host.bounce(&input, None), &expected) < -80.0);
        assert!(saved_profile(&mut user.0).is_some(), "the profile is kept for later");
    });
}

#[test]
#[ignore = "needs xvfb and xdotool"]
fn the_power_switch_starts_with_neural_and_then_keeps_the_users_choice() {
    at_the_editor(&[], |user| {
        user.click(DENOISE_POWER);
        user.expect_value("denoise.method", "Neural");
        user.click(CLASSIC);
        for (switch, lit) in [("Off", [false, false]), ("On", [false, true])] {
            user.click(DENOISE_POWER);
            user.expect_value("denoise.enabled", switch);
            user.expect(switch, |window| [NEURAL, CLASSIC].map(|at| is_lit(window, at)) == lit);
        }
    });
}

#[test]
#[ignore = "needs xvfb and xdotool"]
fn in_a_host_that_does_not_restart_the_header_keeps_the_running_latency_and_a_banner_says_why() {
    at_the_editor(&[("transform.mode", "voice"), ("output.gain_db", "-1")], |user| {
        // The figure turns orange, whose red is as bright as the text's.
        let figure = |window: &Window| -> Vec<bool> {
            window.frame.pixels((866, 14), [60, 20]).chunks(4).map(|pixel| pixel[2] > 60).collect()
        };
        let has_banner = |window: &Window| window.frame.brightness_at(BANNER_EDGE) > 200;
        let running = figure(&user.0);
        assert!(running.contains(&true));
        user.0.ignores_restarts = true;
        for (button, is_explained) in [(STUDIO, true), (VOICE, false), (LOW_LATENCY, true)] {
            user.click(button);
            user.expect("the banner's change", |window| has_banner(window) == is_explained);
            let changed = figure(&user.0).iter().zip(&running).filter(|(a, b)| a != b).count();
            assert!(changed < 30, "{changed} pixels of the figure have changed");
        }
    });
}
