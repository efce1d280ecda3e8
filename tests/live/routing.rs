//! The sound comes from the channels and goes to the device that were chosen, and no others.

use crate::pulse::{Format, Pulse, STEREO, Server, on_every_server, raw};
use crate::sandbox::Sandbox;
use crate::signal::{self, LEFT, RIGHT, Tone};

on_every_server! {
    channels_count_as_the_interface_numbers_them
    unplugged_headphones_never_fall_back_to_the_loudspeaker
    a_headset_that_changes_its_profile_and_rate_keeps_working
    an_empty_socket_gets_a_hint
}

const OTHER: Tone = Tone { hz: 440.0, amplitude: 0.3 };

fn channels_count_as_the_interface_numbers_them(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let format = Format { channels: 6, ..STEREO };
    let samples = signal::interleaved_tones(&[OTHER, OTHER, LEFT, RIGHT, OTHER, OTHER], 48_000, 40);
    for (name, map) in [
        ("pro", "aux0,aux1,aux2,aux3,aux4,aux5"),
        ("surround", "front-left,front-right,rear-left,rear-right,front-center,lfe"),
    ] {
        pulse.plug(name, format, &format!("channel_map={map}"));
        let _hum = pulse.play_as(name, &format!("{} --channel-map={map}", raw(format)), &samples);
        let options =
            format!("--input {name}.monitor --output speaker --channels 4,3 --preset flat");
        let _live = sandbox.live(&options);
        pulse.listen().expect(&[RIGHT, LEFT]);
    }
}

#[test]
#[ignore = "needs pulseaudio and libasound2-plugins"]
fn alsa_opens_as_many_channels_as_are_asked_for() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("alsa.conf"), "pcm.default { type pulse }").unwrap();
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let (format, map) =
        (Format { channels: 4, ..STEREO }, "front-left,front-right,rear-left,rear-right");
    pulse.plug("quad", format, &format!("channel_map={map}"));
    pulse.set_default("source", "quad.monitor");
    let samples = signal::interleaved_tones(&[OTHER, OTHER, LEFT, RIGHT], 48_000, 40);
    let _hum = pulse.play_as("quad", &format!("{} --channel-map={map}", raw(format)), &samples);
    let _live = sandbox.live("--host alsa --preset flat --buffer 1024 --channels 3,4");
    pulse.listen().expect(&[LEFT, RIGHT]);
}

fn unplugged_headphones_never_fall_back_to_the_loudspeaker(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    pulse.plug("phones", STEREO, "");
    pulse.set_default("sink", "phones");
    let (_hum, loudspeaker) = (pulse.hum(&[LEFT, RIGHT]), pulse.listen());
    let live = sandbox.live("--preset flat");
    live.wait_until_running();
    pulse.set_default("sink", "speaker");
    pulse.listen_to("phones.monitor", STEREO).expect(&[LEFT, RIGHT]);
    pulse.unplug("phones");
    live.wait_for_message(&format!("the output \"Test-phones\" {}", server.unplugged()));
    pulse.plug("phones", STEREO, "");
    pulse.listen_to("phones.monitor", STEREO).expect(&[LEFT, RIGHT]);
    let heard = loudspeaker.heard().concat();
    assert!(heard.len() > 48_000 && heard.iter().all(|&sample| sample == 0.0));
}

fn a_headset_that_changes_its_profile_and_rate_keeps_working(server: Server) {
    let [music, call] = ["a2dp_sink", "handsfree_head_unit"]
        .map(|profile| format!("bluez_sink.00_1B_66_0A_0B_0C.{profile}"));
    let narrow = Format { sample_format: "s16le", rate_hz: 16_000, channels: 1 };
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    pulse.plug(&music, STEREO, "");
    let mut live = sandbox.live("--preset flat --output bluez --channels 1 --report report.json");
    live.wait_until_running();
    pulse.unplug(&music);
    pulse.unplug("mic");
    pulse.plug(&call, narrow, "");
    pulse.plug("mic", narrow, "");
    let _hum = pulse.play_as("mic", &raw(narrow), &signal::interleaved_tones(&[LEFT], 16_000, 60));
    pulse.listen_to(&format!("{call}.monitor"), narrow).expect(&[LEFT]);
    assert!(live.stop("INT").success());
    let report = sandbox.json("report.json");
    assert_eq!(report["output"]["id"], call);
    assert_eq!(report["input"]["sample_rate_hz"], 16_000);
}

fn an_empty_socket_gets_a_hint(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let _hum = pulse.hum(&[LEFT.with_gain(-80.0), RIGHT]);
    let hinted = sandbox.live("--preset flat");
    let chosen = sandbox.live("--preset flat --channels 2");
    hinted.wait_for_message("only channel 2 of the input has sound: try --channels 2");
    hinted.wait_for_message("peak in");
    chosen.wait_for_message("peak in");
    assert_eq!(hinted.messages().matches("--channels").count(), 1);
    assert!(!chosen.messages().contains("--channels"));
}
