//! Wrong names, lost devices and lost servers.

use std::thread::sleep;
use std::time::Duration;

use crate::pulse::{Pulse, STEREO, Server, on_every_server};
use crate::sandbox::{FUSTFT, Sandbox, wait_for, wait_up_to};
use crate::signal::{self, LEFT, RIGHT};

on_every_server! {
    blocks_that_were_doubled_under_load_are_halved_again
}

fn blocks_that_were_doubled_under_load_are_halved_again(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let live = sandbox.live("--preset flat");
    live.wait_until_running();
    wait_for("a doubling", || {
        live.signal("STOP");
        sleep(Duration::from_millis(60));
        live.signal("CONT");
        live.messages().contains("doubling that").then_some(())
    });
    // Real load puts it off, as it should.
    let has_halved = || live.messages().contains("frames; halving that").then_some(());
    wait_up_to(Duration::from_secs(300), "a halving", has_halved);
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    pulse.listen().expect(&[LEFT, RIGHT]);
}

#[test]
#[ignore = "needs pulseaudio"]
fn devices_are_listed_and_chosen_by_name_or_number() {
    let sandbox = Sandbox::new();
    let _pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let list = sandbox.run(FUSTFT, "devices");
    for text in ["PulseAudio (default host)", "2  Monitor of Test-mic (default)", "2  Test-mic\n"] {
        assert!(list.contains(text), "{list}");
    }
    let hosts: serde_json::Value =
        serde_json::from_str(&sandbox.run(FUSTFT, "devices --json")).unwrap();
    assert_eq!(hosts[0]["outputs"][0]["id"], "speaker");

    let mut live = sandbox.live("--host pulse --input SPEAK --output 2 --duration 0.2");
    assert!(live.wait().success());
    let messages = live.messages();
    assert!(messages.contains("input: Monitor of Test-speaker"), "{messages}");
    assert!(messages.contains("output: Test-mic"), "{messages}");
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_failed_start_says_why_and_touches_no_file() {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    std::fs::write(sandbox.path("take.wav"), "yesterday").unwrap();
    let refuse = |options: &str, expected: &str| {
        let mut live = sandbox.live(&format!("--record take.wav --force {options}"));
        assert_eq!(live.wait().code(), Some(1));
        assert!(live.messages().contains(expected), "{}", live.messages());
        assert_eq!(std::fs::read(sandbox.path("take.wav")).unwrap(), b"yesterday");
    };
    refuse("--output yeti", "1  Test-speaker [speaker]");
    refuse("--input test", "several input devices");
    refuse("--channels 3", "no channel 3");
    pulse.unplug("mic");
    refuse("", "there is no microphone");
}

#[test]
#[ignore = "needs pulseaudio"]
fn an_unplugged_microphone_gives_one_message_and_is_picked_up_again() {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let mut live = sandbox.live("--preset flat");
    live.wait_until_running();
    pulse.unplug("mic");
    live.wait_for_message("the input \"Monitor of Test-mic\" has gone");
    // Time for several retries.
    sleep(Duration::from_secs(2));
    let since = live.messages().split_once("has gone").unwrap().1.to_owned();
    assert!(!since.contains("the sound is back"), "it fell back to another device");
    pulse.plug("mic", STEREO, "");
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    pulse.listen().expect(&[LEFT, RIGHT]);
    live.wait_for_message("the sound is back");
    assert!(live.stop("INT").success());
    assert_eq!(live.messages().matches("has gone").count(), 1);
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_suspended_speaker_is_noticed_and_reopened() {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    let live = sandbox.live("--preset flat");
    live.wait_until_running();
    sandbox.run("pactl", "suspend-sink speaker 1");
    live.wait_for_message("the output \"Test-speaker\" has stalled");
    sandbox.run("pactl", "suspend-sink speaker 0");
    live.wait_for_message("the sound is back");
    pulse.listen().expect(&[LEFT, RIGHT]);
}

#[test]
#[ignore = "needs pulseaudio and sox"]
fn a_stopped_server_ends_the_run_with_a_message_and_a_whole_recording() {
    let sandbox = Sandbox::new();
    let mut pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let mut live = sandbox.live("--record take.wav --report report.json");
    live.wait_until_running();
    pulse.server.stop("TERM");
    assert_eq!(live.wait().code(), Some(1));
    let messages = live.messages();
    assert_eq!(messages.matches("waiting for it").count(), 1, "{messages}");
    assert!(messages.ends_with("the PulseAudio server has stopped and did not come back\n"));
    let frames = signal::decode(&sandbox, "take.wav", 2)[0].len();
    assert!(frames > 0 && sandbox.run("soxi", "-s take.wav").trim() == frames.to_string());
    assert_eq!(sandbox.json("report.json")["dropouts"]["outages"], 1);
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_restarted_server_is_picked_up_again() {
    let sandbox = Sandbox::new();
    let mut pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let live = sandbox.live("--preset flat");
    live.wait_until_running();
    pulse.server.stop("KILL");
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    live.wait_for_message("the sound is back");
    pulse.listen().expect(&[LEFT, RIGHT]);
}

#[test]
#[ignore = "needs pulseaudio"]
fn the_sound_returns_after_the_program_was_suspended() {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    let mut live = sandbox.live("--preset flat --report report.json");
    live.wait_until_running();
    live.signal("STOP");
    sleep(Duration::from_millis(200));
    live.signal("CONT");
    pulse.listen().expect(&[LEFT, RIGHT]);
    assert!(live.stop("INT").success());
    assert!(sandbox.json("report.json")["dropouts"]["total"].as_u64() > Some(0));
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_frozen_server_does_not_hang_the_exit() {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let mut live = sandbox.live("");
    live.wait_until_running();
    pulse.server.signal("STOP");
    live.wait_for_message("has stalled");
    assert!(live.stop("INT").success());
    pulse.server.signal("CONT");
}
