//! The latency that the CLAP reports, and how it changes.

use std::sync::atomic::Ordering::SeqCst;

use crate::support::signal::{self, difference_db};
use crate::support::{Host, Layout};
use crate::{MODES, RATE_HZ, RATES_HZ};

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
