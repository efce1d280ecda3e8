//! Dereverberation and voice activity.

use fustft::{Mode, TransformType};

use crate::setup::{config, engine, render, settings, typed_config};
use crate::signals::{
    amplitude, error_db, harmonics, in_hiss, noise, reduction_db, samples, scaled, silence, span,
};
use crate::situations::{assert_at_least, assert_at_most};

/// A vowel of a quarter of a second with a falling pitch, twice a second.
fn words(seconds: f64) -> Vec<f32> {
    let pitch_hz = |time_s: f64| 190.0 - 160.0 * (time_s % 0.5);
    let vowel = harmonics(seconds, 20, pitch_hz, |number| amplitude(-24.0 - number));
    let envelope = |n: usize| {
        let place = (n % samples(0.5)) as f32 / samples(0.25) as f32;
        (8.0 * place.min(1.0 - place)).clamp(0.0, 1.0)
    };
    vowel.iter().enumerate().map(|(n, sample)| sample * envelope(n)).collect()
}

/// Sparse reflections that fall by 60 dB in 0.8 s.
fn in_a_room(dry: &[f32]) -> Vec<f32> {
    let (mut wet, mut random) = (dry.to_vec(), fastrand::Rng::with_seed(3));
    for _ in 0..400 {
        let delay_s = 0.005 + 0.5 * random.f64();
        let gain = (0.5 * (random.f64() - 0.5) * amplitude(-75.0 * delay_s)) as f32;
        wet[samples(delay_s)..].iter_mut().zip(dry).for_each(|(wet, dry)| *wet += gain * dry);
    }
    wet
}

#[test]
fn echo_falls_with_either_denoiser_or_none_and_the_words_stay() {
    let wet = in_hiss(&in_a_room(&words(3.0)), -75.0);
    for others in ["", "denoise.enabled", "denoise.enabled denoise.method=neural"] {
        let run = |more: &str| {
            render(&config(Mode::Voice, 1), &settings(&format!("{others} {more}")), &wet)
        };
        let (without, with) = (run(""), run("dereverb.enabled"));
        assert_at_least(reduction_db(&with, &without, span(2.33, 2.48)), 4.0, others);
        assert_at_most(reduction_db(&with, &without, span(2.03, 2.2)), 3.0, others);
    }
}

#[test]
fn dereverb_alone_leaves_a_dry_voice_and_the_noise_in_its_pauses() {
    let noisy = in_hiss(&[silence(1.5), words(2.0)].concat(), -55.0);
    let output = render(&config(Mode::Voice, 1), &settings("dereverb.enabled"), &noisy);
    assert_at_most(reduction_db(&output, &noisy, span(0.5, 1.4)), 0.5, "the noise");
    assert_at_most(error_db(&output, &noisy), -20.0, "the voice");
}

#[test]
fn dereverb_keeps_the_image_and_is_off_where_the_network_cannot_run() {
    let wet = in_a_room(&words(1.5));
    let mut clip = [in_hiss(&wet, -70.0), scaled(&wet, 0.3)];
    let input = clip.clone();
    engine(&config(Mode::Voice, 2), &settings("dereverb.enabled")).process_clip(&mut clip);
    let [left_db, right_db] = [0, 1].map(|k| reduction_db(&clip[k], &input[k], span(1.3, 1.45)));
    assert!(left_db > 2.0 && (left_db - right_db).abs() < 0.1, "{left_db} {right_db}");
    let other = typed_config(Mode::Voice, TransformType::III, 1);
    assert_at_most(
        error_db(&render(&other, &settings("dereverb.enabled"), &wet), &wet),
        -120.0,
        "off",
    );
}

#[test]
fn voice_activity_tells_words_from_louder_noise() {
    let mut engine = engine(&config(Mode::Voice, 1), &settings("dereverb.enabled"));
    let mut activity_after = |sound: Vec<f32>| {
        engine.process(&mut [sound]);
        engine.readings().voice_activity.unwrap()
    };
    assert!(activity_after(noise(1, -50.0, samples(1.0))) < 0.2);
    assert!(activity_after(in_hiss(&words(1.2), -50.0)) > 0.8);
    assert!(activity_after(noise(2, -15.0, samples(1.5))) < 0.2);
}
