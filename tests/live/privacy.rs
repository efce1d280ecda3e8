//! A call hears the cleaned microphone or silence, as microphones come and go on a desktop whose defaults nobody set.

use std::thread::sleep;
use std::time::Duration;

use crate::pipewire::start_filter;
use crate::pulse::{Listener, Pulse, STEREO, Server, on_every_server, on_pipewire};
use crate::sandbox::{Process, Sandbox, wait_for, wait_up_to};
use crate::signal::{self, LEFT, RIGHT, Tone};
use crate::unattended::wait_for_rest;
use crate::virtual_mic::{SOURCE, start};

on_every_server! {
    the_microphone_is_released_after_each_call
    a_call_stays_with_us_through_replugging_unless_the_user_moves_it
    a_server_without_a_microphone_gets_ours_and_then_sound
}

on_pipewire! {
    the_filter_gives_silence_without_a_microphone
    our_two_microphones_never_listen_to_each_other
}

const FILTER: &str = "fustft_filter";
/// What module-sine-source plays.
const VOICE: Tone = Tone { hz: 1000.0, amplitude: 0.5 };

fn desktop(server: Server, sandbox: &Sandbox) -> Pulse<'_> {
    let speaker = "module-null-sink sink_name=speaker sink_properties=priority.session=1000";
    let memory = ["module-stream-restore", "module-default-device-restore"];
    let modules = memory.into_iter().filter(|_| server == Server::PulseAudio).chain([speaker]);
    Pulse::with_modules(server, sandbox, &modules.map(String::from).collect::<Vec<_>>())
}

/// Plugs in a microphone that sounds [`VOICE`], until the result is dropped.
struct Microphone<'a>(&'a Pulse<'a>, &'a str, Option<Process>);

impl<'a> Microphone<'a> {
    fn plug(server: Server, pulse: &'a Pulse, sandbox: &Sandbox, name: &'a str) -> Self {
        let player = (server != Server::PulseAudio).then(|| {
            sandbox.run("sox", "-n -r 48000 -e float voice.wav synth 90 sine 1000 vol 0.5");
            let properties =
                format!("{{ media.class=Audio/Source node.name={name} priority.session=2000 }}");
            sandbox.spawn(
                sandbox.command("pw-play", "--target 0 voice.wav --properties").arg(properties),
            )
        });
        if player.is_none() {
            let load = format!(
                "load-module module-sine-source source_name={name} rate=48000 frequency=1000"
            );
            wait_for("the server", || sandbox.try_run("pactl", &load));
        }
        wait_for(name, || sandbox.run("pactl", "list short sources").contains(name).then_some(()));
        Self(pulse, name, player)
    }
}

impl Drop for Microphone<'_> {
    fn drop(&mut self) {
        if self.2.is_none() && !std::thread::panicking() {
            self.0.unplug(self.1);
        }
    }
}

/// Waits until the newest half second has this tone's peak, or for `None` is silent.
fn expect_now(call: &Listener, tone: Option<Tone>) {
    let (before, wanted) = (call.heard()[0].len(), tone.map_or(0.0, |it| it.amplitude as f32));
    wait_for(&format!("{tone:?}"), || {
        let heard = call.heard().remove(0);
        let newest = heard.get(before..)?.rchunks_exact(24_000).next()?;
        let peak = newest.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        ((peak - wanted).abs() <= 0.05 * wanted).then_some(())
    });
}

fn source_of(sandbox: &Sandbox, stream: &str) -> Option<String> {
    let second_column = |kind: &str, index: &str| {
        let list = sandbox.run("pactl", &format!("list short {kind}"));
        let line = list.lines().find(|line| line.starts_with(&format!("{index}\t")))?;
        line.split('\t').nth(1).map(str::to_owned)
    };
    second_column("sources", &second_column("source-outputs", stream)?)
}

