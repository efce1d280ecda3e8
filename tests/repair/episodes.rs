//! What the `voice` preset leaves of a good recording: the voice and the music, and not the room.

use std::f64::consts::{PI, TAU};

use fustft::FactoryPreset;

use crate::signals::{at_level, in_hiss, loss_db, noise, reduction_db, sum};
use crate::sounds::{LOW_HZ, buzz, during, events, mono, voice};

fn cleaned(input: &[f32]) -> Vec<f32> {
    mono(&FactoryPreset::Voice.preset(), input)
}

/// What six seconds of music lose before a talk.
fn intro_loss_db(intro: &[f32]) -> f64 {
    let episode = [at_level(intro, -24.0), voice(LOW_HZ, 120.0, 4.0, -26.0)].concat();
    let episode = in_hiss(&episode, -66.0);
    reduction_db(&cleaned(&episode), &episode, during(0.0, 6.0))
}

#[test]
fn a_faint_room_stays_out_of_the_pauses_of_a_long_reading() {
    let sentence = [voice(LOW_HZ, 125.0, 2.4, -24.0), vec![0.0; during(0.0, 0.6).end]].concat();
    let reading = sentence.repeat(10);
    // Two poles near 40 Hz.
    let rumble = noise(3, 0.0, reading.len()).into_iter().scan([0.0; 2], |states, sample| {
        states[0] += 0.016 * (sample - states[0]);
        states[1] += 0.016 * (states[0] - states[1]);
        Some(states[1])
    });
    let noisy = in_hiss(&sum(&reading, &at_level(&rumble.collect::<Vec<_>>(), -50.0)), -58.0);
    let output = cleaned(&noisy);
    for end_s in (1..=10).map(|sentences| 3.0 * f64::from(sentences)) {
        let fall_db = reduction_db(&output, &noisy, during(end_s - 0.5, end_s - 0.1));
        assert!(fall_db > 15.0, "{fall_db} dB before {end_s} s");
    }
    assert!(loss_db(&output, &reading, 0..reading.len()) < 0.5);
}

#[test]
fn an_intro_of_drums_alone_is_kept() {
    let length = during(0.0, 6.0).end;
    let kick = |t: f64| (TAU * (52.0 * t - 2.5 * (-t / 0.03).exp())).sin() * (-t / 0.09).exp();
    let shell = |t: f64| 0.4 * (TAU * 190.0 * t).sin() * (-t / 0.05).exp();
    let rattle = |seed, first_s, interval_s, dbfs, decay_s: f64| -> Vec<f32> {
        let envelope = events(LOW_HZ, length, first_s, interval_s, |t| (-t / decay_s).exp());
        noise(seed, dbfs, length).iter().zip(envelope).map(|(sample, size)| sample * size).collect()
    };
    let skins =
        sum(&events(LOW_HZ, length, 0.0, 1.1, kick), &events(LOW_HZ, length, 0.55, 1.1, shell));
    let metals = sum(&rattle(4, 0.55, 1.1, -12.0, 0.06), &rattle(5, 0.0, 0.275, -22.0, 0.02));
    let slaps = sum(&rattle(6, 0.0, 0.9, -10.0, 0.015), &rattle(7, 0.3, 0.45, -16.0, 0.01));
    let knocks = events(LOW_HZ, length, 0.0, 0.9, |t| (TAU * 95.0 * t).sin() * (-t / 0.03).exp());
    let losses_db = [sum(&skins, &metals), sum(&slaps, &knocks)].map(|it| intro_loss_db(&it));
    assert!(losses_db.iter().all(|&it| it < 2.0), "a kit and a cajón lose {losses_db:?} dB");
}

#[test]
fn an_intro_of_one_slow_chord_is_kept() {
    let sample = |n: usize| {
        let time_s = n as f64 / LOW_HZ;
        let note = |hz: f64| {
            let partial =
                |k: f64| (k * TAU * hz * time_s + k * (0.7 * time_s + hz).sin()).sin() / (k * k);
            (1..=8).map(f64::from).map(partial).sum::<f64>() * (1.5 + (0.8 * time_s + hz).sin())
        };
        let chord: f64 = [110.0, 164.8, 261.6, 329.6].map(note).iter().sum();
        (chord * (PI * time_s / 6.0).sin().sqrt()) as f32
    };
    let loss_db = intro_loss_db(&during(0.0, 6.0).map(sample).collect::<Vec<_>>());
    assert!(loss_db < 2.0, "{loss_db}");
}

#[test]
fn a_note_that_is_held_steady_is_no_buzz() {
    for hz in [175.0, 233.0, 330.0] {
        let bowed = buzz(LOW_HZ, hz, 0.001, during(0.0, 3.0).end).into_iter().enumerate();
        let note: Vec<_> = bowed.map(|(n, sample)| sample * (n as f32 / 1500.0).min(1.0)).collect();
        let clean = [vec![0.0; during(0.0, 1.5).end], at_level(&note, -24.0)].concat();
        let loss_db = loss_db(&cleaned(&in_hiss(&clean, -60.0)), &clean, during(1.5, 4.5));
        assert!(loss_db < 3.0, "{loss_db} dB at {hz} Hz");
    }
}
