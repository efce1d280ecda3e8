//! What real recordings do to either denoiser, on made signals.

use std::f64::consts::TAU;

use fustft::{Analyzer, Mode, ProfileLearner, Settings};

use crate::setup::{config, config_at, denoisers, render, render_with_profile};
use crate::signals::{
    at_level, error_db, harmonics, in_hiss, loss_db, noise, reduction_db, samples, scaled, silence,
    sine, span, sum, syllables,
};

pub fn cleaned(settings: &Settings, input: &[f32]) -> Vec<f32> {
    render(&config(Mode::Voice, 1), settings, input)
}

#[track_caller]
pub fn assert_at_least(value_db: f64, least_db: f64, what: impl std::fmt::Debug) {
    assert!(value_db >= least_db, "{value_db:.1} dB is less than {least_db}: {what:?}");
}

#[track_caller]
pub fn assert_at_most(value_db: f64, most_db: f64, what: impl std::fmt::Debug) {
    assert!(value_db <= most_db, "{value_db:.1} dB is more than {most_db}: {what:?}");
}

#[test]
fn noise_stays_down_after_a_mute_of_any_depth() {
    for (settings, &mode) in denoisers()
        .into_iter()
        .flat_map(|settings| Mode::ALL.iter().map(move |mode| (settings, mode)))
    {
        for mute in [silence(1.0), silence(0.02), noise(70, -96.0, samples(1.0))] {
            let noisy =
                [noise(71, -45.0, samples(1.5)), mute.clone(), noise(72, -45.0, samples(1.0))]
                    .concat();
            let output = render(&config(mode, 1), &settings, &noisy);
            let after = samples(1.5) + mute.len()..noisy.len();
            assert_at_least(
                reduction_db(&output, &noisy, after),
                14.0,
                (settings, mode, mute.len(), mute[0]),
            );
        }
    }
}

#[test]
fn silence_before_the_sound_changes_nothing() {
    let input = in_hiss(&[silence(0.5), syllables(1.0)].concat(), -45.0);
    for settings in denoisers() {
        let lead = 50 * config(Mode::Voice, 1).transform().hop();
        let late = cleaned(&settings, &[vec![0.0; lead], input.clone()].concat());
        assert_at_most(error_db(&late[lead..], &cleaned(&settings, &input)), -80.0, settings);
    }
}

#[test]
fn a_file_opens_without_a_burst_of_hiss() {
    let noisy = noise(73, -45.0, samples(0.6));
    for settings in denoisers() {
        for &mode in Mode::ALL {
            let output = render(&config(mode, 1), &settings, &noisy);
            assert_at_least(reduction_db(&output, &noisy, span(0.0, 0.3)), 12.0, (settings, mode));
        }
    }
}

#[test]
fn a_held_low_note_is_kept() {
    for hz in [82.0, 110.0, 196.0] {
        let note = harmonics(
            4.0,
            12,
            |time_s| hz * (1.0 + 0.01 * (TAU * 5.5 * time_s).sin()),
            |k| k.powf(-1.5),
        );
        let clean = [silence(1.5), at_level(&note, -22.0)].concat();
        for settings in denoisers() {
            let output = cleaned(&settings, &in_hiss(&clean, -55.0));
            assert_at_most(loss_db(&output, &clean, span(3.5, 5.5)), 3.0, (settings, hz));
        }
    }
}

#[test]
fn mains_hum_goes() {
    for hz in [50.0, 60.0] {
        let noisy = in_hiss(&at_level(&harmonics(4.0, 3, |_| hz, f64::recip), -40.0), -60.0);
        for settings in denoisers() {
            assert_at_least(
                reduction_db(&cleaned(&settings, &noisy), &noisy, span(2.0, 4.0)),
                15.0,
                (settings, hz),
            );
        }
    }
}

#[test]
fn a_tone_that_starts_later_is_noise_to_the_classic_method_after_five_seconds() {
    let tone = [silence(1.0), sine(1000.0, -25.0, samples(7.0))].concat();
    let output = cleaned(&denoisers()[1], &in_hiss(&tone, -55.0));
    assert_at_most(loss_db(&output, &tone, span(5.0, 5.8)), 1.0, "before");
    assert_at_least(loss_db(&output, &tone, span(6.7, 7.9)), 15.0, "after");
}

#[test]
fn a_silent_channel_leaves_the_other_as_in_mono() {
    let left = in_hiss(&[silence(0.5), syllables(1.0)].concat(), -45.0);
    for settings in denoisers() {
        let [output, right] =
            render_with_profile(&config(Mode::Voice, 2), &settings, None, [&left, &silence(1.5)]);
        assert!(output == cleaned(&settings, &left) && right == silence(1.5), "{settings:?}");
    }
}

#[test]
fn an_offset_neither_wobbles_nor_opens_the_noise() {
    let noisy = in_hiss(&[silence(1.5), scaled(&syllables(1.5), 0.1)].concat(), -58.0);
    let lifted: Vec<_> = noisy.iter().map(|sample| sample + 0.05).collect();
    for settings in denoisers() {
        for &mode in Mode::ALL {
            let [plain, output] =
                [&noisy, &lifted].map(|input| render(&config(mode, 1), &settings, input));
            assert_at_most(
                error_db(&output[span(1.5, 2.8)], &plain[span(1.5, 2.8)]),
                -20.0,
                (settings, mode),
            );
            assert_at_least(reduction_db(&output, &noisy, span(0.8, 1.4)), 12.0, (settings, mode));
        }
    }
}

#[test]
fn learning_tells_noise_from_speech() {
    for (mode, rate_hz) in [(Mode::LowLatency, 48e3), (Mode::Voice, 8e3), (Mode::Studio, 48e3)] {
        let is_steady = |input: &[f32]| {
            let config = config_at(rate_hz, mode, 1);
            let mut learner = ProfileLearner::new(&config);
            Analyzer::new(&config).push(&[input], |frame| learner.add(frame));
            learner.is_steady()
        };
        let hiss = noise(74, -40.0, samples(1.5));
        assert!(
            is_steady(&hiss) && is_steady(&sum(&hiss, &sine(300.0, -20.0, hiss.len()))),
            "{mode}"
        );
        assert!(!is_steady(&sum(&hiss, &[silence(1.0), syllables(0.5)].concat())), "{mode}");
    }
}

#[test]
fn silence_shows_no_gain_reduction() {
    let config = config(Mode::Voice, 1);
    let mut engine = crate::setup::engine(&config, &denoisers()[0]);
    let mut handle = engine.take_handle().unwrap();
    handle.watch_spectrum(true);
    engine.process(&mut [noise(75, -40.0, samples(0.5))]);
    assert!(handle.spectrum().gain_db()[50] < -15.0);
    engine.process(&mut [silence(0.1)]);
    assert!(handle.spectrum().gain_db().iter().all(|&gain_db| gain_db == 0.0));
}
