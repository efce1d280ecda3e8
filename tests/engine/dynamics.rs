//! The gate and the compressor.

use fustft::{Mode, Settings, StreamConfig};

use crate::setup::{
    TYPES, config, config_at, engine, every_config, render, render_with_profile, settings,
    typed_config,
};
use crate::signals::{assert_near, noise, peak_db, samples, sine, sine_at, sum, tone};

fn gain_db(config: &StreamConfig, settings: &Settings, hz: f64, level_db: f64) -> f64 {
    let output = render(config, settings, &sine(hz, level_db, samples(1.2)));
    tone(hz, &output[samples(0.8)..samples(1.0)]).peak_db - level_db
}

#[test]
fn thresholds_hold_wherever_a_sine_falls_between_bins() {
    let gate = settings("gate.enabled gate.threshold_db=-40");
    let compressor = settings("compressor.enabled compressor.threshold_db=-30 compressor.ratio=4");
    for config in TYPES.map(|transform_type| typed_config(Mode::Studio, transform_type, 1)) {
        for hz in (0..6).map(|step| 1000.0 + 31.25 * f64::from(step) / 6.0) {
            assert_near(gain_db(&config, &gate, hz, -39.0), 0.0, 0.2, (hz, config));
            assert!(gain_db(&config, &gate, hz, -41.0) < -15.0, "{hz} Hz in {config:?}");
            assert_near(gain_db(&config, &compressor, hz, -10.0), -15.0, 0.2, (hz, config));
        }
    }
}

#[test]
fn the_compressor_works_in_every_mode_and_type() {
    let compressor = settings("compressor.enabled compressor.threshold_db=-30 compressor.ratio=2");
    for config in every_config(1) {
        assert_near(gain_db(&config, &compressor, 3010.0, -10.0), -10.0, 1.0, config);
    }
}

#[test]
fn each_curve_has_its_closed_form() {
    let compressor = "compressor.enabled compressor.threshold_db=-30 compressor.ratio=2";
    let gate = "gate.enabled gate.threshold_db=-30 gate.ratio=2";
    for (base, more, hz, level_db, expected_db) in [
        (compressor, "", 1000.0, -40.0, 0.0),
        (compressor, "compressor.knee_db=16", 1000.0, -30.0, -1.0),
        (compressor, "compressor.max_cut_db=4", 1000.0, -10.0, -4.0),
        (compressor, "compressor.tilt_db_per_octave=-3", 4000.0, -10.0, -13.0),
        (compressor, "compressor.direction=upward", 1000.0, -44.0, 7.0),
        (compressor, "compressor.direction=upward", 1000.0, -80.0, 12.0),
        (compressor, "compressor.direction=upward", 1000.0, -20.0, 0.0),
        (gate, "", 1000.0, -42.0, -12.0),
        (gate, "gate.max_cut_db=5", 1000.0, -60.0, -5.0),
        (gate, "gate.direction=upward", 1000.0, -26.0, 4.0),
        (gate, "gate.direction=upward", 1000.0, -10.0, 6.0),
    ] {
        let settings = settings(&format!("{base} {more}"));
        assert_near(
            gain_db(&config(Mode::Studio, 1), &settings, hz, level_db),
            expected_db,
            0.25,
            (settings, level_db),
        );
    }
}

#[test]
fn each_frequency_is_gated_on_its_own() {
    let input = sum(&sine(500.0, -20.0, samples(1.5)), &sine(3000.0, -60.0, samples(1.5)));
    let output =
        render(&config(Mode::Studio, 1), &settings("gate.enabled gate.threshold_db=-40"), &input);
    assert_near(tone(500.0, &output[samples(1.0)..samples(1.3)]).peak_db, -20.0, 0.05, "loud");
    assert!(tone(3000.0, &output[samples(1.0)..samples(1.3)]).peak_db < -120.0);
}

#[test]
fn attack_and_release_times_hold_across_modes_and_rates() {
    let settings = settings(
        "compressor.enabled compressor.threshold_db=-30 compressor.ratio=100 compressor.max_cut_db=10 \
         compressor.attack_ms=400 compressor.release_ms=800",
    );
    for rate_hz in [8000.0, 44_100.0, 96_000.0] {
        for &mode in Mode::ALL {
            let at = |seconds: f64| (seconds * rate_hz) as usize;
            let input = [
                sine_at(rate_hz, 1013.0, -10.0, at(3.0)),
                sine_at(rate_hz, 1013.0, -40.0, at(1.2)),
            ]
            .concat();
            let output = render(&config_at(rate_hz, mode, 1), &settings, &input);
            let gain_db = |seconds: f64| {
                let around = at(seconds - 0.005)..at(seconds + 0.005);
                peak_db(&output[around.clone()]) - peak_db(&input[around])
            };
            assert_near(gain_db(0.4), -6.32, 0.4, ("attack", mode, rate_hz));
            assert_near(gain_db(3.8), -3.68, 0.4, ("release", mode, rate_hz));
        }
    }
}

#[test]
fn link_shares_the_loudest_channels_gain() {
    let (loud, quiet) = (sine(1000.0, -10.0, samples(1.0)), sine(1000.0, -50.0, samples(1.0)));
    for (link, expected_db) in [(100, -60.0), (75, -55.0), (0, -50.0)] {
        let text = format!(
            "compressor.enabled compressor.threshold_db=-30 compressor.ratio=2 compressor.link_percent={link}"
        );
        let [_, output] =
            render_with_profile(&config(Mode::Studio, 2), &settings(&text), None, [&loud, &quiet]);
        assert_near(
            tone(1000.0, &output[samples(0.5)..samples(0.8)]).peak_db,
            expected_db,
            0.2,
            link,
        );
    }
}

#[test]
fn a_sidechain_ducks_only_what_clashes() {
    let length = samples(1.0);
    let music = sum(&sine(1000.0, -50.0, length), &sine(4000.0, -20.0, length));
    let key = sum(&sine(1000.0, -10.0, length), &noise(16, -80.0, length));
    let settings = settings(
        "compressor.enabled compressor.threshold_db=-30 compressor.ratio=2 compressor.sidechain",
    );
    let mut block = [music.clone(), music];
    engine(&config(Mode::Studio, 2).with_sidechain(1).unwrap(), &settings)
        .process_with_sidechain(&mut block, &[key]);
    for output in block {
        assert_near(tone(1000.0, &output[samples(0.5)..]).peak_db, -60.0, 0.2, "clashing");
        assert_near(tone(4000.0, &output[samples(0.5)..]).peak_db, -20.0, 0.05, "clear");
    }
}
