//! A run that is left alone: it waits for what is missing, and rests while nobody records.

use std::thread::sleep;
use std::time::Duration;

use crate::pulse::{Pulse, STEREO, Server, on_every_server, on_pipewire};
use crate::sandbox::{Process, Sandbox, wait_for};
use crate::signal::{self, LEFT, RIGHT};
use crate::virtual_mic::{self, SOURCE};

on_every_server! {
    it_waits_for_the_server_and_then_for_the_microphone
    it_rests_between_calls_and_wakes_at_once
    each_call_gets_the_default_microphone_but_never_the_computers_sound
}

on_pipewire! { a_link_that_is_made_by_hand_wakes_it_until_it_goes }

pub fn wait_for_rest(pulse: &Pulse, live: &Process) {
    wait_for("the release", || pulse.streams_of(live, "source-output").is_empty().then_some(()));
}

fn it_waits_for_the_server_and_then_for_the_microphone(server: Server) {
    let sandbox = Sandbox::new();
    let mut live = sandbox.live("--virtual-mic --wait --preset flat --input yeti");
    live.wait_for_message("waiting: cannot reach PulseAudio");
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    live.wait_for_message("waiting: no input device matches \"yeti\"");
    pulse.plug("yeti", STEREO, "");
    let _hum = pulse.play("yeti", &signal::interleaved_tones(&[LEFT, RIGHT], 48_000, 60));
    live.wait_for_message("choose \"FUSTFT Microphone\"");
    pulse.listen_to(SOURCE, STEREO).expect(&[LEFT, RIGHT]);
    assert!(live.stop("TERM").success());
    assert_eq!(live.messages().matches("cannot reach").count(), 1, "{}", live.messages());
}

fn it_rests_between_calls_and_wakes_at_once(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let hum = pulse.hum(&[LEFT, RIGHT]);
    let live = virtual_mic::start(&sandbox, "--denoise 0 --denoiser neural");
    live.wait_for_message("the microphone is released");
    wait_for_rest(&pulse, &live);
    let before = live.cpu_ticks();
    sleep(Duration::from_secs(4));
    let ticks = live.cpu_ticks() - before;
    println!("{ticks} hundredths of a second of CPU in four seconds of rest");
    assert!(ticks <= 4);

    // Counted in the call's own samples. A busy machine can only add to that, so the best counts.
    let wakes_in_time = |_| {
        wait_for_rest(&pulse, &live);
        let call = pulse.listen_to(SOURCE, STEREO);
        let onset = wait_for("the sound", || call.heard()[0].iter().position(|x| x.abs() > 0.2));
        println!("the sound came after {} ms", onset / 48);
        onset < 48_000 / 4
    };
    assert!((0..20).any(wakes_in_time));

    wait_for_rest(&pulse, &live);
    drop(hum);
    sleep(Duration::from_secs(1));
    let call = pulse.listen_to(SOURCE, STEREO);
    wait_for("a second", || (call.heard()[0].len() > 48_000).then_some(()));
    assert!(call.heard().concat().iter().all(|x| x.abs() < 1e-4), "the last call's sound is heard");
}

fn each_call_gets_the_default_microphone_but_never_the_computers_sound(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let other_tones = signal::interleaved_tones(&[RIGHT, LEFT], 48_000, 60);
    pulse.plug("other", STEREO, "");
    let _sounds = [pulse.hum(&[LEFT, RIGHT]), pulse.play("other", &other_tones)];
    let live = virtual_mic::start(&sandbox, "--preset flat");
    wait_for_rest(&pulse, &live);
    pulse.set_default("source", "other.monitor");
    pulse.listen_to(SOURCE, STEREO).expect(&[LEFT, RIGHT]);

    wait_for_rest(&pulse, &live);
    sandbox
        .run("pactl", "load-module module-remap-source source_name=headset master=other.monitor");
    pulse.set_default("source", "headset");
    pulse.listen_to(SOURCE, STEREO).expect(&[RIGHT, LEFT]);
    live.wait_for_message("the input is now");
}

#[test]
#[ignore = "needs pulseaudio"]
fn it_outwaits_a_server_that_stays_away() {
    let sandbox = Sandbox::new();
    let mut pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let live = virtual_mic::start(&sandbox, "--wait --preset flat");
    live.wait_for_message("the microphone is released");
    pulse.server.stop("KILL");
    // Longer than a run without `--wait` would last.
    sleep(Duration::from_secs(7));
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    live.wait_for_message("the sound is back");
    pulse.listen_to(SOURCE, STEREO).expect(&[LEFT, RIGHT]);
}

#[test]
#[ignore = "needs pulseaudio and sox"]
fn a_recording_keeps_the_microphone_open_and_out_of_the_next_call() {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let hum = pulse.hum(&[LEFT, RIGHT]);
    let live = virtual_mic::start(&sandbox, "--preset flat --record take.wav");
    let take = || signal::decode(&sandbox, "take.wav", 2).remove(0);
    wait_for("four seconds", || (take().len() > 4 * 48_000).then_some(()));
    assert!(!live.messages().contains("released"));
    drop(hum);
    wait_for("silence", || take().iter().rev().take(48_000).all(|x| x.abs() < 1e-4).then_some(()));
    let call = pulse.listen_to(SOURCE, STEREO);
    wait_for("a second", || (call.heard()[0].len() > 48_000).then_some(()));
    assert!(call.heard().concat().iter().all(|x| x.abs() < 1e-4));
}

fn a_link_that_is_made_by_hand_wakes_it_until_it_goes(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    let live = virtual_mic::start(&sandbox, "--preset flat");
    wait_for_rest(&pulse, &live);
    for side in ["FL", "FR"] {
        sandbox.run("pw-link", &format!("{SOURCE}:capture_{side} speaker:playback_{side}"));
    }
    pulse.listen().expect(&[LEFT, RIGHT]);
    for side in ["FL", "FR"] {
        sandbox.run("pw-link", &format!("-d {SOURCE}:capture_{side} speaker:playback_{side}"));
    }
    wait_for_rest(&pulse, &live);
}

#[test]
fn waiting_ends_at_a_signal_and_not_at_all_for_a_mistake() {
    let sandbox = Sandbox::new();
    let mut live = sandbox.live("--wait --record take.wav");
    live.wait_for_message("waiting: ");
    assert!(live.stop("TERM").success());
    assert!(!sandbox.path("take.wav").exists());
    assert_eq!(sandbox.live("--wait --host oss").wait().code(), Some(2));
}
