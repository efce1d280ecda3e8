//! The classic denoiser, on made signals.

use fustft::{Analyzer, Control, LearnError, Mode, ProfileLearner, Settings};

use crate::setup::{
    config, config_at, engine, every_config, learn, render, render_with_profile, settings,
};
use crate::signals::{assert_near, error_db, noise, rms_db, samples, sine, sum, syllables, tone};

fn denoise(more: &str) -> Settings {
    settings(&format!("denoise.enabled {more}"))
}

#[test]
fn steady_noise_falls_by_the_limit_in_every_mode_type_and_rate() {
    let rates = [8e3, 44.1e3, 384e3].map(|rate_hz| config_at(rate_hz, Mode::Voice, 1));
    for config in every_config(1).chain(rates) {
        let second = config.sample_rate_hz() as usize;
        let output =
            render(&config, &denoise("denoise.reduction_db=12"), &noise(30, -40.0, 3 * second));
        assert_near(rms_db(&output[2 * second..]), -51.5, 0.55, config);
    }
}

#[test]
fn a_voice_comes_out_cleaner_at_any_level() {
    let clean = syllables(3.0);
    let noisy = sum(&clean, &noise(31, -30.0, clean.len()));
    let late = samples(1.0)..;
    for config in every_config(1) {
        let output = render(&config, &denoise(""), &noisy);
        let gain_db = error_db(&noisy[late.clone()], &clean[late.clone()])
            - error_db(&output[late.clone()], &clean[late.clone()]);
        // The shortest window cannot tell these harmonics apart, so no noise between them can go.
        let least_db = if config.latency_ms() < 11.0 { 3.0 } else { 5.0 };
        assert!(gain_db > least_db, "{gain_db} dB in {config:?}");
        let scaled =
            |signal: &[f32]| signal.iter().map(|sample| sample / 1024.0).collect::<Vec<_>>();
        assert!(
            error_db(&render(&config, &denoise(""), &scaled(&noisy)), &scaled(&output)) < -70.0
        );
    }
}

#[test]
fn what_remains_of_the_noise_is_not_musical() {
    // Musical noise is isolated peaks in time and frequency, which raise the kurtosis of the bins' powers.
    let config = config(Mode::Voice, 1);
    let kurtosis = |signal: &[f32]| {
        let mut powers = Vec::new();
        Analyzer::new(&config).push(&[signal], |frame| {
            powers.extend(frame.channel(0).iter().map(|bin| f64::from(bin.norm_sqr())))
        });
        powers.len() as f64 * powers.iter().map(|power| power * power).sum::<f64>()
            / powers.iter().sum::<f64>().powi(2)
    };
    let input = noise(32, -30.0, samples(6.0));
    let ratio = kurtosis(&render(&config, &denoise(""), &input)[samples(2.0)..])
        / kurtosis(&input[samples(2.0)..]);
    assert!(ratio < 1.2, "{ratio}");
}

#[test]
fn a_word_at_sample_zero_survives() {
    let clean = syllables(1.0);
    for &mode in Mode::ALL {
        let output =
            render(&config(mode, 1), &denoise(""), &sum(&clean, &noise(33, -55.0, clean.len())));
        assert_near(rms_db(&output[..samples(0.3)]), rms_db(&clean[..samples(0.3)]), 1.0, mode);
    }
}

#[test]
fn a_held_note_is_kept_and_endless_hum_is_not() {
    let input = sum(&sine(523.0, -25.0, samples(12.0)), &noise(34, -45.0, samples(12.0)));
    for mode in [Mode::Voice, Mode::Studio] {
        for (percent, early_db, late_db) in
            [(0, -45.0, -45.0), (50, -25.0, -45.0), (100, -25.0, -25.0)]
        {
            let output = render(
                &config(mode, 1),
                &denoise(&format!("denoise.keep_notes_percent={percent}")),
                &input,
            );
            assert_near(
                tone(523.0, &output[samples(3.0)..samples(4.0)]).peak_db,
                early_db,
                1.0,
                (mode, percent),
            );
            assert_near(
                tone(523.0, &output[samples(7.0)..samples(8.0)]).peak_db,
                late_db,
                1.0,
                (mode, percent),
            );
        }
    }
}

#[test]
fn held_bass_notes_are_kept_too() {
    for (mode, hz) in [(Mode::Voice, 110.0), (Mode::Studio, 55.0)] {
        let input = sum(&sine(hz, -20.0, samples(6.0)), &noise(46, -60.0, samples(6.0)));
        let output = render(&config(mode, 1), &denoise("denoise.keep_notes_percent=100"), &input);
        assert_near(tone(hz, &output[samples(4.5)..samples(5.5)]).peak_db, -20.0, 0.5, mode);
    }
}

#[test]
fn the_onset_and_sensitivity_controls_act_as_named() {
    let mut input = noise(35, -40.0, samples(2.0));
    let burst = samples(1.5)..samples(1.54);
    input[burst.clone()].iter_mut().for_each(|sample| *sample *= 2.0);
    let burst_db = |more: &str| {
        rms_db(&render(&config(Mode::Voice, 1), &denoise(more), &input)[burst.clone()])
    };
    for (less, more) in [
        ("keep_onsets_percent=0", "keep_onsets_percent=100"),
        ("sensitivity_db=3", "sensitivity_db=-3"),
    ] {
        let levels = [
            burst_db(&format!("denoise.{less}")),
            burst_db(""),
            burst_db(&format!("denoise.{more}")),
        ];
        assert!(levels[0] + 1.0 < levels[1] && levels[1] + 1.0 < levels[2], "{levels:?}");
    }
}

