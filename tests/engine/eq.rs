//! The equaliser's curves, and the aliasing that they cause.

use fustft::Mode;

use crate::setup::{band, config, config_at, every_config, render, response};
use crate::signals::{RATE_HZ, assert_near, error_db, samples};

#[test]
fn each_shape_has_its_curve() {
    let half_octave = 2_f64.sqrt();
    let butterworth = |ratio: f64| -10.0 * (1.0 + ratio.powi(8)).log10();
    for (settings, points) in [
        (
            band("bell", 1000.0, "gain_db=12"),
            [(1000.0, 12.0), (1000.0 * half_octave, 6.0), (8000.0, 0.0)],
        ),
        (
            band("lowshelf", 1000.0, "gain_db=-10"),
            [(200.0, -10.0), (1000.0, -5.0), (1000.0 * half_octave, -1.0)],
        ),
        (band("highshelf", 2000.0, "gain_db=10"), [(200.0, 0.0), (2000.0, 5.0), (16e3, 10.0)]),
        (band("lowcut", 2000.0, ""), [(1000.0, butterworth(2.0)), (2000.0, -3.0), (9000.0, 0.0)]),
        (band("highcut", 2000.0, ""), [(300.0, 0.0), (2000.0, -3.0), (8000.0, butterworth(4.0))]),
    ] {
        for (hz, expected_db) in points {
            assert_near(
                response(&config(Mode::Studio, 1), &settings, hz).peak_db,
                expected_db,
                0.2,
                (settings, hz),
            );
            assert_near(
                settings.eq_response_db(hz as f32).into(),
                expected_db,
                0.2,
                (settings, hz),
            );
        }
    }
}

#[test]
fn brick_walls_remove_one_side_entirely() {
    for (shape, kept_hz, removed_hz) in [("lowwall", 1150.0, 850.0), ("highwall", 850.0, 1150.0)] {
        let (config, settings) = (config(Mode::Studio, 1), band(shape, 1000.0, ""));
        assert_near(response(&config, &settings, kept_hz).peak_db, 0.0, 0.01, shape);
        assert!(response(&config, &settings, removed_hz).peak_db < -100.0);
    }
}

#[test]
fn a_bell_is_the_same_in_every_mode_type_and_rate() {
    let rates = [16e3, 44.1e3, 192e3].map(|rate_hz| config_at(rate_hz, Mode::Studio, 1));
    for config in every_config(1).chain(rates) {
        assert_near(
            response(&config, &band("bell", 4000.0, "gain_db=9"), 4000.0).peak_db,
            9.0,
            0.2,
            config,
        );
    }
}

#[test]
fn the_phase_is_linear() {
    let mut impulse = vec![0.0; 2 * samples(0.1) + 1];
    impulse[samples(0.1)] = 1.0;
    let output = render(&config(Mode::Studio, 1), &band("bell", 500.0, "gain_db=12"), &impulse);
    let mirrored: Vec<_> = output.iter().rev().copied().collect();
    assert!(error_db(&output, &impulse) > -20.0 && error_db(&mirrored, &output) < -90.0);
}

#[test]
fn studio_mode_keeps_spurs_below_minus_90_db() {
    for rate_hz in [44_100.0, RATE_HZ] {
        for (shape, centre_hz) in
            [("bell", 1000.0), ("bell", 150.0), ("lowwall", 1000.0), ("highwall", 1000.0)]
        {
            for step in -8..=8 {
                let hz = centre_hz + 9.7 * f64::from(step);
                let spurs_db = response(
                    &config_at(rate_hz, Mode::Studio, 1),
                    &band(shape, centre_hz, "gain_db=12"),
                    hz,
                )
                .rest_db;
                assert!(
                    spurs_db < -90.0,
                    "{spurs_db} dB at {hz} Hz with a {shape} at {centre_hz} Hz"
                );
            }
        }
    }
}
