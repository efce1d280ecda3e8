//! The leveller and its limiter.

use std::ops::Range;

use fustft::Control::{
    self, GainDb, LevelEnabled, LevelMaxBoostDb, LevelMaxCutDb, LevelSpeedPercent, LevelTargetLufs,
};

use crate::signals::{
    RATE_HZ, assert_near, in_hiss, noise, peak_db, reduction_db, rms_db, samples, silence, span,
};
use crate::sounds::{preset_with, render, repaired, voice};

/// A host, a guest who is 16 dB weaker, and the host again, each for 2.4 s after half a second of silence.
fn talk(rate_hz: f64) -> Vec<f32> {
    let turn = |(pitch_hz, dbfs)| {
        [vec![0.0; (0.5 * rate_hz) as usize], voice(rate_hz, pitch_hz, 2.4, dbfs)].concat()
    };
    [(110.0, -16.0), (200.0, -32.0), (110.0, -16.0)].map(turn).concat()
}

/// A turn without its first 1.2 s.
fn settled(turn: u8, rate_hz: f64) -> Range<usize> {
    let at = |seconds: f64| ((2.9 * f64::from(turn) + seconds) * rate_hz) as usize;
    at(1.7)..at(2.89)
}

fn levelled(input: &[f32], changes: &[(Control, f32)]) -> Vec<f32> {
    let mut preset = preset_with(&[LevelEnabled]);
    changes.iter().for_each(|&(control, value)| preset.settings.set(control, value).unwrap());
    render(&preset, RATE_HZ, input).0
}

#[test]
fn speakers_come_to_one_level_and_none_enters_too_loud() {
    for rate_hz in [8000.0, 44_100.0, 192_000.0] {
        let (output, readings) = repaired(LevelEnabled, rate_hz, &talk(rate_hz));
        let [first, second, third] = [0, 1, 2].map(|turn| &output[settled(turn, rate_hz)]);
        assert_near(rms_db(second), rms_db(first), 2.0, rate_hz);
        assert_near(rms_db(third), rms_db(first), 2.0, rate_hz);
        let entry = &output[(6.3 * rate_hz) as usize..(6.7 * rate_hz) as usize];
        assert!(rms_db(entry) < rms_db(third) + 4.0, "{rate_hz}");
        let [lowest_db, highest_db] = readings.level_range_db.unwrap();
        assert_near((highest_db - lowest_db).into(), 16.0, 3.0, rate_hz);
    }
}

#[cfg(feature = "io")]
#[test]
fn the_target_is_met_by_an_independent_meter() {
    use ebur128::{EbuR128, Mode};
    for target_lufs in [-30.0, -20.0] {
        let output =
            levelled(&voice(RATE_HZ, 150.0, 4.0, -36.0), &[(LevelTargetLufs, target_lufs)]);
        let mut meter = EbuR128::new(1, RATE_HZ as u32, Mode::I).unwrap();
        meter.add_frames_f32(&output[samples(1.2)..]).unwrap();
        assert_near(meter.loudness_global().unwrap(), target_lufs.into(), 2.5, "loudness");
    }
}

#[test]
fn the_gain_keeps_to_its_limits_and_the_output_gain_comes_after() {
    let input = talk(RATE_HZ);
    let output = levelled(
        &input,
        &[(LevelTargetLufs, -24.0), (LevelMaxBoostDb, 3.0), (LevelMaxCutDb, 2.0), (GainDb, -10.0)],
    );
    assert_near(reduction_db(&output, &input, settled(0, RATE_HZ)), 12.0, 0.1, "cut");
    assert_near(reduction_db(&output, &input, settled(1, RATE_HZ)), 7.0, 0.1, "boost");
}

#[test]
fn a_higher_speed_gets_there_sooner() {
    let input = voice(RATE_HZ, 150.0, 0.8, -40.0);
    let [slow, fast] = [25.0, 400.0]
        .map(|speed| rms_db(&levelled(&input, &[(LevelSpeedPercent, speed)])[span(0.4, 0.8)]));
    assert!(fast > slow + 8.0, "{slow} and {fast}");
}

#[test]
fn the_gain_holds_through_hiss_and_a_breath() {
    let words = voice(RATE_HZ, 150.0, 2.0, -30.0);
    let input = in_hiss(
        &[&words[..], &silence(3.0), &noise(1, -44.0, samples(0.5)), &words].concat(),
        -56.0,
    );
    let output = levelled(&input, &[]);
    let words_db = reduction_db(&output, &input, span(1.2, 2.0));
    assert!(words_db < -6.0);
    for stretch in [span(3.0, 5.0), span(5.0, 5.5), span(5.5, 5.9)] {
        assert_near(reduction_db(&output, &input, stretch.clone()), words_db, 1.5, stretch);
    }
}

#[test]
fn a_bang_after_a_quiet_speaker_loses_the_boost_and_stays_below_full_scale() {
    let input = [voice(RATE_HZ, 150.0, 2.0, -40.0), noise(1, -3.0, samples(0.5))].concat();
    let output = levelled(&input, &[]);
    assert!(peak_db(&input) > 0.0 && peak_db(&output) <= -0.99);
    assert!(reduction_db(&output, &input, span(1.2, 1.9)) < -15.0);
}
