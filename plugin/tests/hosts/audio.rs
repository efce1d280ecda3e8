//! What comes out of the CLAP.

use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::tail::TailLength;
use clack_host::prelude::ProcessStatus;

use crate::support::signal::{self, difference_db, peak, rms_db};
use crate::support::{Host, Layout};
use crate::{BUSY, MODES, RATE_HZ, RATES_HZ};

#[test]
fn the_defaults_null_in_mono_and_stereo_at_every_rate() {
    let mut worst_db = f32::MIN;
    for layout in Layout::ALL {
        for rate_hz in [8000.0, 22_050.0, 384_000.0].into_iter().chain(RATES_HZ) {
            let input = signal::noise(layout.channels(), rate_hz as usize / 4, 0.9, 1);
            let null_db =
                difference_db(&Host::start(layout, rate_hz, &[]).bounce(&input, None), &input);
            assert!(null_db < -110.0, "{layout:?} at {rate_hz} Hz: {null_db} dB");
            worst_db = worst_db.max(null_db);
        }
    }
    println!("worst null: {worst_db:.1} dB");
}

#[test]
fn an_offline_bounce_equals_playback_at_any_block_size_with_automation() {
    let input = signal::music(2, 30_000);
    let play = |mode, block_length: &mut dyn FnMut() -> usize| {
        let mut host = Host::start(Layout::Stereo, RATE_HZ, BUSY);
        host.extension::<PluginRender>().set(&host.handle(), mode).unwrap();
        host.restart_if_asked();
        let changes = [
            host.change(5001, "eq.band1.gain_db", "-9"),
            host.change(9999, "denoise.enabled", "off"),
            host.change(15_003, "freeze.hold", "on"),
            host.change(22_222, "output.bypass", "on"),
        ];
        host.play_with(&input, None, &changes, block_length)
    };
    let bounce = play(RenderMode::Offline, &mut || 8192);
    assert!(peak(&bounce) > 0.01);
    for length in [1, 7, 480, 512] {
        assert!(play(RenderMode::Realtime, &mut || length) == bounce, "blocks of {length}");
    }
    let mut random = fastrand::Rng::with_seed(2);
    assert!(
        play(RenderMode::Realtime, &mut || random.usize(0..4) * random.usize(0..700)) == bounce
    );
}

#[test]
fn a_bounce_does_not_depend_on_where_playback_stopped() {
    let input = signal::music(2, 20_000);
    let expected = Host::start(Layout::Stereo, RATE_HZ, BUSY).play(&input);
    let mut host = Host::start(Layout::Stereo, RATE_HZ, BUSY);
    host.set("output.gain_db", "20");
    host.play(&input);
    host.reset();
    let first_value = host.change(0, "output.gain_db", "-1.5");
    assert!(host.play_with(&input, None, &[first_value], || 512) == expected);
}

#[test]
fn toggling_bypass_and_mix_at_neutral_settings_nulls_against_the_delayed_input() {
    for rate_hz in [44_100.0, 192_000.0] {
        for mode in MODES {
            let mut host = Host::start(Layout::Stereo, rate_hz, &[("transform.mode", mode)]);
            let (length, latency) = (rate_hz as usize / 2, host.latency());
            let input = signal::noise(2, length, 0.9, 3);
            let moves = [
                ("output.bypass", "on"),
                ("output.bypass", "off"),
                ("output.mix_percent", "0"),
                ("output.bypass", "on"),
                ("output.mix_percent", "40"),
                ("output.bypass", "off"),
            ];
            let changes: Vec<_> = (1..)
                .zip(moves)
                .map(|(step, (id, text))| host.change(step * length / 8, id, text))
                .collect();
            let output = host.play_with(&signal::padded(&input, latency), None, &changes, || 480);
            let null_db = difference_db(&signal::slice(&output, latency..latency + length), &input);
            assert!(null_db < -110.0, "{mode} at {rate_hz} Hz: {null_db} dB");
            assert!(!host.restart_if_asked() && host.latency() == latency);
        }
    }
}

#[test]
fn bypass_fades_without_a_click_and_then_plays_the_input() {
    for mode in MODES {
        let mut host = Host::start(
            Layout::Mono,
            RATE_HZ,
            &[("transform.mode", mode), ("output.gain_db", "-20")],
        );
        let (input, latency) = (signal::tone(1, 48_000, 200.0 / RATE_HZ, 0.5), host.latency());
        let changes = [host.change(16_060, "output.bypass", "on")];
        let output = host.play_with(&input, None, &changes, || 512);
        let steepest = |samples: &[f32]| {
            samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
        };
        let steepening = steepest(&output[0]) / steepest(&input[0]);
        assert!(steepening < 1.1, "{mode}: {steepening}");
        assert!((rms_db(&output[0][8000..10_400]) - rms_db(&input[0]) + 20.0).abs() < 0.1);
        let delayed = signal::slice(&input, 36_000 - latency..48_000 - latency);
        assert!(signal::slice(&output, 36_000..48_000) == delayed, "{mode}");
    }
}

