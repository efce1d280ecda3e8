//! Real voices of every kind through both denoisers. None of these recordings was trained on.

use std::process::Command;

use fustft::{Analyzer, Frame, Mode, Processor, Settings};

use crate::recordings::{decoded, recording};
use crate::setup::{config, config_at, denoisers, render, render_with_profile};
use crate::signals::{
    at_level, in_hiss, loss_db, noise, reduction_db, rms_db, samples, scaled, silence, span, sum,
};
use crate::situations::{assert_at_least, assert_at_most, cleaned};

/// From the first loud syllable on, at −26 dBFS.
fn speech(name: &str, seconds: f64) -> Vec<f32> {
    let all = recording(&format!("audio/speech/{name}.flac"));
    let peak = all.iter().fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
    let first = all.iter().position(|sample| sample.abs() > 0.2 * peak).unwrap();
    at_level(
        &all[first..].iter().copied().cycle().take(samples(seconds)).collect::<Vec<_>>(),
        -26.0,
    )
}

fn man(seconds: f64) -> Vec<f32> {
    speech("m_vctk_p286", seconds)
}

fn edited(input: &[f32], edit: impl FnMut(&mut Frame)) -> Vec<f32> {
    let mut clip = [input.to_vec()];
    Processor::new(&config(Mode::Voice, 1), edit).unwrap().process_clip(&mut clip);
    clip.concat()
}

fn band_passed(input: &[f32], hz: std::ops::Range<f32>) -> Vec<f32> {
    edited(input, |frame| frame.apply_gain(|bin_hz| f32::from(hz.contains(&bin_hz))))
}

/// Noise in the shape of the speech's formants.
fn whispered(speech: &[f32]) -> Vec<f32> {
    let mut envelopes = Vec::new();
    Analyzer::new(&config(Mode::Voice, 1)).push(&[speech], |frame| {
        let size = |near: &[fustft::Complex<f32>]| near.iter().map(|bin| bin.norm()).sum::<f32>();
        let sizes =
            frame.channel(0).windows(6).map(size).chain([0.0; 5]).zip(frame.frequencies_hz());
        envelopes
            .push(sizes.map(|(size, hz)| size * hz * hz / (hz * hz + 5e5)).collect::<Vec<_>>());
    });
    let last = envelopes.len() - 1;
    edited(&noise(90, 0.0, speech.len()), |frame| {
        frame.apply_gains(&envelopes[last.min(frame.index() as usize)])
    })
}

