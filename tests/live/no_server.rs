//! A machine with no sound at all, and mistakes that show before any device is opened.

use std::fs;

use crate::sandbox::{FUSTFT, Sandbox};

fn refusal(sandbox: &Sandbox, options: &str, status: i32) -> String {
    let mut live = sandbox.live(options);
    assert_eq!(live.wait().code(), Some(status), "{options}");
    live.messages()
}

#[test]
fn no_device_at_all_is_one_clear_line() {
    let sandbox = Sandbox::new();
    let message = refusal(&sandbox, "--record take.wav --report report.json", 1);
    assert!(message.contains("no default input device"), "{message}");
    assert_eq!(message.lines().count(), 1, "{message}");
    assert!(!sandbox.path("take.wav").exists() && !sandbox.path("report.json").exists());
    assert!(sandbox.run(FUSTFT, "devices").contains("Inputs: none"));
}

#[test]
fn a_missing_host_is_named() {
    let sandbox = Sandbox::new();
    assert!(refusal(&sandbox, "--host pulse", 1).contains("PulseAudio: no server is running"));
    assert!(refusal(&sandbox, "--host oss", 2).contains("ALSA"));
    #[cfg(feature = "jack")]
    assert!(refusal(&sandbox, "--host jack", 1).contains("JACK: no server is running"));
    #[cfg(not(feature = "jack"))]
    assert!(refusal(&sandbox, "--host jack", 2).contains("this build has no sound host"));
}

#[test]
fn a_broken_alsa_configuration_is_no_crash() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("alsa.conf"), "pcm.default { {").unwrap();
    assert!(refusal(&sandbox, "", 1).starts_with("fustft: cannot reach ALSA"));
}

#[test]
fn a_device_without_a_clock_is_refused() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("alsa.conf"), "pcm.default { type null }").unwrap();
    assert!(refusal(&sandbox, "--preset flat", 1).contains("has no clock"));
}

#[test]
fn outputs_are_checked_before_the_take() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("old.wav"), "yesterday").unwrap();
    std::os::unix::fs::symlink(".", sandbox.path("link")).unwrap();
    for (options, status, expected) in [
        ("--record old.wav", 1, "--force"),
        ("--report old.wav", 1, "--force"),
        ("--save-profile old.wav", 1, "--force"),
        ("--record missing/take.wav", 1, "missing/take.wav"),
        ("--record take.mp3", 1, ".wav or .flac"),
        ("--record a.wav --report ./a.wav", 2, "two outputs"),
        ("--record a.wav --report link/a.wav", 2, "two outputs"),
        ("--duration -1", 2, "above 0"),
        ("--duration nan", 2, "above 0"),
        ("--virtual-mic --output 1", 2, "--virtual-mic"),
        ("--window-length 65536 --hop 1", 2, "too long"),
        ("--window-length 64 --hop 100", 2, "hop"),
        ("--buffer 0", 2, "--buffer"),
    ] {
        assert!(refusal(&sandbox, options, status).contains(expected), "{options}");
    }
    assert_eq!(fs::read(sandbox.path("old.wav")).unwrap(), b"yesterday");
}
