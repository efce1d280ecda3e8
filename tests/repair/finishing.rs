//! What a whole recording gains from its future: the planned level, hum from the first sample, and warnings.

use fustft::Control::{DeclickEnabled, DehumEnabled, Delta, LevelEnabled, MixPercent};
use fustft::recording::{Loss, Recording};
use fustft::{FactoryPreset, Preset};

use crate::signals::{
    RATE_HZ, assert_near, error_db, in_hiss, loss_db, noise, reduction_db, rms_db, sine_at, sum,
};
use crate::sounds::{LOW_HZ, buzz, during, finished, mono, preset_with, render, repaired, voice};

/// Turns of a pitch, seconds and a level, with nothing between them but each one's last 0.1 s.
fn turns(all: &[(f64, f64, f64)]) -> Vec<f32> {
    all.iter()
        .flat_map(|&(pitch_hz, seconds, dbfs)| voice(LOW_HZ, pitch_hz, seconds, dbfs))
        .collect()
}

/// The gain in some stretches: planned, and in real time.
fn gains_db<const N: usize>(input: &[f32], stretches_s: [[f64; 2]; N]) -> [[f64; N]; 2] {
    let preset = preset_with(&[LevelEnabled]);
    [mono(&preset, input), render(&preset, LOW_HZ, input).0]
        .map(|output| stretches_s.map(|[from, to]| -reduction_db(&output, input, during(from, to))))
}

#[test]
fn the_first_word_and_a_short_answer_have_their_level() {
    let talk = turns(&[
        (110.0, 4.0, -40.0),
        (200.0, 4.0, -18.0),
        (110.0, 1.2, -32.0),
        (200.0, 4.0, -18.0),
    ]);
    let [[first, later, host, answer], [first_live, later_live, ..]] =
        gains_db(&talk, [[0.0, 0.4], [2.0, 4.0], [5.0, 8.0], [8.0, 9.2]]);
    assert_near(first, later, 0.5, "the first word");
    assert_near(answer - host, 14.0, 2.0, "the answer");
    assert!(later > 15.0 && first_live < later_live - 2.0, "{later} {first_live} {later_live}");
}

#[test]
fn a_laugh_leaves_no_hole() {
    let talk = turns(&[(110.0, 4.0, -34.0), (260.0, 0.8, -18.0), (110.0, 4.0, -34.0)]);
    for [before, after] in gains_db(&talk, [[2.0, 4.0], [4.8, 6.0]]) {
        assert_near(after, before, 3.0, "the words after it");
    }
}

#[test]
fn a_far_voice_is_not_raised() {
    let talk = turns(&[(110.0, 4.0, -16.0), (200.0, 4.8, -46.0), (110.0, 2.0, -16.0)]);
    for [host, far] in gains_db(&talk, [[2.0, 4.0], [6.0, 8.4]]) {
        assert!(far < host + 6.0, "{host} {far}");
    }
}

#[test]
fn a_fade_is_not_undone() {
    let mut talk = voice(LOW_HZ, 130.0, 8.0, -22.0);
    let fade = talk[during(4.0, 8.0)].iter_mut().zip(0..);
    fade.for_each(|(sample, n)| *sample *= 10_f32.powf(-0.4 * n as f32 / LOW_HZ as f32));
    let [[before, late], _] = gains_db(&talk, [[1.0, 4.0], [6.5, 8.0]]);
    assert!(late < before + 4.0, "{before} {late}");
}

#[test]
fn hum_goes_from_the_first_sample_and_across_a_cut_whatever_the_blocks() {
    let talk = voice(LOW_HZ, 130.0, 10.0, -26.0);
    let mut hum = buzz(LOW_HZ, 50.02, 0.0, talk.len() + 131);
    hum.drain(during(5.0, 6.0).start..during(5.0, 6.0).start + 131);
    let (input, preset) = (sum(&talk, &hum), preset_with(&[DehumEnabled]));
    let output = mono(&preset, &input);
    for stretch in [during(0.0, 0.8), during(5.0, 5.8), during(9.0, 10.0)] {
        let [before, after] =
            [&input, &output].map(|it| error_db(&it[stretch.clone()], &talk[stretch.clone()]));
        assert!(after < before - 10.0, "{stretch:?}: {before} {after}");
    }
    let preset = preset_with(&[DehumEnabled, LevelEnabled]);
    assert!(
        finished(&preset, std::slice::from_ref(&input), 777)
            == finished(&preset, &[input], 1 << 20)
    );
}

