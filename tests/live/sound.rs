//! What reaches the speaker and the recording through PulseAudio.

use fustft::{Mode, TransformSettings};

use crate::pulse::{Format, Pulse, STEREO};
use crate::sandbox::{FUSTFT, Sandbox, wait_for};
use crate::signal::{self, LEFT, RIGHT, Tone};

fn check_path(mic: Format, speaker: Format, options: &str, played: &[Tone], heard: &[Tone]) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start(&sandbox, mic, speaker);
    let _hum = pulse.hum(played);
    let mut live = sandbox.live(&format!("--preset flat --report report.json {options}"));
    pulse.listen().expect(heard);
    assert!(live.stop("INT").success());

    // The server would hide a failure to convert, had it been asked to convert instead.
    let report = sandbox.json("report.json");
    for (side, format) in [("input", mic), ("output", speaker)] {
        assert_eq!(report[side]["sample_rate_hz"], format.rate_hz);
        assert_eq!(report[side]["channels"], format.channels);
        let bits = &report[side]["sample_format"].as_str().unwrap()[1..];
        assert!(format.sample_format.contains(bits), "{report}");
    }
}

#[test]
#[ignore = "needs pulseaudio"]
fn stereo_keeps_its_sides_and_takes_the_effects() {
    let heard = [LEFT.with_gain(-6.0), RIGHT.with_gain(-6.0)];
    check_path(STEREO, STEREO, "--gain -6", &[LEFT, RIGHT], &heard);
}

#[test]
#[ignore = "needs pulseaudio"]
fn mono_16_bit_at_44_1_khz_plays_in_stereo_at_48_khz() {
    let mic = Format { sample_format: "s16le", rate_hz: 44_100, channels: 1 };
    check_path(mic, Format { sample_format: "s24le", ..STEREO }, "", &[LEFT], &[LEFT, LEFT]);
}

#[test]
#[ignore = "needs pulseaudio"]
fn one_channel_of_a_24_bit_interface_plays_in_32_bit_mono() {
    let mic = Format { sample_format: "s24le", rate_hz: 96_000, channels: 2 };
    let speaker = Format { sample_format: "s32le", rate_hz: 44_100, channels: 1 };
    check_path(mic, speaker, "--channels 2", &[LEFT, RIGHT], &[RIGHT]);
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_32_bit_input_plays_in_16_bits_at_a_small_buffer() {
    let mic = Format { sample_format: "s32le", ..STEREO };
    let speaker = Format { sample_format: "s16le", ..STEREO };
    check_path(mic, speaker, "--buffer 256", &[LEFT, RIGHT], &[LEFT, RIGHT]);
}

#[test]
#[ignore = "needs pulseaudio and libasound2-plugins"]
fn alsa_carries_the_sound() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("alsa.conf"), "pcm.default { type pulse }").unwrap();
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    let mut live = sandbox.live("--host alsa --preset flat --buffer 1024");
    pulse.listen().expect(&[LEFT, RIGHT]);
    // Such a thread would starve the plug-in's own, for which it spins.
    assert!(!sandbox.run("ps", &format!("-L -o cls= -p {}", live.id())).contains("FF"));
    assert!(live.stop("INT").success());
    assert!(live.messages().contains("(ALSA, "));
}

#[test]
#[ignore = "needs pulseaudio"]
fn with_no_options_it_warns_and_turns_noise_down() {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let mut random = fastrand::Rng::with_seed(2);
    let noise: Vec<f32> = (0..60 * 96_000).map(|_| 0.1 * (random.f32() - 0.5)).collect();
    let power = |samples: &[f32]| samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32;
    let noise_power = power(&noise[..48_000]);
    let _noise = pulse.play("mic", &noise);
    let mut live = sandbox.live("");
    let listener = pulse.listen();
    wait_for("a second of quieter noise, with no gap in it", || {
        let heard = &listener.heard()[0];
        let is_reduced = |part: &[f32]| (1e-4..0.16).contains(&(power(part) / noise_power));
        heard.chunks_exact(48_000).any(|second| second.chunks(480).all(is_reduced)).then_some(())
    });
    live.wait_for_message("dropouts");
    assert!(live.stop("TERM").success());
    let messages = live.messages();
    assert!(messages.contains("feed back") && !messages.contains('\x1b'), "{messages}");
}

#[test]
#[ignore = "needs pulseaudio and sox"]
fn the_recording_plays_however_the_program_ends() {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    let tones = [LEFT.with_gain(-3.0), RIGHT.with_gain(-3.0)];
    for (signal, name) in [("INT", "a.wav"), ("TERM", "b.flac"), ("KILL", "c.wav")] {
        let mut live = sandbox.live(&format!("--preset flat --gain -3 --record {name}"));
        let decode = || signal::decode(&sandbox, name, 2);
        let is_clean = || signal::holds_a_clean_second(&decode(), 48_000, &tones);
        wait_for("a clean second in the file", || is_clean().then_some(()));
        assert_eq!(live.stop(signal).success(), signal != "KILL");
        assert!(is_clean());
        if signal != "KILL" {
            let stated_frames = sandbox.run("soxi", &format!("-s {name}"));
            assert_eq!(stated_frames.trim(), decode()[0].len().to_string());
        }
    }
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_hangup_ends_the_run_in_good_order_unless_it_is_ignored() {
    let sandbox = Sandbox::new();
    let _pulse = Pulse::start(&sandbox, STEREO, STEREO);
    // `env` decides, so that it does not matter whether the tests themselves run under `nohup`.
    for (handling, runs_on) in [("--default-signal=HUP", false), ("--ignore-signal=HUP", true)] {
        let options = "live --duration 6 --report report.json --force".split(' ');
        let mut live = sandbox.spawn(sandbox.command("env", handling).arg(FUSTFT).args(options));
        live.wait_for_message("wear headphones");
        assert!(live.stop("HUP").success(), "{handling}");
        let duration_s = sandbox.json("report.json")["duration_s"].as_f64().unwrap();
        assert_eq!(duration_s >= 6.0, runs_on, "{handling}: {duration_s} s");
    }
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_timed_run_ends_by_itself_and_reports() {
    let sandbox = Sandbox::new();
    let _pulse = Pulse::start(&sandbox, STEREO, STEREO);
    assert!(sandbox.live("--duration 1.5 --report report.json").wait().success());
    let report = sandbox.json("report.json");
    assert!(report["duration_s"].as_f64().unwrap() >= 1.5);
    assert!(report["dropouts"]["total"].is_u64());
    let voice = TransformSettings::from(Mode::Voice);
    let engine_ms = voice.stream_config(48_000.0, 2).unwrap().latency_samples() as f64 / 48.0;
    assert!((report["latency_ms"]["engine"].as_f64().unwrap() - engine_ms).abs() < 1e-6);
    for callback in ["input_callback", "output_callback"] {
        let times = ["median_ms", "p99_9_ms", "worst_ms"].map(|key| report[callback][key].as_f64());
        assert!(times[0] > Some(0.0) && times.is_sorted(), "{report}");
    }
}

#[test]
#[ignore = "needs pulseaudio"]
fn what_a_transform_costs_is_told() {
    let sandbox = Sandbox::new();
    let _pulse = Pulse::start(&sandbox, STEREO, STEREO);
    for (options, count) in [("", 0), ("--window hann", 1)] {
        let mut live = sandbox.live(&format!("--dereverb 12 --duration 0.1 {options}"));
        assert!(live.wait().success());
        for warning in ["alias", "dereverb does not run"] {
            assert_eq!(live.messages().matches(warning).count(), count, "{}", live.messages());
        }
    }
}
