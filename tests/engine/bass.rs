//! Bands that a short window cannot resolve, and the response that is drawn for them.

use fustft::{BandControl, Control, EqBandIndex, EqResponse, Mode, Settings};

use crate::setup::{
    SHORT_MODES, band, config, config_at, every_config, render, render_changes, response,
};
use crate::signals::{
    assert_near, clicks, error_db, noise, peak_db, samples, sine, span, sum, tone,
};

#[test]
fn tones_follow_the_curves_of_the_manual() {
    let cut: fn(f64) -> f64 = |hz| -10.0 * (1.0 + (80.0 / hz).powi(8)).log10();
    let bell: fn(f64) -> f64 = |hz| -12.0 * 0.5_f64.powf((2.0 * (hz / 60.0).log2()).powi(2));
    let shelf: fn(f64) -> f64 = |hz| 9.0 / (1.0 + 81_f64.powf((hz / 50.0).log2()));
    let bands = [
        (band("lowcut", 80.0, ""), cut),
        (band("bell", 60.0, "gain_db=-12"), bell),
        (band("lowshelf", 50.0, "gain_db=9"), shelf),
    ];
    for (mode, rate_hz) in [
        (Mode::LowLatency, 48e3),
        (Mode::LowLatency, 8e3),
        (Mode::Voice, 44.1e3),
        (Mode::Voice, 192e3),
    ] {
        for (settings, curve) in bands {
            for hz in [25.0, 42.0, 60.0, 85.0, 120.0, 240.0] {
                let gain_db = response(&config_at(rate_hz, mode, 1), &settings, hz).peak_db;
                assert_near(gain_db, curve(hz), 0.5, (mode, rate_hz, settings, hz));
            }
        }
    }
}