#[test]
fn a_held_low_g_is_no_hum() {
    let note = in_hiss(&buzz(LOW_HZ, 49.0, 0.0, during(0.0, 5.0).len()), -80.0);
    assert!(loss_db(&mono(&preset_with(&[DehumEnabled]), &note), &note, during(3.0, 5.0)) < 0.1);
}

#[test]
fn lost_buffers_are_filled() {
    let whole = voice(RATE_HZ, 190.0, 2.0, -24.0);
    for length in [32, 144] {
        let mut broken = whole.clone();
        (0..5).for_each(|syllable| broken[19_200 * syllable + 7000..][..length].fill(0.0));
        let (output, readings) = repaired(DeclickEnabled, RATE_HZ, &broken);
        let [before, after] = [&broken, &output].map(|it| error_db(it, &whole));
        assert!(after < before - 4.0 && readings.clicks >= 5, "{length}: {before} {after}");
    }
}

#[test]
fn a_cut_or_the_leveller_leaves_no_notch_in_a_mix_and_no_voice_in_the_delta() {
    for (shape, slope) in [("lowcut", "12"), ("lowcut", "24"), ("lowcut", "48")] {
        let mut wet = preset_with(&[]);
        for (id, text) in [
            ("enabled", "on"),
            ("shape", shape),
            ("frequency_hz", "70"),
            ("slope_db_per_octave", slope),
        ] {
            wet.settings.set_from_text(&format!("eq.band1.{id}"), text).unwrap();
        }
        let (mut half, mut delta) = (wet.clone(), wet.clone());
        half.settings.set(MixPercent, 50.0).unwrap();
        [Delta, LevelEnabled].into_iter().for_each(|it| delta.settings.switch(it, true));
        let level_db = |preset: &Preset, hz| {
            let tone = sine_at(LOW_HZ, hz, -30.0, during(0.0, 1.5).len());
            -reduction_db(&render(preset, LOW_HZ, &tone).0, &tone, during(0.7, 1.2))
        };
        for hz in [60.0, 70.0, 90.0, 150.0] {
            assert!(level_db(&half, hz) > level_db(&wet, hz) - 1.0, "{slope} {hz}");
        }
        assert!(level_db(&delta, 300.0) < -22.0, "{slope}");
    }
}

#[test]
fn the_loss_of_a_long_loud_sound_is_told() {
    let losses = |dbfs| {
        let mut recording =
            Recording::builder(&FactoryPreset::Voice.preset(), LOW_HZ, 1).build().unwrap();
        recording.push(&[noise(1, dbfs, during(0.0, 6.0).len())]);
        recording.finish().1.losses
    };
    assert!(matches!(losses(-22.0)[..], [Loss::LoudSound { duration_s: 5.0.., .. }]));
    assert_eq!(losses(-50.0), []);
}

#[test]
fn the_subwoofer_does_not_count() {
    let talk = voice(LOW_HZ, 130.0, 3.0, -30.0);
    let level_db = |subwoofer: Vec<f32>| {
        let mut channels = vec![vec![0.0; talk.len()]; 6];
        (channels[2], channels[3]) = (talk.clone(), subwoofer);
        rms_db(&finished(&preset_with(&[LevelEnabled]), &channels, 5000)[2])
    };
    assert_near(
        level_db(sine_at(LOW_HZ, 90.0, -26.0, talk.len())),
        level_db(vec![0.0; talk.len()]),
        0.1,
        "the voice",
    );
}
