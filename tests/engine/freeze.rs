//! Freeze.

use fustft::{Mode, Settings};

use crate::setup::{config, every_config, render_changes, settings};
use crate::signals::{assert_near, error_db, noise, peak_db, rms_db, samples, sine, sum, tone};

fn then_silence(sound: Vec<f32>, seconds: f64) -> Vec<f32> {
    [sound, vec![0.0; samples(seconds)]].concat()
}

#[test]
fn a_held_chord_keeps_its_pitch_and_level_over_silence() {
    let chord = sum(&sine(1217.3, -12.0, samples(0.6)), &sine(3001.9, -20.0, samples(0.6)));
    let changes = [(0, Settings::default()), (samples(0.3), settings("freeze.hold"))];
    for config in every_config(1) {
        let output = render_changes(&config, &changes, &then_silence(chord.clone(), 3.0));
        for (hz, level_db) in [(1217.3, -12.0), (3001.9, -20.0)] {
            // A fit over a whole second loses 0.5 dB if the pitch is 0.2 Hz off.
            for start in [1.0, 2.4] {
                assert_near(
                    tone(hz, &output[samples(start)..samples(start + 1.0)]).peak_db,
                    level_db,
                    0.5,
                    (hz, config),
                );
            }
        }
    }
}

#[test]
fn a_held_tone_continues_in_phase() {
    let input = sine(440.0, -12.0, samples(1.5));
    let changes = [(0, Settings::default()), (samples(0.3), settings("freeze.hold"))];
    let output = render_changes(
        &config(Mode::Studio, 1),
        &changes,
        &then_silence(input[..samples(0.6)].to_vec(), 0.9),
    );
    let late = samples(1.0)..samples(1.3);
    assert_near(
        tone(440.0, &output[late.clone()]).phase,
        tone(440.0, &input[late]).phase,
        0.01,
        "phase",
    );
}

#[test]
fn held_noise_keeps_its_level() {
    let changes = [(0, Settings::default()), (samples(0.3), settings("freeze.hold"))];
    for &mode in Mode::ALL {
        let output = render_changes(
            &config(mode, 1),
            &changes,
            &then_silence(noise(19, -20.0, samples(0.6)), 3.0),
        );
        for second in output[samples(0.6)..].chunks(samples(1.0)) {
            assert_near(rms_db(second), -20.0, 2.0, mode);
        }
    }
}

#[test]
fn it_fades_in_and_out_in_its_times_and_then_is_gone() {
    let input = [sine(500.0, -12.0, samples(0.5)), sine(2000.0, -12.0, samples(3.5))].concat();
    let times = "freeze.fade_in_ms=1000 freeze.fade_out_ms=500";
    let changes = [
        (0, settings(times)),
        (samples(0.3), settings(&format!("{times} freeze.hold"))),
        (samples(2.0), settings(times)),
    ];
    let output = render_changes(&config(Mode::Voice, 1), &changes, &input);
    let level_db = |hz, seconds: f64| {
        tone(hz, &output[samples(seconds - 0.01)..samples(seconds + 0.01)]).peak_db
    };
    assert_near(level_db(2000.0, 0.79), -18.0, 0.6, "half way in");
    assert!(level_db(2000.0, 1.6) < -60.0);
    assert_near(level_db(500.0, 2.23), -18.0, 0.6, "half way out");
    assert!(error_db(&output[samples(3.0)..], &input[samples(3.0)..]) < -120.0);
}

#[test]
fn later_effects_and_the_mix_act_on_the_held_sound() {
    let shaped = "eq.band7.enabled eq.band7.gain_db=-12 output.mix_percent=50";
    let changes = [
        (0, Settings::default()),
        (samples(0.3), settings("freeze.hold")),
        (samples(1.0), settings(&format!("freeze.hold {shaped}"))),
    ];
    let input = [sine(1000.0, -12.0, samples(0.6)), sine(5000.0, -12.0, samples(1.4))].concat();
    let output = render_changes(&config(Mode::Studio, 1), &changes, &input);
    assert_near(tone(1000.0, &output[samples(1.3)..samples(1.8)]).peak_db, -30.0, 0.2, "held");
    assert_near(tone(5000.0, &output[samples(1.3)..samples(1.8)]).peak_db, -18.0, 0.2, "dry");
}

#[test]
fn held_silence_is_silent() {
    let input = [vec![0.0; samples(0.5)], noise(20, -20.0, samples(0.5))].concat();
    let output = render_changes(&config(Mode::Voice, 1), &[(0, settings("freeze.hold"))], &input);
    assert_eq!(peak_db(&output), f64::NEG_INFINITY);
}
