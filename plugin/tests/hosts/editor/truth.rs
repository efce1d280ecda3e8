//! The denoiser's panel shows what is so.

use super::user::{at_the_editor, saved_profile};
use crate::support::screen::spots::*;
use crate::support::screen::{Point, xdotool};
use crate::support::signal;
use crate::support::window::Window;

const NEURAL: Point = button(0, 0);
const CLASSIC: Point = button(0, 1);
const BANNER_EDGE: Point = (300, 82);

/// A lit button has a bright outline.
fn is_lit(window: &Window, (x, y): Point) -> bool {
    window.frame.brightness_at((x, y - 13)) > 200
}

#[test]
#[ignore = "needs xvfb and xdotool"]
fn only_what_runs_is_lit_and_a_learning_in_silence_says_so() {
    at_the_editor(&[("transform.mode", "voice")], |user| {
        assert_eq!(
            [NEURAL, CLASSIC, USE_PROFILE].map(|at| is_lit(&user.0, at)),
            [false, true, false]
        );
        user.click(LEARN);
        user.0.run_for(0.3);
        user.click(LEARN);
        user.expect("a profile in use", |window| is_lit(window, USE_PROFILE));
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
