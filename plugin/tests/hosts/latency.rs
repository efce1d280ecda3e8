//! The latency that the CLAP reports, and how it changes.

use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use std::time::Duration;

use fustft::{Control, Engine, Preset};

use crate::support::signal::{self, difference_db};
use crate::support::{Host, Layout};
use crate::{BUSY, MODES, RATE_HZ, RATES_HZ};

fn measured_latency(host: &mut Host) -> usize {
    host.reset();
    let output = host.play(&signal::padded(&vec![vec![1.0]], 30_000)).remove(0);
    output.iter().position(|&sample| sample > 0.999).expect("the impulse arrives")
}

#[test]
fn an_impulse_arrives_when_reported_in_every_mode_at_every_rate() {
    for mode in MODES {
        let mut host = Host::start(Layout::Mono, RATE_HZ, &[("transform.mode", mode)]);
        for rate_hz in RATES_HZ {
            host.activate(rate_hz);
            assert_eq!(measured_latency(&mut host), host.latency(), "{mode} at {rate_hz} Hz");
        }
    }
}

#[test]
fn a_change_asks_for_one_restart_and_the_old_latency_holds_until_then() {
    let mut host = Host::start(Layout::Mono, RATE_HZ, &[("transform.window_length", "2048")]);
    for (id, text, expected) in [
        ("transform.look_ahead", "1", 2047 + 1024),
        ("transform.window_length", "1000", 999 + 500),
        ("transform.look_ahead", "Auto", 999 + 2 * 500),
        ("transform.mode", "voice", 999),
    ] {
        let before = host.latency();
        host.requests().latency_changes.store(0, SeqCst);
        host.set(id, text);
        assert_eq!((measured_latency(&mut host), host.latency()), (before, before));
        assert_eq!(host.requests().restarts.load(SeqCst), 1);

        assert!(host.restart_if_asked());
        assert_eq!((measured_latency(&mut host), host.latency()), (expected, expected), "{id}");
        assert_eq!(host.requests().latency_changes.load(SeqCst), 1);
        assert_eq!(host.requests().untimely_latency_changes.load(SeqCst), 0);
        assert!(!host.restart_if_asked());
    }
}

#[test]
fn every_transform_type_nulls() {
    let input = signal::noise(2, 12_000, 0.9, 4);
    for kind in ["Type I", "Type II", "Type III", "STFT"] {
        let settings =
            [("transform.type", kind), ("transform.window", "hann"), ("transform.overlap", "3")];
        let output = Host::start(Layout::Stereo, RATE_HZ, &settings).bounce(&input, None);
        assert!(difference_db(&output, &input) < -110.0, "{kind}");
    }
}

#[test]
fn advanced_settings_that_cannot_stream_give_way_to_the_mode() {
    let plain = Host::start(Layout::Mono, RATE_HZ, &[]).latency();
    let settings = [("transform.window_length", "256"), ("transform.overlap", "2")];
    let mut host = Host::start(Layout::Mono, RATE_HZ, &settings);
    assert_eq!((measured_latency(&mut host), host.latency()), (plain, plain));
    assert!(!host.restart_if_asked(), "it does not keep asking for what it cannot have");
}

#[test]
#[cfg_attr(not(patched), ignore = "needs the patches")]
fn one_activation_is_enough_for_a_new_latency() {
    let mut host = Host::new(Layout::Mono);
    for (changes, mode) in (1..).zip(MODES) {
        host.set("transform.mode", mode);
        host.activate_once(RATE_HZ);
        assert_eq!(host.requests().latency_changes.load(SeqCst), changes);
        assert_eq!(host.requests().untimely_latency_changes.load(SeqCst), 0);
        assert_eq!(measured_latency(&mut host), host.latency());
        assert!(!host.restart_if_asked(), "{mode}");
    }
}

/// With the leveller on, so that its own switch for less latency counts.
fn latency_switches() -> impl Iterator<Item = Vec<(&'static str, &'static str)>> {
    let switches = Control::all().filter(|control| control.changes_latency());
    switches.map(|switch| {
        let power = switch.info().group.switch().unwrap();
        [power, switch].map(|control| (control.info().id, "on")).into()
    })
}

fn librarys_latency(settings: &[(&str, &str)]) -> usize {
    let mut preset = Preset::default();
    for (id, text) in settings {
        preset.settings.set_from_text(id, text).unwrap();
    }
    Engine::new(&preset, RATE_HZ, 2).unwrap().latency_samples()
}

#[test]
fn an_effect_that_looks_ahead_is_switched_like_a_mode() {
    let input = signal::noise(1, 4000, 0.1, 5);
    for settings in latency_switches() {
        let mut host = Host::start(Layout::Mono, RATE_HZ, &[("output.mix_percent", "0")]);
        let before = host.latency();
        settings.iter().for_each(|(id, text)| host.set(id, text));
        assert_eq!((measured_latency(&mut host), host.latency()), (before, before));
        assert!(host.restart_if_asked(), "{settings:?}");
        assert_eq!(host.latency(), librarys_latency(&settings), "{settings:?}");
        assert!(host.latency() > before && host.bounce(&input, None) == input, "{settings:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
#[cfg_attr(not(patched), ignore = "needs the patches")]
fn a_vst3_host_is_told_at_once_of_an_effect_that_looks_ahead() {
    use crate::vst3::host::{Key, Vst3Host};

    let input = signal::noise(2, 4000, 0.1, 5);
    for settings in latency_switches() {
        let host = Vst3Host::start(&[("output.mix_percent", "0")]);
        host.activate(::vst3::Steinberg::Vst::ProcessModes_::kOffline);
        settings.iter().for_each(|(id, text)| host.set(id, text));
        assert_eq!(host.latency(), librarys_latency(&settings), "{settings:?}");
        assert!(host.bounce(&input, Key::NoChannels) == input, "{settings:?}");
    }
}

#[test]
fn without_a_restart_a_shorter_engine_takes_over_at_the_old_latency_and_a_longer_one_waits() {
    let input = signal::music(2, 12_000);
    let in_mode =
        |mode| Host::start(Layout::Stereo, RATE_HZ, &[BUSY, &[("transform.mode", mode)]].concat());
    let sounds_like = |host: &mut Host, expected: &_| {
        thread::sleep(Duration::from_millis(20));
        host.reset();
        difference_db(&host.bounce(&input, None), expected) < -100.0
    };
    let (mut host, expected) = (in_mode("voice"), in_mode("low-latency").bounce(&input, None));
    let latency = host.latency();
    host.requests().latency_changes.store(0, SeqCst);
    host.set("transform.mode", "low-latency");
    assert!((0..1000).any(|_| sounds_like(&mut host, &expected)), "the new mode never plays");
    host.set("transform.mode", "studio");
    assert!((0..5).all(|_| sounds_like(&mut host, &expected)), "the track is out of time");
    assert_eq!((host.latency(), host.requests().latency_changes.load(SeqCst)), (latency, 0));

    assert!(host.restart_if_asked());
    assert!(sounds_like(&mut host, &in_mode("studio").bounce(&input, None)));
}