#[test]
fn any_band_comes_close_to_its_curve() {
    let mut random = fastrand::Rng::with_seed(62);
    let mut between = |low: f64, high: f64| low * (high / low).powf(random.f64());
    let mut misses = Vec::new();
    for case in 0..600 {
        let shape = ["bell", "lowshelf", "highshelf", "lowcut", "highcut"][case % 5];
        let (hz, gain_db) =
            (between(20.0, 3000.0), between(1.0, 24.0) * [1.0, -1.0][case / 10 % 2]);
        let more = format!(
            "gain_db={gain_db} width_octaves={} slope_db_per_octave={}",
            between(0.2, 6.0),
            between(3.0, 96.0)
        );
        let (settings, mode) = (band(shape, hz, &more), SHORT_MODES[case / 5 % 2]);
        let applied = EqResponse::new(&config(mode, 1), &settings);
        for hz in (0..100).map(|step| 20.0 * 1.07_f32.powi(step)) {
            let wanted_db = settings.eq_response_db(hz);
            if wanted_db > -30.0 {
                let error_db = applied.gain_db(hz) - wanted_db;
                if error_db.abs() > (0.1 * wanted_db.abs()).max(1.5) {
                    misses.push(format!("{error_db:.1} dB at {hz} Hz: {mode} mode, {settings:?}"));
                    break;
                }
            }
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
fn the_drawn_response_is_the_one_that_is_applied() {
    let first = EqBandIndex::new(0).unwrap();
    for config in every_config(1).chain([config(Mode::Studio, 1)]) {
        for settings in
            [band("bell", 120.0, "gain_db=-12 width_octaves=0.5"), band("lowwall", 1000.0, "")]
        {
            let drawn = EqResponse::new(&config, &settings);
            for hz in [70.0, 120.0, 985.0, 1040.0] {
                let (heard_db, drawn_db) =
                    (response(&config, &settings, hz).peak_db, drawn.gain_db(hz as f32));
                assert_near(
                    heard_db.max(-30.0),
                    drawn_db.max(-30.0).into(),
                    0.7,
                    (config, settings, hz),
                );
                assert_eq!(drawn.band_gain_db(first, hz as f32), drawn_db);
            }
        }
    }
}

#[test]
fn a_wall_in_the_bass_is_steep() {
    for mode in SHORT_MODES {
        let gain_db = |hz| response(&config(mode, 1), &band("lowwall", 80.0, ""), hz).peak_db;
        assert!(gain_db(60.0) < -55.0 && gain_db(95.0).abs() < 0.1, "{mode}");
    }
}

#[test]
fn dragging_a_band_out_of_the_bass_and_back_does_not_click() {
    let input = sum(&sine(213.0, -20.0, samples(2.4)), &sine(590.0, -20.0, samples(2.4)));
    for mode in SHORT_MODES {
        for shape in ["bell", "lowshelf", "lowcut"] {
            let at_step = |step: usize| {
                let hz = 60.0 * 1.04_f64.powi(step.min(200 - step) as i32);
                (samples(0.01 * step as f64), band(shape, hz, "gain_db=9"))
            };
            let changes: Vec<_> = (0..200).map(at_step).collect();
            let output = &render_changes(&config(mode, 1), &changes, &input)[span(0.1, 2.2)];
            assert!(
                peak_db(&clicks(output)) < -90.0 && peak_db(output) < -3.0,
                "{shape} in {mode} mode"
            );
        }
    }
}

#[test]
fn mix_delta_and_bypass_meet_a_recursive_band_like_any_other() {
    let (config, input) = (config(Mode::Voice, 1), noise(63, -20.0, samples(0.5)));
    let run = |control, value| {
        render(&config, &band("lowcut", 80.0, "").with(control, value).unwrap(), &input)
    };
    let wet = run(Control::MixPercent, 100.0);
    assert!(error_db(&wet, &input) > -30.0);
    // With a cut, the two add up to the input with its phase turned. With a bell they add up to the input.
    let (bass, cut) = (sine(80.0, -20.0, samples(0.5)), band("lowcut", 80.0, ""));
    let whole = |settings: fustft::Settings| {
        sum(
            &render(&config, &settings, &bass),
            &render(&config, &settings.with(Control::Delta, 1.0).unwrap(), &bass),
        )
    };
    assert!(
        crate::signals::reduction_db(&whole(cut), &bass, samples(0.2)..samples(0.4)).abs() < 0.01
    );
    assert!(error_db(&whole(band("bell", 80.0, "gain_db=-12")), &bass) < -110.0);
    assert!(error_db(&run(Control::Bypass, 1.0), &input) < -120.0);
    assert!(error_db(&run(Control::EqEnabled, 0.0), &input) < -120.0);
}

#[test]
fn the_gate_hears_the_sound_before_the_bass_is_cut_and_the_compressor_after() {
    let (config, input) = (config(Mode::Voice, 1), sine(100.0, -20.0, samples(1.0)));
    let cut = band("bell", 100.0, "gain_db=-20");
    for (switch, threshold) in [
        (Control::GateEnabled, Control::GateThresholdDb),
        (Control::CompressorEnabled, Control::CompressorThresholdDb),
    ] {
        let settings = cut.with(switch, 1.0).unwrap().with(threshold, -30.0).unwrap();
        assert_near(
            tone(100.0, &render(&config, &settings, &input)[span(0.5, 0.8)]).peak_db,
            -40.0,
            1.0,
            switch,
        );
    }
}

#[test]
fn a_bass_band_acts_on_a_frozen_sound() {
    let held = |settings: Settings| settings.with(Control::FreezeHold, 1.0).unwrap();
    let off = |settings: Settings| {
        settings.with(Control::Eq(EqBandIndex::new(0).unwrap(), BandControl::Enabled), 0.0).unwrap()
    };
    let shelf = band("lowshelf", 240.0, "gain_db=-12");
    let changes = [(0, shelf), (samples(0.3), held(shelf)), (samples(0.8), held(off(shelf)))];
    let output =
        render_changes(&config(Mode::Voice, 1), &changes, &sine(110.0, -20.0, samples(1.3)));
    for (from_s, expected_db) in [(0.15, -32.0), (0.6, -32.0), (1.1, -20.0)] {
        assert_near(
            tone(110.0, &output[span(from_s, from_s + 0.1)]).peak_db,
            expected_db,
            1.0,
            from_s,
        );
    }
}
