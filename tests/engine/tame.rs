//! Resonance taming.

use std::f64::consts::TAU;

use fustft::Mode;

use crate::setup::{config, every_config, render, settings};
use crate::signals::{RATE_HZ, assert_near, error_db, noise, rms_db, samples, sine, sum, tone};

#[test]
fn a_ringing_tone_is_cut_by_the_depth_at_any_level() {
    for config in every_config(1) {
        for level_db in [-10.0, -70.0] {
            let input = sum(
                &sine(3010.0, level_db, samples(1.0)),
                &noise(17, level_db - 15.0, samples(1.0)),
            );
            let output = render(&config, &settings("tame.enabled tame.depth_db=9"), &input);
            let after = tone(3010.0, &output[samples(0.4)..samples(0.9)]);
            assert_near(after.peak_db, level_db - 9.0, 0.7, config);
            assert_near(after.rest_db, level_db - 12.0, 0.7, config);
        }
    }
}

#[test]
fn a_resonance_in_noise_is_cut_and_flat_noise_is_not() {
    let (config, settings) = (config(Mode::Studio, 1), settings("tame.enabled tame.depth_db=12"));
    let flat = noise(18, -30.0, samples(2.0));
    assert!(error_db(&render(&config, &settings, &flat), &flat) < -30.0);

    // A two-pole resonator, 100 Hz wide.
    let (radius, angle) = (1.0 - TAU * 50.0 / RATE_HZ, TAU * 2000.0 / RATE_HZ);
    let mut state = [0.0; 2];
    let ring = |&sample: &f32| {
        state = [
            f64::from(sample) + 2.0 * radius * angle.cos() * state[0] - radius * radius * state[1],
            state[0],
        ];
        state[0] as f32
    };
    let resonant: Vec<_> = flat.iter().map(ring).collect();
    assert!(rms_db(&render(&config, &settings, &resonant)) < rms_db(&resonant) - 6.0);
}

#[test]
fn frequencies_outside_the_range_are_left_alone() {
    let input = sum(&sine(500.0, -20.0, samples(1.0)), &sine(9000.0, -20.0, samples(1.0)));
    let output = render(
        &config(Mode::Studio, 1),
        &settings("tame.enabled tame.low_hz=1000 tame.high_hz=5000"),
        &input,
    );
    assert!(
        error_db(&output[samples(0.3)..samples(0.7)], &input[samples(0.3)..samples(0.7)]) < -80.0
    );
}