#[test]
fn the_sidechain_ducks_only_when_connected_and_switched_on() {
    for layout in Layout::ALL {
        let tone = |peak| signal::tone(layout.channels(), 24_000, 1000.0 / RATE_HZ, peak);
        let (input, key) = (tone(0.003), tone(0.5));
        let change_db = |switch, key| {
            let settings = [("compressor.enabled", "on"), ("compressor.sidechain", switch)];
            let output = Host::start(layout, RATE_HZ, &settings).bounce(&input, key);
            rms_db(&output[layout.channels() - 1][9600..14_400]) - rms_db(&input[0])
        };
        assert!(change_db("on", Some(&key)) < -10.0, "{layout:?}");
        assert!(change_db("on", None).abs() < 0.01, "{layout:?}");
        assert!(change_db("off", Some(&key)).abs() < 0.01, "{layout:?}");
    }
}

#[test]
fn debleed_lowers_what_a_track_hears_of_the_microphone_on_its_sidechain() {
    // Turns of a second, in syllables. Each person reaches the other's microphone 12 dB weaker.
    let voice = |hz: f64, turn: usize| -> Vec<f32> {
        let tone = signal::tone(1, 288_000, hz / RATE_HZ, 0.2).remove(0).into_iter().enumerate();
        tone.map(|(n, it)| it * f32::from(n / 48_000 % 2 == turn && n % 12_000 > 3000)).collect()
    };
    let voices = [voice(500.0, 0), voice(1500.0, 1)];
    let [own, other] = [0, 1].map(|mic| {
        let pairs = voices[mic].iter().zip(&voices[1 - mic]);
        vec![pairs.map(|(own, other)| own + 0.25 * other).collect::<Vec<_>>(); 2]
    });
    let output = Host::start(Layout::Stereo, RATE_HZ, &[("debleed.enabled", "on")])
        .bounce(&own, Some(&other));
    let [kept_db, bleed_db] = [192_000..236_000, 244_000..280_000]
        .map(|it| rms_db(&output[0][it.clone()]) - rms_db(&own[0][it]));
    assert!(kept_db > -1.0 && bleed_db < -12.0, "{kept_db} {bleed_db}");
}

#[test]
fn two_instances_are_independent_and_close_in_either_order() {
    let input = signal::music(2, 12_000);
    let expected = Host::start(Layout::Stereo, RATE_HZ, BUSY).play(&input);
    for closes_first in 0..2 {
        let mut hosts: Vec<_> =
            (0..2).map(|_| Host::start(Layout::Stereo, RATE_HZ, BUSY)).collect();
        hosts[closes_first].set("output.gain_db", "12");
        hosts[closes_first].play(&input);
        drop(hosts.remove(closes_first));
        assert!(hosts[0].play(&input) == expected);
    }
}

#[test]
fn reset_leaves_no_old_audio_not_even_a_frozen_sound() {
    let mut host = Host::start(Layout::Stereo, RATE_HZ, BUSY);
    let hold = host.change(5000, "freeze.hold", "on");
    assert!(peak(&host.play_with(&signal::music(2, 20_000), None, &[hold], || 512)) > 0.01);
    host.reset();
    assert_eq!(peak(&host.play(&signal::silence(2, 20_000))), 0.0);
}

#[test]
fn a_lone_click_comes_out_whole_within_the_reported_tail() {
    for mode in MODES {
        let mut host =
            Host::start(Layout::Mono, RATE_HZ, &[BUSY, &[("transform.mode", mode)]].concat());
        host.play(&vec![vec![1.0]]);
        let TailLength::Finite(tail) = host.tail() else { panic!("the tail is endless") };
        let mut output = vec![vec![]];
        // A host may put the plugin to sleep on any other status while the click is still inside.
        while output[0].len() < tail as usize {
            assert_eq!(host.last_status, ProcessStatus::Continue);
            output[0].extend(host.play(&signal::silence(1, 64)).remove(0));
        }
        let rest_db =
            20.0 * (peak(&host.play(&signal::silence(1, 24_000))) / peak(&output)).log10();
        assert!(peak(&output) > 0.1 && rest_db < -100.0, "{mode}: {rest_db} dB is cut off");
    }
}

