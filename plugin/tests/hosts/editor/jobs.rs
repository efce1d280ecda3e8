//! The first click in a new instance, and the tabs of the repairs and the leveller.

use fustft::FactoryPreset;

use super::user::{at_the_editor, is_lit, saved_field};
use crate::RATE_HZ;
use crate::support::screen::spots::*;
use crate::support::signal::{self, difference_db};

#[test]
#[ignore = "needs xvfb and xdotool"]
fn each_job_is_one_click_and_sounds_like_its_preset() {
    use FactoryPreset::{EvenMix, Music, Podcast, Voice};

    at_the_editor(&[], |user| {
        for (place, preset) in (0..).zip([Voice, Podcast, Music, EvenMix]) {
            user.click(job(place));
            user.expect("the preset", |window| saved_field(window, "preset").is_some());
            let mut engine = fustft::Engine::new(&preset.preset(), RATE_HZ, 2).unwrap();
            user.expect("its latency", |window| window.host.latency() == engine.latency_samples());
            let input = signal::music(2, 12_000);
            let mut expected = input.clone();
            engine.process_clip(&mut expected);
            user.0.host.reset();
            assert!(
                difference_db(&user.0.host.bounce(&input, None), &expected) < -80.0,
                "{preset}"
            );
            user.click(UNDO);
            user.expect("the jobs again", |window| window.frame.brightness_at(JOB_EDGE) > 200);
        }
        assert!(is_lit(&user.0, STUDIO));
    });
}

#[test]
#[ignore = "needs xvfb and xdotool"]
fn the_repair_and_level_tabs_switch_their_effects_and_show_their_work() {
    at_the_editor(&[("transform.mode", "voice")], |user| {
        let plain_latency = user.0.host.latency();
        let mut clipped = signal::music(2, 48_000);
        clipped.iter_mut().flatten().for_each(|sample| *sample = sample.clamp(-0.2, 0.2));
        user.0.audio = clipped;
        user.click(REPAIR_TAB);
        assert!(user.0.frame.brightness_at(DECLIP_LAMP) < 100);
        user.click(DECLIP_POWER);
        user.expect_value("declip.enabled", "On");
        user.expect("more latency", |window| window.host.latency() > plain_latency);
        user.expect("a green lamp", |window| window.frame.pixels(DECLIP_LAMP, [1, 1])[1] > 200);

        user.click(LEVEL_TAB);
        let at_rest = user.0.frame.pixels(LEVEL_BAR, [200, 1]);
        user.click(LEVEL_POWER);
        user.expect_value("level.enabled", "On");
        user.expect("a gain", |window| window.frame.pixels(LEVEL_BAR, [200, 1]) != at_rest);
    });
}
