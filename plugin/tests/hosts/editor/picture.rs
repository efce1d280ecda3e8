//! Thresholds, zoom, a band's channels and listening to it.

use serde_json::Value;

use super::user::{User, at_the_editor, saved_field};
use crate::RATE_HZ;
use crate::support::screen::spots::*;
use crate::support::signal::{self, rms_db};

const FREQUENCY_SCALE: (i32, i32) = (564, 503);
const LEVEL_SCALE: (i32, i32) = (28, 330);
const GAIN_SCALE: (i32, i32) = (980, 330);
const VIEW_MENU: (i32, i32) = (960, 62);
const LISTEN: (i32, i32) = (339, 593);

fn view(user: &mut User) -> Value {
    saved_field(&mut user.0, "editor_view").map_or(Value::Null, |text| text.parse().unwrap())
}

#[test]
#[ignore = "needs xvfb and xdotool"]
fn thresholds_are_dragged_and_both_axes_zoom() {
    let settings =
        ["gate.enabled", "compressor.enabled", "compressor.sidechain"].map(|id| (id, "on"));
    at_the_editor(&settings, |user| {
        user.0.sidechain = Some(signal::tone(2, 48_000, 3000.0 / RATE_HZ, 0.1));
        // At 2.5 pixels for each decibel.
        user.drag(PICTURE, (0, 25));
        user.expect_value("gate.threshold_db", "-70.0 dBFS");
        user.drag((896, 270), (0, 38));
        user.expect_value("compressor.tilt_db_per_octave", "-4.0 dB/oct");

        user.point(FREQUENCY_SCALE);
        user.act(&["click", "--repeat", "6", "--delay", "10", "4"]);
        let hz = |user: &mut User, end: usize| view(user)["hz"][end].as_f64().unwrap();
        assert!((200.0..220.0).contains(&hz(user, 0)) && (3200.0..3400.0).contains(&hz(user, 1)));
        user.drag(FREQUENCY_SCALE, (-229, 0));
        assert!((400.0..440.0).contains(&hz(user, 0)), "an octave higher");
        for scale in [GAIN_SCALE, LEVEL_SCALE] {
            user.point(scale);
            user.act(&["click", "4"]);
        }
        user.drag(LEVEL_SCALE, (0, -62));
        let zoomed = view(user);
        assert_eq!([&zoomed["gain_range_db"], &zoomed["level_range_db"]], [12.0, 96.0]);
        assert_eq!(zoomed["top_dbfs"].as_f64().unwrap().round(), -20.0);
        user.click(VIEW_MENU);
        user.click((VIEW_MENU.0 - 60, VIEW_MENU.1 + 140));
        assert_eq!(view(user), Value::Null);
    });
}

#[test]
#[ignore = "needs xvfb and xdotool"]
fn a_band_gets_its_channels_and_is_heard_alone_until_the_editor_closes() {
    at_the_editor(&[], |user| {
        let far_tone = signal::tone(2, 14_400, 9000.0 / RATE_HZ, 0.5);
        let is_heard = |user: &mut User| rms_db(&user.0.host.play(&far_tone)[0][12_000..]) > -20.0;
        user.double_click((PICTURE.0, PICTURE.1 - 50));
        user.click(LISTEN);
        user.expect_value("eq.listen", "1");
        assert!(!is_heard(user));
        user.click(DENOISE_TAB);
        user.expect_value("eq.listen", "Off");

        user.point((PICTURE.0, PICTURE.1 - 50));
        user.act(&["click", "3"]);
        user.click((PICTURE.0 + 30, PICTURE.1 - 50 + 313));
        user.expect_value("eq.band1.channels", "Side");
        user.click(LISTEN);
        assert!(!is_heard(user));
        user.0.reopen();
        assert!(is_heard(user));
    });
}