/// The sound follows two seconds of hiss.
fn assert_kept(sound: &[f32], hiss_dbfs: f64, most_loss_db: f64, what: &str) {
    let clean = [&silence(2.0), sound].concat();
    let noisy = in_hiss(&clean, hiss_dbfs);
    for settings in denoisers() {
        let output = cleaned(&settings, &noisy);
        assert_at_most(loss_db(&output, &clean, 0..clean.len()), most_loss_db, (what, settings));
        assert_at_least(reduction_db(&output, &noisy, span(1.0, 1.9)), 12.0, (what, settings));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_laughter_song_and_whispers_are_kept() {
    let laughs =
        [132_810, 164_243, 167_571, 181_599].map(|number| format!("noise/esc50_4-{number}-A"));
    let songs =
        ["vocadito_1", "vocalset_female1", "vocalset_male1"].map(|name| format!("speech/{name}"));
    for name in laughs.iter().chain(&songs) {
        assert_kept(&at_level(&recording(&format!("corpus/{name}.opus")), -24.0), -50.0, 3.0, name);
    }
    for name in ["m_vctk_p286", "f_ptdb_f1"] {
        assert_kept(&at_level(&whispered(&speech(name, 2.5)), -40.0), -60.0, 3.0, "whisper");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_faint_clipped_and_distant_voices_are_kept() {
    let talk = man(3.0);
    assert_kept(&at_level(&talk, -66.0), -86.0, 1.5, "faint");
    let clipped: Vec<_> = talk.iter().map(|sample| (sample * 14.0).clamp(-1.0, 1.0)).collect();
    assert_kept(&clipped, rms_db(&clipped) - 20.0, 1.5, "clipped");

    let room = recording("corpus/rooms/aachen_air_binaural_lecture_0_1_4.flac");
    let guest = speech("f_libri4137", 2.0);
    let mut distant = vec![0.0; guest.len()];
    for (delay, &tap) in room.iter().enumerate().take(samples(0.4)).step_by(8) {
        distant[delay..].iter_mut().zip(&guest).for_each(|(sum, sample)| *sum += tap * sample);
    }
    let clean =
        [silence(2.0), at_level(&talk, -20.0), silence(0.3), at_level(&distant, -44.0)].concat();
    for settings in denoisers() {
        let output = cleaned(&settings, &in_hiss(&clean, -59.0));
        assert_at_most(loss_db(&output, &clean, span(5.3, 7.3)), 3.0, settings);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_telephone_speech_is_cleaned_at_either_rate() {
    let clean = at_level(&band_passed(&[silence(2.0), man(3.0)].concat(), 300.0..3400.0), -28.0);
    let noisy =
        sum(&clean, &at_level(&band_passed(&noise(91, 0.0, clean.len()), 300.0..3400.0), -41.0));
    for (settings, step) in
        denoisers().into_iter().flat_map(|settings| [(settings, 1), (settings, 6)])
    {
        let [clean, noisy] =
            [&clean, &noisy].map(|all| all.iter().copied().step_by(step).collect::<Vec<_>>());
        let output = render(&config_at(48e3 / step as f64, Mode::Voice, 1), &settings, &noisy);
        assert_at_most(loss_db(&output, &clean, 0..clean.len()), 1.5, (settings, step));
        assert_at_least(
            reduction_db(&output, &noisy, samples(1.0) / step..samples(1.9) / step),
            12.0,
            (settings, step),
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_sibilants_and_the_treble_of_clean_speech_are_kept() {
    for (name, start_s) in [("m_vctk_p286", 3.55), ("m_ptdb_m1", 1.35), ("u_german_blaukreuz", 7.5)]
    {
        let all = recording(&format!("audio/speech/{name}.flac"));
        let clean =
            [silence(3.0), at_level(&all[span(start_s, start_s + 0.1)], -30.0), silence(0.1)]
                .concat();
        for settings in denoisers() {
            let output = cleaned(&settings, &in_hiss(&clean, -50.0));
            assert_at_most(loss_db(&output, &clean, span(3.0, 3.1)), 4.0, (name, settings));
            let [before, after] =
                [&all, &cleaned(&settings, &all)].map(|talk| band_passed(talk, 8e3..16e3));
            let treble_loss_db = reduction_db(&after, &before, 0..all.len());
            println!(
                "{name} loses {treble_loss_db:.1} dB of its treble to {:?}",
                settings.denoise_method()
            );
            assert_at_most(treble_loss_db, 2.0, (name, settings));
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_speech_from_the_first_sample_or_between_gates_is_kept() {
    let talk = man(4.0);
    let phrase = |words: &[f32]| [&silence(0.3), words, &silence(0.9)].concat();
    let clean: Vec<_> = talk.chunks(samples(0.8)).flat_map(phrase).collect();
    let mut gated = in_hiss(&clean, -48.0);
    gated.chunks_mut(samples(2.0)).for_each(|turn| turn[samples(1.5)..].fill(0.0));
    for settings in denoisers() {
        let output = cleaned(&settings, &in_hiss(&talk, -50.0));
        let tenths = (0..10).map(|tenth| tenth * samples(0.1)..(tenth + 1) * samples(0.1));
        for tenth in tenths.filter(|tenth| rms_db(&talk[tenth.clone()]) >= -40.0) {
            assert_at_most(loss_db(&output, &talk, tenth.clone()), 3.0, (settings, tenth));
        }
        let output = cleaned(&settings, &gated);
        assert_at_most(loss_db(&output, &clean, span(2.0, 10.0)), 1.5, settings);
        for start_s in [2.0, 3.25, 4.0, 6.0, 8.0] {
            assert_at_least(
                reduction_db(&output, &gated, span(start_s, start_s + 0.25)),
                12.0,
                (settings, start_s),
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_two_microphones_stay_apart_and_a_stereo_pair_stays_together() {
    let talk = [silence(2.0), man(3.0), silence(3.0)].concat();
    let answer = [silence(5.0), speech("f_ptdb_f1", 3.0)].concat();
    let stereo = |settings: &Settings, left: &[f32], right: &[f32]| {
        render_with_profile(&config(Mode::Voice, 2), settings, None, [left, right])
    };
    let hiss = |seed, dbfs| noise(seed, dbfs, talk.len());
    for settings in denoisers() {
        let (left, right) = (sum(&talk, &hiss(92, -40.0)), sum(&answer, &hiss(93, -60.0)));
        let output = stereo(&settings, &left, &right);
        assert_at_least(reduction_db(&output[1], &right, span(2.0, 5.0)), 13.0, settings);
        assert_at_least(reduction_db(&output[0], &left, span(5.2, 8.0)), 13.0, settings);

        for other in [scaled(&talk, 0.25), scaled(&talk, -1.0)] {
            let output =
                stereo(&settings, &sum(&talk, &hiss(94, -46.0)), &sum(&other, &hiss(95, -46.0)));
            let tenths = (20..50).map(|tenth| tenth * samples(0.1)..(tenth + 1) * samples(0.1));
            for tenth in tenths.filter(|tenth| rms_db(&talk[tenth.clone()]) >= -31.0) {
                let move_db = loss_db(&output[0], &talk, tenth.clone())
                    - loss_db(&output[1], &other, tenth.clone());
                assert_at_most(move_db.abs(), 1.0, (settings, tenth));
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_typing_goes_with_the_neural_method() {
    let clean = [silence(4.0), man(3.0)].concat();
    let noisy = sum(
        &clean,
        &at_level(&recording("audio/noise/changing_keyboard.flac")[..clean.len()], -40.0),
    );
    let output = cleaned(&denoisers()[0], &noisy);
    assert_at_least(reduction_db(&output, &noisy, span(1.0, 3.9)), 12.0, "typing");
    assert_at_most(loss_db(&output, &clean, span(4.0, 7.0)), 2.0, "speech");
}

#[test]
#[ignore = "needs ffmpeg"]
fn hiss_that_went_through_mp3_goes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hiss.mp3");
    let words = "-v error -f lavfi -i anoisesrc=r=48000:d=3:a=0.005:seed=1 -b:a 64k".split(' ');
    assert!(Command::new("ffmpeg").args(words).arg(&path).status().unwrap().success());
    let noisy = decoded(&path);
    for settings in denoisers() {
        assert_at_least(
            reduction_db(&cleaned(&settings, &noisy), &noisy, span(1.5, 2.8)),
            14.0,
            settings,
        );
    }
}
