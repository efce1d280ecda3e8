//! Each repair takes its fault out of a known sound, and leaves a sound without that fault alone.

use std::f64::consts::TAU;

use fustft::Control::{
    DeclickEnabled, DeclipEnabled, DehumEnabled, DehumFundamentalHz, DepopEnabled,
};
use fustft::Engine;

use crate::signals::{
    RATE_HZ, assert_near, error_db, harmonics, in_hiss, noise, peak_db, samples, scaled, silence,
    sine, span, sum,
};
use crate::sounds::{
    SWITCHES, buzz, clipped, crackle, events, preset_with, render, repaired, thump, voice,
};

const RATES_HZ: [f64; 5] = [8000.0, 22_050.0, 48_000.0, 96_000.0, 384_000.0];

/// At 8 kHz the voice fills the band, so its pulses cannot be predicted, and hide clicks.
fn least_fall_db(rate_hz: f64) -> f64 {
    if rate_hz > 8000.0 { 5.0 } else { 0.5 }
}

#[track_caller]
fn assert_nearer(
    output: &[f32],
    faulty: &[f32],
    clean: &[f32],
    least_db: f64,
    what: impl std::fmt::Debug,
) {
    let fall_db = error_db(faulty, clean) - error_db(output, clean);
    println!("{what:?}: {fall_db:.1} dB");
    assert!(fall_db >= least_db, "{what:?}: the error fell by {fall_db} dB");
}

#[test]
fn clean_sounds_are_left_alone() {
    let quantised =
        |sound: Vec<f32>| sound.iter().map(|it| (it * 32_768.0).round() / 32_768.0).collect();
    let faded = |sound: Vec<f32>| -> Vec<f32> {
        (0..sound.len())
            .map(|n| sound[n] * (n.min(sound.len() - n) as f32 / 9600.0).min(1.0))
            .collect()
    };
    // The note G1 is 2% below the mains.
    let bass =
        harmonics(3.0, 8, |time| [49.0, 65.4, 73.4][(time * 2.0) as usize % 3], |k| 0.05 / k);
    let sounds = [
        voice(RATE_HZ, 75.0, 2.4, -26.0),
        voice(RATE_HZ, 120.0, 2.4, -14.0),
        quantised(voice(RATE_HZ, 220.0, 2.4, -55.0)),
        faded(noise(1, -20.0, samples(2.0))),
        faded(sine(6000.0, -1.0, samples(1.0))),
        faded(in_hiss(&bass, -70.0)),
    ];
    for (index, sound) in sounds.iter().enumerate() {
        let (output, readings) = render(&preset_with(&SWITCHES[..4]), RATE_HZ, sound);
        assert!(error_db(&output, sound) < -60.0, "sound {index}: {}", error_db(&output, sound));
        assert_eq!(
            [readings.declipped_samples, readings.clicks, readings.pops],
            [0; 3],
            "sound {index}"
        );
    }
}

#[test]
fn declip_rebuilds_peaks_at_any_rate() {
    for rate_hz in RATES_HZ {
        let clean = voice(rate_hz, 130.0, 0.8, -26.0);
        let faulty = clipped(&clean, 0.03);
        let (output, readings) = repaired(DeclipEnabled, rate_hz, &faulty);
        assert_nearer(&output, &faulty, &clean, least_fall_db(rate_hz), rate_hz);
        let share = readings.declipped_samples as f64 / clean.len() as f64;
        assert!(share <= 0.032 && (share > 0.02 || rate_hz == 8000.0), "{rate_hz}: {share}");
    }
}

#[test]
fn declip_finds_one_side_and_a_level_under_hiss() {
    let clean = voice(RATE_HZ, 130.0, 2.0, -26.0);
    let one_side: Vec<_> = clean.iter().map(|sample| sample.min(0.1)).collect();
    for (name, faulty) in [("one side", one_side), ("hiss", in_hiss(&clipped(&clean, 0.03), -68.0))]
    {
        assert_nearer(&repaired(DeclipEnabled, RATE_HZ, &faulty).0, &faulty, &clean, 4.0, name);
    }
}

#[test]
fn declip_finds_tops_that_a_codec_has_rippled_and_overshot() {
    let clean = voice(RATE_HZ, 130.0, 3.0, -26.0);
    let mut faulty = clipped(&clean, 0.05);
    let level = faulty.iter().copied().fold(0.0, f32::max);
    let ripple =
        (3..9).fold(vec![0.0; clean.len()], |all, seed| sum(&all, &noise(seed, -38.0, all.len())));
    let tops = faulty.iter_mut().zip(ripple).filter(|it| it.0.abs() == level);
    for (count, (sample, ripple)) in tops.enumerate() {
        *sample *= if count % 300 < 2 { 1.4 } else { 1.0 + ripple };
    }
    assert_nearer(&repaired(DeclipEnabled, RATE_HZ, &faulty).0, &faulty, &clean, 3.5, "ripple");
}