fn the_microphone_is_released_after_each_call(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = desktop(server, &sandbox);
    let _microphone = Microphone::plug(server, &pulse, &sandbox, "usb");
    // As the default, we have the filter's idle stream on us all the time.
    let _filter = (server != Server::PulseAudio).then(|| start_filter(&sandbox));
    let live = start(&sandbox, "--wait --preset flat");
    for default in ["usb", SOURCE] {
        pulse.set_default("source", default);
        expect_now(&pulse.listen_to(SOURCE, STEREO), Some(VOICE));
        wait_for_rest(&pulse, &live);
    }
}

fn a_call_stays_with_us_through_replugging_unless_the_user_moves_it(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = desktop(server, &sandbox);
    let mut microphone = Microphone::plug(server, &pulse, &sandbox, "usb");
    let (_live, cleaned) = (start(&sandbox, "--preset flat --gain -12"), VOICE.with_gain(-12.0));
    let call = pulse.listen_to(SOURCE, STEREO);
    expect_now(&call, Some(cleaned));
    let stream = pulse.streams_of(&call.process, "source-output").remove(0);
    for name in ["usb", "other"] {
        drop(microphone);
        expect_now(&call, None);
        microphone = Microphone::plug(server, &pulse, &sandbox, name);
        let is_with_us = || (source_of(&sandbox, &stream)? == SOURCE).then_some(());
        wait_up_to(Duration::from_secs(1), "the call's return", is_with_us);
        expect_now(&call, Some(cleaned));
    }
    // For a second after the plugging, a move is taken for the server's.
    sleep(Duration::from_millis(1200));
    sandbox.run("pactl", &format!("move-source-output {stream} other"));
    sleep(Duration::from_millis(1500));
    expect_now(&call, Some(VOICE));
}

fn a_server_without_a_microphone_gets_ours_and_then_sound(server: Server) {
    let sandbox = Sandbox::new();
    let _live = sandbox.live("--virtual-mic --wait --preset flat --gain -12");
    for _start_and_restart in 0..2 {
        let pulse = desktop(server, &sandbox);
        let _music = pulse.play("speaker", &signal::interleaved_tones(&[RIGHT, LEFT], 48_000, 60));
        let is_offered =
            || sandbox.try_run("pactl", "list short sources")?.contains(SOURCE).then_some(());
        wait_for("the virtual microphone", is_offered);
        let call = pulse.listen_to(SOURCE, STEREO);
        expect_now(&call, None);
        assert!(call.heard()[0].iter().all(|&sample| sample == 0.0));
        let _microphone = Microphone::plug(server, &pulse, &sandbox, "usb");
        expect_now(&call, Some(VOICE.with_gain(-12.0)));
    }
}

fn the_filter_gives_silence_without_a_microphone(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = desktop(server, &sandbox);
    let _music = pulse.play("speaker", &signal::interleaved_tones(&[RIGHT, RIGHT], 48_000, 60));
    let microphone = Microphone::plug(server, &pulse, &sandbox, "usb");
    let _filter = start_filter(&sandbox);
    let call = pulse.listen_to(FILTER, STEREO);
    expect_now(&call, Some(VOICE));
    drop(microphone);
    sleep(Duration::from_secs(1));
    expect_now(&call, None);
    let _microphone = Microphone::plug(server, &pulse, &sandbox, "usb");
    expect_now(&call, Some(VOICE));
}

fn our_two_microphones_never_listen_to_each_other(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = desktop(server, &sandbox);
    let microphone = Microphone::plug(server, &pulse, &sandbox, "usb");
    let (_filter, live) = (start_filter(&sandbox), start(&sandbox, "--wait --preset flat"));
    pulse.set_default("source", SOURCE);
    wait_for_rest(&pulse, &live);
    drop(microphone);
    let call = pulse.listen_to(SOURCE, STEREO);
    expect_now(&call, None);
    let _microphone = Microphone::plug(server, &pulse, &sandbox, "usb");
    expect_now(&call, Some(VOICE));
    assert!(!live.messages().contains("Clean microphone"), "{}", live.messages());
}
