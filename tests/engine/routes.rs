//! Effects and bands on the left, right, mid or side, and one band alone.

use fustft::{Control, Mode, Settings};

use crate::setup::{band, config, engine, render, render_with_profile, response, settings};
use crate::signals::{
    assert_near, clicks, error_db, in_hiss, noise, peak_db, samples, sine, span, syllables,
};

/// Each effect at work, and its control for the channels.
fn effects() -> Vec<(Settings, Control)> {
    let ids = [
        ("denoise.enabled", "denoise"),
        ("denoise.enabled denoise.method=neural", "denoise"),
        ("gate.enabled gate.threshold_db=-45", "gate"),
        ("freeze.hold", "freeze"),
        ("tame.enabled tame.threshold_db=0", "tame"),
        ("compressor.enabled compressor.threshold_db=-70", "compressor"),
        ("eq.band1.enabled eq.band1.gain_db=9 eq.band1.frequency_hz=3000", "eq.band1"),
        ("eq.band1.enabled eq.band1.gain_db=9 eq.band1.frequency_hz=150", "eq.band1"),
    ];
    ids.map(|(text, group)| {
        (settings(text), Control::from_id(&format!("{group}.channels")).unwrap())
    })
    .into()
}

fn mixed([a, b]: [&[f32]; 2], [x, y]: [f32; 2]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| x * a + y * b).collect()
}

#[test]
fn a_part_gets_the_mono_effect_and_the_rest_is_untouched() {
    let (left, right) = (in_hiss(&syllables(0.8), -45.0), noise(64, -40.0, samples(0.8)));
    let parts = [[1.0, 0.0], [0.0, 1.0], [0.5, 0.5], [0.5, -0.5]];
    for mode in [Mode::Voice, Mode::Studio] {
        for (effect, channels) in effects() {
            for (index, part) in parts.into_iter().enumerate() {
                let routed = effect.with(channels, 1.0 + index as f32).unwrap();
                let output = render_with_profile(&config(mode, 2), &routed, None, [&left, &right]);
                let (before, after): ([&[f32]; 2], [&[f32]; 2]) =
                    ([&left, &right], [&output[0], &output[1]]);
                let rest = parts[index ^ 1];
                assert!(error_db(&mixed(after, rest), &mixed(before, rest)) < -100.0, "{routed:?}");
                assert!(error_db(&mixed(after, part), &mixed(before, part)) > -45.0, "{routed:?}");
                // A freeze finds its peaks in both channels.
                if channels != Control::FreezeChannels {
                    let alone = render(&config(mode, 1), &effect, &mixed(before, part));
                    assert!(
                        error_db(&mixed(after, part), &alone) < -55.0,
                        "{routed:?} in {mode} mode"
                    );
                }
            }
        }
    }
}

#[test]
fn mono_is_its_own_left_and_mid_and_has_no_right_or_side() {
    let (config, input) = (config(Mode::Voice, 1), in_hiss(&syllables(0.5), -45.0));
    for (effect, channels) in effects() {
        let run = |route: f32| render(&config, &effect.with(channels, route).unwrap(), &input);
        assert!(run(1.0) == run(0.0) && run(3.0) == run(0.0), "{effect:?}");
        assert!(
            error_db(&run(2.0), &input) < -120.0 && error_db(&run(4.0), &input) < -120.0,
            "{effect:?}"
        );
    }
}

#[test]
fn changing_the_route_does_not_click() {
    for (effect, channels) in effects() {
        let mut engine = engine(&config(Mode::LowLatency, 2), &effect);
        let mut block = [sine(213.0, -20.0, samples(1.2)), sine(350.0, -26.0, samples(1.2))];
        for (step, route) in [0.0, 3.0, 2.0, 4.0, 1.0, 0.0].into_iter().enumerate() {
            engine.set_settings(&effect.with(channels, route).unwrap());
            engine.process(
                &mut block.each_mut().map(|all| &mut all[step * samples(0.2)..][..samples(0.2)]),
            );
        }
        assert!(
            block.iter().all(|output| peak_db(&clicks(&output[span(0.15, 1.2)])) < -90.0),
            "{effect:?}"
        );
    }
}

#[test]
fn listening_leaves_only_what_a_band_acts_on() {
    for &mode in Mode::ALL {
        for (shape, heard_hz, unheard_hz) in
            [("bell", 2000.0, 400.0), ("lowcut", 400.0, 9000.0), ("highshelf", 9000.0, 400.0)]
        {
            let settings = band(shape, 2000.0, "gain_db=12").with(Control::EqListen, 1.0).unwrap();
            assert_near(
                response(&config(mode, 1), &settings, heard_hz).peak_db,
                0.0,
                1.0,
                (mode, shape),
            );
            assert!(
                response(&config(mode, 1), &settings, unheard_hz).peak_db < -35.0,
                "{shape} in {mode} mode"
            );
        }
    }
    let side = band("bell", 2000.0, "channels=side").with(Control::EqListen, 1.0).unwrap();
    let centred = sine(2000.0, -6.0, samples(0.3));
    let [left, _] = render_with_profile(&config(Mode::Voice, 2), &side, None, [&centred, &centred]);
    assert!(peak_db(&left) < -100.0);
}