#[test]
fn a_freeze_keeps_sounding_over_silence_and_keeps_the_host_awake() {
    let mut host = Host::start(Layout::Stereo, RATE_HZ, &[("freeze.fade_out_ms", "1 s")]);
    let input = signal::tone(2, 24_000, 440.0 / RATE_HZ, 0.5);
    let hold = host.change(12_000, "freeze.hold", "on");
    host.play_with(&input, None, &[hold], || 512);
    let held = host.play(&signal::silence(2, 96_000));
    assert!((rms_db(&held[0][72_000..]) - rms_db(&input[0])).abs() < 3.0);
    assert_eq!((host.tail(), host.last_status), (TailLength::Infinite, ProcessStatus::Continue));

    host.set("freeze.hold", "off");
    host.play(&signal::silence(2, 12_000));
    assert_eq!(host.tail(), TailLength::Infinite, "it is still fading");
    host.play(&signal::silence(2, 72_000));
    assert!(matches!(host.tail(), TailLength::Finite(_)));
}

#[test]
fn samples_that_are_not_numbers_do_no_lasting_harm() {
    let mut input = signal::music(2, 48_000);
    input[0][100..103].copy_from_slice(&[f32::NAN, f32::INFINITY, 1e30]);
    let output = Host::start(Layout::Stereo, RATE_HZ, BUSY).bounce(&input, Some(&input));
    assert!(peak(&output).is_finite());
    assert!((0.001..1.0).contains(&peak(&signal::slice(&output, 36_000..48_000))));
}

#[test]
fn stopping_and_starting_around_every_block_changes_nothing_but_a_reset_between_still_resets() {
    let input = signal::music(2, 20 * 512);
    let expected = Host::start(Layout::Stereo, RATE_HZ, BUSY).play(&input);
    let mut host = Host::start(Layout::Stereo, RATE_HZ, BUSY);
    for start in (0..20).map(|block| block * 512) {
        host.stop_and_start(false);
        let output = host.play(&signal::slice(&input, start..start + 512));
        assert!(output == signal::slice(&expected, start..start + 512), "at {start}");
    }
    assert!(peak(&expected) > 0.01);
    host.stop_and_start(true);
    assert_eq!(peak(&host.play(&signal::silence(2, 10_000))), 0.0);
}

#[test]
fn at_a_rate_beyond_the_engine_the_sound_passes_through_and_a_usual_rate_works_again() {
    let input = signal::music(2, 12_000);
    let mut host = Host::start(Layout::Stereo, RATE_HZ, BUSY);
    let processed = host.bounce(&input, None);
    for rate_hz in [1234.57, 5000.0, 768_000.0] {
        host.activate(rate_hz);
        assert_eq!(host.latency(), 0);
        assert!(host.play(&input) == input, "{rate_hz} Hz");
    }
    host.activate(RATE_HZ);
    assert!(host.bounce(&input, None) == processed);
}

#[test]
fn no_subnormal_comes_out_not_even_in_bypass() {
    let input = signal::noise(2, 12_000, f32::MIN_POSITIVE, 1);
    for (rate_hz, bypass) in [(RATE_HZ, "off"), (RATE_HZ, "on"), (5000.0, "off")] {
        let output =
            Host::start(Layout::Stereo, rate_hz, &[("output.bypass", bypass)]).play(&input);
        assert!(!output.concat().into_iter().any(f32::is_subnormal), "{rate_hz} Hz, {bypass}");
    }
}

#[test]
fn neither_silence_before_playback_nor_a_silent_right_side_changes_the_denoised_sound() {
    let (settings, input) = ([("denoise.enabled", "on")], signal::music(1, 48_000));
    let expected = Host::start(Layout::Mono, RATE_HZ, &settings).bounce(&input, None);
    let mut host = Host::start(Layout::Stereo, RATE_HZ, &settings);
    // A whole number of hops.
    host.play(&signal::silence(2, 24 * 3072));
    let output = host.bounce(&[input, signal::silence(1, 48_000)].concat(), None);
    let difference_db = difference_db(&output[..1].to_vec(), &expected);
    assert!(difference_db < -80.0, "{difference_db} dB");
}

#[test]
fn every_channel_of_a_wide_track_is_processed_as_the_library_does() {
    let mut preset = fustft::Preset::default();
    for (id, text) in BUSY {
        preset.settings.set_from_text(id, text).unwrap();
    }
    for channels in 3..=8 {
        let input = signal::music(channels, 9000);
        let mut expected = input.clone();
        fustft::Engine::new(&preset, RATE_HZ, channels).unwrap().process_clip(&mut expected);
        let settings = [BUSY, &[("output.match_bypass", "on")]].concat();
        let output = Host::start(Layout::Wide(channels), RATE_HZ, &settings).bounce(&input, None);
        assert!(difference_db(&output, &expected) < -100.0, "{channels} channels");
        assert!(difference_db(&output, &input) > -20.0, "the effects must do something");
    }
}
