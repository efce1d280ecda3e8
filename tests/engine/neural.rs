//! The neural denoiser against its trainer, and at the edges of what it is given.

use fustft::{
    Analyzer, Control, DenoiseMethod, EngineBuilder, Frame, Mode, Settings, TransformType,
};

use crate::setup::{
    config, config_at, denoisers, learn, preset, render, render_with_profile, settings,
    typed_config,
};
use crate::signals::{
    assert_near, at_level, error_db, harmonics, in_hiss, loss_db, noise, reduction_db, samples,
    scaled, silence, span, sum, syllables,
};
use crate::situations::{assert_at_least, assert_at_most, cleaned};

const NEURAL: &str = "denoise.enabled denoise.method=neural";

fn neural() -> Settings {
    denoisers()[0]
}

/// training/reference.py writes the fixture: a clip, then for each mode the gains of every seventh frame, with all
/// noise and most echo removed.
#[test]
fn the_gains_are_those_of_the_trainer() {
    const CLIP_SAMPLES: usize = 20_480;
    let words = include_bytes!("fixtures/neural-gains.bin").as_chunks().0.iter();
    let mut values = words.map(|&bytes| f32::from(i16::from_le_bytes(bytes)) / 32_767.0);
    let clip: Vec<_> = values.by_ref().take(CLIP_SAMPLES).collect();
    for &mode in Mode::ALL {
        let config = config_at(32_000.0, mode, 1);
        let preset =
            preset(mode, &settings(&format!("{NEURAL} denoise.reduction_db=60 dereverb.enabled")));
        let (sender, cleaned) = std::sync::mpsc::channel();
        let tap = move |frame: &mut Frame| sender.send(frame.channel(0).to_vec()).unwrap();
        EngineBuilder::new(&preset, 32_000.0, 1)
            .effect(tap)
            .build()
            .unwrap()
            .process(&mut [clip.clone()]);
        let mut most_open = 0.0_f32;
        Analyzer::new(&config).push(&[&clip], |frame| {
            let after = cleaned.try_recv().unwrap();
            for (before, after) in
                frame.channel(0).iter().zip(&after).filter(|_| frame.index() % 7 == 6)
            {
                let open = after.norm() / before.norm();
                assert_near(
                    open.into(),
                    values.next().unwrap().into(),
                    2e-3,
                    (mode, frame.index()),
                );
                most_open = most_open.max(open);
            }
        });
        assert!(most_open > 0.9);
    }
    assert_eq!(values.next(), None);
}

#[test]
fn hiss_falls_to_the_limit_in_every_mode_and_at_every_rate() {
    for &mode in Mode::ALL {
        for rate_hz in [8e3, 11_025.0, 22_050.0, 44.1e3, 96e3, 192e3] {
            let config = config_at(rate_hz, mode, 1);
            assert_eq!(DenoiseMethod::in_effect(&config, &neural(), false), DenoiseMethod::Neural);
            let input = noise(80, -40.0, rate_hz as usize);
            let output =
                render(&config, &neural().with(Control::DenoiseReductionDb, 15.0).unwrap(), &input);
            assert_near(
                reduction_db(&output, &input, input.len() / 2..input.len() * 9 / 10),
                15.0,
                1.0,
                config,
            );
        }
    }
}

#[test]
fn buzz_and_whine_are_noise_from_the_first_seconds_on() {
    let family = |hz: f64, count| harmonics(4.0, count, |_| hz, |number| number.powf(-0.7));
    let unrelated = sum(&family(1370.0, 1), &family(3190.0, 1));
    for tones in [family(50.0, 30), family(120.0, 12), family(830.0, 6), unrelated] {
        let noisy = in_hiss(&at_level(&tones, -42.0), -62.0);
        assert_at_least(
            reduction_db(&cleaned(&neural(), &noisy), &noisy, span(1.5, 4.0)),
            12.0,
            "tones",
        );
    }
}

#[test]
fn the_input_level_does_not_matter() {
    let noisy = in_hiss(&[silence(0.5), syllables(1.0)].concat(), -40.0);
    let quiet = cleaned(&neural(), &scaled(&noisy, 1.0 / 4096.0));
    assert_at_most(
        error_db(&scaled(&quiet, 4096.0), &cleaned(&neural(), &noisy)),
        -60.0,
        "72 dB quieter",
    );
}

#[test]
fn the_classic_method_takes_over_with_a_profile_or_an_unknown_transform() {
    let (input, classic) = (noise(81, -40.0, samples(0.5)), denoisers()[1]);
    let (own, refined) = (config(Mode::Voice, 1), typed_config(Mode::Voice, TransformType::III, 1));
    assert_eq!(render(&refined, &neural(), &input), render(&refined, &classic, &input));
    let profile = learn(&own, &[&input]);
    let run = |settings: &Settings| render_with_profile(&own, settings, Some(&profile), [&input]);
    assert_eq!(run(&neural()), run(&classic));
    assert_eq!(
        run(&neural().with(Control::DenoiseUseProfile, 0.0).unwrap())[0],
        cleaned(&neural(), &input)
    );
}

#[test]
fn settings_that_name_no_method_stay_classic() {
    assert_eq!(settings("denoise.enabled").denoise_method(), DenoiseMethod::Classic);
}

#[test]
fn bad_and_full_scale_input_leave_no_trace_after_a_second() {
    let clean = [silence(1.0), syllables(3.5)].concat();
    let noisy = in_hiss(&clean, -42.0);
    let expected = cleaned(&neural(), &noisy);
    let square: Vec<_> =
        (0..samples(0.5)).map(|n| if n / 60 % 2 == 0 { 1.0 } else { -1.0 }).collect();
    let full_scale = noise(82, -4.8, samples(0.5));
    for burst in [
        vec![f32::NAN; 9000],
        vec![f32::INFINITY; 300],
        vec![1e9; 100],
        vec![1.0; 9000],
        square,
        full_scale,
    ] {
        let mut damaged = noisy.clone();
        damaged[samples(2.0) - burst.len()..samples(2.0)].copy_from_slice(&burst);
        let output = cleaned(&neural(), &damaged);
        assert!(output.iter().all(|sample| sample.is_finite()));
        assert_at_most(
            error_db(&output[span(3.0, 4.5)], &expected[span(3.0, 4.5)]),
            -25.0,
            burst[0],
        );
    }
}

#[test]
fn minutes_later_the_same_sound_is_treated_the_same() {
    let clean = [silence(1.0), syllables(2.0)].concat();
    let noisy = in_hiss(&clean, -42.0);
    let output = cleaned(&neural(), &noisy.repeat(40));
    let [early, late] = [3, 38].map(|turn| &output[turn * noisy.len()..][..noisy.len()]);
    assert_at_most(error_db(late, early), -40.0, "after two minutes");
    assert_at_most(loss_db(late, &clean, span(1.0, 3.0)), 1.5, "the voice");
}

#[test]
fn clatter_goes_and_the_delta_is_the_rest() {
    let knock = |n: usize| (-((n % samples(0.23)) as f32) / 150.0).exp();
    let clatter: Vec<_> =
        noise(83, -20.0, samples(2.0)).iter().enumerate().map(|(n, x)| x * knock(n)).collect();
    let noisy = in_hiss(&clatter, -60.0);
    let output = cleaned(&neural(), &noisy);
    assert_at_least(reduction_db(&output, &noisy, span(0.5, 2.0)), 10.0, "clatter");
    let delta = cleaned(&neural().with(Control::Delta, 1.0).unwrap(), &noisy);
    assert_at_most(error_db(&sum(&output, &delta), &noisy), -110.0, "delta");
}