#[test]
fn it_follows_noise_that_rises_and_noise_after_a_minute_of_silence() {
    for before in [noise(36, -60.0, 16_000), vec![0.0; 60 * 8000]] {
        let input = [before, noise(37, -30.0, 6 * 8000)].concat();
        let output = render(&config_at(8000.0, Mode::Voice, 1), &denoise(""), &input);
        assert!(rms_db(&output[output.len() - 8000..]) < -46.0);
    }
}

#[test]
fn linked_channels_keep_the_image_and_unlinked_ones_are_independent() {
    let left = sum(&syllables(2.0), &noise(38, -35.0, samples(2.0)));
    let right = noise(39, -45.0, left.len());
    let config = config(Mode::Voice, 2);
    let run =
        |more: &str, input: [&[f32]; 2]| render_with_profile(&config, &denoise(more), None, input);

    // A weaker copy of the voice is in far more noise, and still gets the same gain.
    let clean = syllables(2.0);
    let weaker: Vec<_> =
        clean.iter().zip(&right).map(|(voice, noise)| 0.1 * voice + noise).collect();
    let balance_db = |more| {
        let [left, right] = run(more, [&left, &weaker]);
        let level_db = |output: &[f32]| tone(1700.0, &output[samples(1.55)..samples(1.75)]).peak_db;
        level_db(&left) - level_db(&right)
    };
    assert_near(balance_db(""), 20.0, 0.7, "linked");
    assert!(balance_db("denoise.link_percent=0") > balance_db("") + 0.5);

    let alone = render(&crate::setup::config(Mode::Voice, 1), &denoise(""), &right);
    assert!(error_db(&run("denoise.link_percent=0", [&left, &right])[1], &alone) < -100.0);
}

#[test]
fn a_profile_works_at_another_rate_and_mode() {
    // The same density at every rate: −40 dB over 24 kHz.
    let hiss = |rate_hz: f64, seed| {
        noise(seed, -40.0 + 10.0 * (rate_hz / 48e3).log10(), 2 * rate_hz as usize)
    };
    let profile = learn(&config_at(44_100.0, Mode::Studio, 1), &[&hiss(44_100.0, 40)]);
    for config in [config_at(16e3, Mode::LowLatency, 1), config_at(96e3, Mode::Voice, 1)]
        .into_iter()
        .chain(every_config(1))
    {
        let input = hiss(config.sample_rate_hz(), 41);
        let change_db = |scale: f32| {
            let input: Vec<_> = input.iter().map(|sample| sample * scale).collect();
            rms_db(
                &render_with_profile(
                    &config,
                    &denoise("denoise.reduction_db=12"),
                    Some(&profile),
                    [&input],
                )[0],
            ) - rms_db(&input)
        };
        assert!(
            change_db(1.0) < -10.5 && change_db(6.0) > -2.0,
            "{} and {} in {config:?}",
            change_db(1.0),
            change_db(6.0)
        );
    }
}

#[test]
fn a_profile_of_silence_removes_nothing_and_too_little_audio_is_refused() {
    let config = config(Mode::Voice, 1);
    let profile = learn(&config, &[&vec![0.0; samples(0.5)]]);
    let input = noise(42, -60.0, samples(1.0));
    assert!(
        error_db(&render_with_profile(&config, &denoise(""), Some(&profile), [&input])[0], &input)
            < -50.0
    );

    let mut learner = ProfileLearner::new(&config);
    Analyzer::new(&config).push(&[&input[..1000]], |frame| learner.add(frame));
    assert!(matches!(learner.finish(), Err(LearnError::TooShort { .. })));
}

#[test]
fn the_engine_learns_while_it_runs_and_keeps_the_profile_over_a_reset() {
    let config = config(Mode::Voice, 2);
    let noises = [noise(43, -40.0, samples(1.0)), noise(44, -60.0, samples(1.0))];
    let unlinked = denoise("denoise.link_percent=0");
    let mut learning = engine(&config, &unlinked.with(Control::DenoiseLearn, 1.0).unwrap());
    let mut handle = learning.take_handle().unwrap();
    learning.process(&mut noises.clone());
    assert_eq!(handle.take_learned_profile(), None);
    learning.set_settings(&unlinked);
    let profile = handle.take_learned_profile().unwrap();
    assert_eq!(profile, learn(&config, &[&noises[0], &noises[1]]));

    let input = noise(45, -45.0, samples(0.5));
    let (mut kept, mut adaptive) = ([input.clone(), input.clone()], [input.clone(), input.clone()]);
    learning.process_clip(&mut kept);
    engine(&config, &unlinked).process_clip(&mut adaptive);
    let reloaded = render_with_profile(&config, &unlinked, Some(&profile), [&input, &input]);
    assert!(error_db(&kept[1], &reloaded[1]) < -100.0 && error_db(&kept[1], &adaptive[1]) > -10.0);
}