#[test]
fn declick_removes_and_counts_crackle_at_any_rate() {
    for rate_hz in RATES_HZ {
        let clean = voice(rate_hz, 130.0, 0.8, -26.0);
        let faulty = sum(&clean, &events(rate_hz, clean.len(), 0.05, 0.1, crackle));
        let (output, readings) = repaired(DeclickEnabled, rate_hz, &faulty);
        assert_nearer(&output, &faulty, &clean, least_fall_db(rate_hz), rate_hz);
        let least = if rate_hz > 8000.0 { 6 } else { 3 };
        assert!((least..=8).contains(&readings.clicks), "{rate_hz}: {} of 8", readings.clicks);
    }
}

#[test]
fn declick_removes_mouth_clicks_spikes_and_dense_crackle() {
    let tick = |time: f64| 0.1 * (-time.min(0.01) / 0.0003).exp() * (TAU * 5000.0 * time).sin();
    let spike = |time: f64| if time == 0.0 { -0.5 } else { 0.0 };
    let (talk, pause) = (voice(RATE_HZ, 130.0, 1.2, -26.0), noise(2, -60.0, samples(1.2)));
    let every = |interval_s, shape: &dyn Fn(f64) -> f64| {
        events(RATE_HZ, talk.len(), 0.05, interval_s, shape)
    };
    for (name, clean, clicks) in [
        ("mouth", &talk, every(0.13, &tick)),
        ("spikes", &talk, every(0.13, &spike)),
        ("spikes in a pause", &pause, every(0.13, &spike)),
        ("dense", &talk, every(0.011, &crackle)),
    ] {
        let faulty = sum(clean, &clicks);
        assert_nearer(&repaired(DeclickEnabled, RATE_HZ, &faulty).0, &faulty, clean, 4.5, name);
    }
}

#[test]
fn dehum_subtracts_hum_under_words() {
    let usual = RATES_HZ.map(|rate_hz| (rate_hz, 59.97, 0.0, 50.0));
    let others = [
        (44_100.0, 50.03, 0.0, 60.0),
        (16_000.0, 49.3, 0.002, 50.0),
        (16_000.0, 401.0, 0.0, 400.0),
    ];
    for case @ (rate_hz, hz, stray, named_hz) in usual.into_iter().chain(others) {
        let clean = voice(rate_hz, 130.0, 2.8, -26.0);
        let faulty = sum(&clean, &buzz(rate_hz, hz, stray, clean.len()));
        let mut preset = preset_with(&[DehumEnabled]);
        preset.settings.set(DehumFundamentalHz, named_hz).unwrap();
        let (mut engine, mut output) = (Engine::new(&preset, rate_hz, 1).unwrap(), faulty.clone());
        engine.process(&mut [&mut output]);
        let (start, lag) = ((2.0 * rate_hz) as usize, engine.latency_samples());
        let late = start..clean.len() - lag;
        assert_nearer(&output[start + lag..], &faulty[late.clone()], &clean[late], 15.0, case);
        assert_near(engine.readings().hum_hz.unwrap().into(), hz, 0.15, case);
    }
}

#[test]
fn dehum_starts_within_a_second_and_stops_with_the_hum() {
    let input = in_hiss(&[buzz(RATE_HZ, 50.0, 0.0, samples(1.507)), silence(1.0)].concat(), -75.0);
    let (output, _) = repaired(DehumEnabled, RATE_HZ, &input);
    for stretch in [span(0.8, 1.5), span(1.57, 2.5)] {
        assert!(peak_db(&output[stretch.clone()]) < peak_db(&input) - 25.0, "{stretch:?}");
    }
}

#[test]
fn depop_lowers_and_counts_thumps_at_any_rate_and_level() {
    for case @ (rate_hz, gain) in RATES_HZ.map(|it| (it, 1.0)).into_iter().chain([(RATE_HZ, 0.1)]) {
        let clean = scaled(&voice(rate_hz, 110.0, 1.6, -26.0), gain);
        let faulty = sum(&clean, &scaled(&events(rate_hz, clean.len(), 0.78, 0.45, thump), gain));
        let (output, readings) = repaired(DepopEnabled, rate_hz, &faulty);
        assert_nearer(&output, &faulty, &clean, 12.0, case);
        assert_eq!(readings.pops, 2, "{case:?}");
    }
}

#[test]
fn depop_keeps_a_kick_drum_over_a_bass() {
    let bass = harmonics(4.0, 4, |_| 55.0, |k| 0.2 / (k * k));
    let band =
        sum(&in_hiss(&bass, -35.0), &scaled(&events(RATE_HZ, bass.len(), 0.0, 0.5, thump), 0.4));
    let (output, _) = repaired(DepopEnabled, RATE_HZ, &band);
    assert!(error_db(&output[span(0.5, 3.9)], &band[span(0.5, 3.9)]) < -60.0);
}
