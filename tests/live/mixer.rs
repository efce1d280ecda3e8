//! What the server remembers of a mixer's settings.

use crate::pulse::{Pulse, STEREO, Server, on_every_server};
use crate::sandbox::{Process, Sandbox, wait_for};
use crate::signal::{LEFT, RIGHT};
use crate::virtual_mic::{self, SOURCE};

on_every_server! {
    muting_a_plain_run_does_not_silence_the_next_call
    a_silenced_call_says_why
}

fn start_remembering<'a>(server: Server, sandbox: &'a Sandbox) -> Pulse<'a> {
    let pulse = Pulse::start_on(server, sandbox, STEREO, STEREO);
    if server == Server::PulseAudio {
        sandbox.run("pactl", "load-module module-stream-restore");
    }
    pulse
}

/// `setting` is as in `mute 1` or `volume 20%`.
fn set(sandbox: &Sandbox, pulse: &Pulse, live: &Process, kind: &str, setting: (&str, &str)) {
    let stream = wait_for(kind, || pulse.streams_of(live, kind).pop());
    sandbox.run("pactl", &format!("set-{kind}-{} {stream} {}", setting.0, setting.1));
}

fn muting_a_plain_run_does_not_silence_the_next_call(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = start_remembering(server, &sandbox);
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    let mut plain = sandbox.live("--preset flat");
    plain.wait_until_running();
    set(&sandbox, &pulse, &plain, "sink-input", ("mute", "1"));
    set(&sandbox, &pulse, &plain, "source-output", ("volume", "50%"));
    plain.wait_for_message("peak in");
    assert!(plain.stop("INT").success());

    let live = virtual_mic::start(&sandbox, "--preset flat");
    // The volume keys act on the feed while it is the only output.
    sandbox.try_run("pactl", "set-sink-mute fustft_feed 1");
    pulse.listen_to(SOURCE, STEREO).expect(&[LEFT, RIGHT]);
    assert!(!live.messages().contains("muted"), "{}", live.messages());
    let warning = "\"FUSTFT\" is muted or turned down in the mixer, under Playback";
    sandbox.live("--preset flat").wait_for_message(warning);
}

fn a_silenced_call_says_why(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = start_remembering(server, &sandbox);
    let live = virtual_mic::start(&sandbox, "--preset flat");
    let call = pulse.listen_to(SOURCE, STEREO);
    set(&sandbox, &pulse, &live, "source-output", ("volume", "10%"));
    sandbox.run("pactl", &format!("set-source-mute {SOURCE} 1"));
    drop(call);
    wait_for("the rest", || pulse.streams_of(&live, "source-output").is_empty().then_some(()));
    let _call = pulse.listen_to(SOURCE, STEREO);
    live.wait_for_message("\"FUSTFT Microphone\" is muted in the system's sound settings");
    live.wait_for_message("turned down in the mixer, under Recording");
}
