//! Debleed and auto EQ.

use fustft::Control::{AutoEqEnabled, DebleedEnabled};
use fustft::{Engine, EngineBuilder, Preset};

use crate::signals::{in_hiss, loss_db, noise, reduction_db, rms_db, scaled, sum};
use crate::sounds::{LOW_HZ, during, finished, preset_with, render, table, voice};

/// From the turn `first` on, bleed falls and each voice stays.
fn assert_debled(output: &[Vec<f32>], first: usize) {
    let [heard, own] = table();
    for (mic, output) in output.iter().enumerate() {
        for turn in first..5 {
            let stretch = during(3.0 * turn as f64, 3.0 * turn as f64 + 2.8);
            if turn < 4 && turn % 2 != mic {
                let fall_db = reduction_db(output, &heard[mic], stretch);
                assert!(fall_db > 12.0, "microphone {mic}, turn {turn}: {fall_db}");
            } else {
                let lost_db = loss_db(output, &own[mic], stretch);
                assert!(
                    lost_db < if turn < 4 { 1.0 } else { 3.0 },
                    "microphone {mic}, turn {turn}: {lost_db}"
                );
            }
        }
    }
}

#[test]
fn a_whole_recording_loses_its_bleed_from_the_start() {
    assert_debled(&finished(&preset_with(&[DebleedEnabled]), &table()[0], 5000), 0);
}

#[test]
fn a_stream_loses_its_bleed_once_both_have_spoken() {
    let [mut heard, _] = table();
    Engine::new(&preset_with(&[DebleedEnabled]), LOW_HZ, 2).unwrap().process_clip(&mut heard);
    assert_debled(&heard, 2);
}

#[test]
fn the_other_microphone_may_be_on_the_sidechain() {
    let [mut heard, _] = table();
    let mut engine: Engine = EngineBuilder::new(&preset_with(&[DebleedEnabled]), LOW_HZ, 1)
        .sidechain(1)
        .build()
        .unwrap();
    let other = heard.split_off(1);
    engine.process_with_sidechain(&mut heard, &other);
    heard[0].rotate_left(engine.latency_samples());
    assert_debled(&heard, 2);
}

#[test]
fn panned_voices_and_a_remote_call_are_left_alone() {
    let [_, own] = table();
    let panned = [0, 1].map(|side| in_hiss(&sum(&own[side], &scaled(&own[1 - side], 0.2)), -80.0));
    let remote = [0, 1].map(|side| sum(&own[side], &noise(side as u64, -60.0, own[0].len())));
    for input in [panned, remote] {
        for (output, input) in
            finished(&preset_with(&[DebleedEnabled]), &input, 5000).iter().zip(&input)
        {
            for start_s in [0.0, 3.0, 6.0, 9.0, 12.0] {
                let lost_db = reduction_db(output, input, during(start_s, start_s + 3.0));
                assert!(lost_db < 0.5, "{start_s}: {lost_db}");
            }
        }
    }
}

fn shaped(sound: &[f32], band: &str) -> Vec<f32> {
    render(&Preset::from_toml(format!("[eq.band1]\n{band}")).unwrap(), LOW_HZ, sound).0
}

#[test]
fn a_dull_voice_comes_nearer_to_the_plain_one_from_its_first_word() {
    let plain = voice(LOW_HZ, 130.0, 9.6, -24.0);
    let dull = shaped(&plain, "shape = 'highshelf'\nfrequency_hz = 1400\ngain_db = -8");
    let treble_db = |sound: &[f32], from_s: f64| {
        let part = &sound[during(from_s, from_s + 1.2)];
        rms_db(&shaped(part, "shape = 'lowwall'\nfrequency_hz = 1700")) - rms_db(part)
    };
    let after = [&plain, &dull].map(|it| {
        finished(&preset_with(&[AutoEqEnabled]), std::slice::from_ref(it), 5000).remove(0)
    });
    for from_s in [0.0, 8.4] {
        let gap_db =
            |[plain, dull]: [&Vec<f32>; 2]| treble_db(plain, from_s) - treble_db(dull, from_s);
        let (before, after) = (gap_db([&plain, &dull]), gap_db(after.each_ref()));
        assert!(after < before - 2.5, "{from_s}: {before} {after}");
    }
}

#[test]
fn auto_eq_raises_no_band_of_noise_and_learns_nothing_from_noise() {
    let curve_db = |input: &[f32]| -> Vec<f32> {
        let readings = render(&preset_with(&[AutoEqEnabled]), LOW_HZ, input).1;
        readings.auto_eq_curve().unwrap().map(|(_, db)| db).collect()
    };
    let narrow =
        shaped(&voice(LOW_HZ, 130.0, 6.0, -24.0), "shape = 'highwall'\nfrequency_hz = 2800");
    let curve = curve_db(&in_hiss(&narrow, -55.0));
    assert!(
        curve[10..].iter().all(|&db| db <= 0.0) && curve.iter().any(|db| db.abs() > 1.0),
        "{curve:?}"
    );
    assert_eq!(curve_db(&noise(1, -30.0, narrow.len())), [0.0; 14]);
}
