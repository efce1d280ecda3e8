//! `--virtual-mic`, as a call program meets it.

use crate::pulse::{Pulse, STEREO, Server, on_every_server};
use crate::sandbox::{FUSTFT, Process, Sandbox, wait_for};
use crate::signal::{self, LEFT, RIGHT};

on_every_server! {
    a_call_gets_the_cleaned_voice
    as_the_default_input_it_never_hears_itself_even_after_a_kill
    no_ending_leaves_a_stray_device
    the_computers_sound_never_reaches_the_call
    the_open_feed_of_a_killed_earlier_release_is_replaced
    the_call_gets_silence_while_the_microphone_is_away
}

pub const SOURCE: &str = "fustft_microphone";

pub fn start(sandbox: &Sandbox, options: &str) -> Process {
    let live = sandbox.live(&format!("--virtual-mic {options}"));
    live.wait_for_message("choose \"FUSTFT Microphone\"");
    live
}

/// The [`traces`] of one microphone. PipeWire's has a feed, with its monitor and its module.
fn whole(server: Server) -> usize {
    if server == Server::PulseAudio { 2 } else { 5 }
}

/// Our sinks, sources and modules.
fn traces(sandbox: &Sandbox) -> usize {
    let lists = ["sinks", "sources", "modules"]
        .map(|kind| sandbox.run("pactl", &format!("list short {kind}")));
    lists.concat().lines().filter(|line| line.contains("fustft_")).count()
}

/// The levels in dB of the pauses and of the speech. Dropouts, which are silent, count as neither.
fn pause_and_speech_db(samples: &[f32]) -> [f32; 2] {
    let power = |part: &[f32]| part.iter().map(|x| x * x).sum::<f32>() / part.len() as f32;
    let sounding =
        samples.chunks_exact(2400).filter(|part| !part.windows(48).any(|run| run == [0.0; 48]));
    let mut levels_db: Vec<f32> = sounding.map(|part| 10.0 * power(part).log10()).collect();
    levels_db.sort_by(f32::total_cmp);
    [1, 9].map(|tenths| levels_db[levels_db.len() * tenths / 10])
}

fn a_call_gets_the_cleaned_voice(server: Server) {
    let sandbox = Sandbox::new();
    sandbox.run(FUSTFT, "demo");
    sandbox.run("sox", "fustft-demo-before.wav -r 48000 voice.wav");
    let voice = signal::decode(&sandbox, "voice.wav", 1).remove(0);
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let stereo: Vec<f32> = voice.iter().flat_map(|&sample| [sample; 2]).collect();
    let _voice = pulse.play("mic", &stereo.repeat(6));
    let (speaker, live) = (pulse.listen(), start(&sandbox, ""));
    assert!(sandbox.run("pactl", "list sources").contains("Description: FUSTFT Microphone\n"));

    let call = pulse.listen_to(SOURCE, STEREO);
    let heard = wait_for("the whole clip", || {
        let heard = call.heard().remove(0);
        Some(heard.get(48_000..48_000 + voice.len())?.to_vec())
    });
    let ([noise_db, speech_db], [left_db, kept_db]) =
        (pause_and_speech_db(&voice), pause_and_speech_db(&heard));
    println!("pauses {noise_db:.1} to {left_db:.1} dB, speech {speech_db:.1} to {kept_db:.1} dB");
    assert!(left_db < noise_db - 10.0 && (kept_db - speech_db).abs() < 3.0);
    assert!(speaker.heard()[0].iter().all(|&sample| sample == 0.0));
    assert!(!live.messages().contains("headphones"));
}

fn as_the_default_input_it_never_hears_itself_even_after_a_kill(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    let mut first = start(&sandbox, "--preset flat");
    pulse.set_default("source", SOURCE);
    let call = pulse.listen_to(SOURCE, STEREO);
    call.expect(&[LEFT, RIGHT]);
    first.stop("KILL");

    // The call that was listening all along gets the second run's sound.
    let mut second = start(&sandbox, "--preset flat --gain -6");
    call.expect(&[LEFT.with_gain(-6.0), RIGHT.with_gain(-6.0)]);
    assert!(second.messages().contains("input: Monitor of Test-mic"));
    assert_eq!(traces(&sandbox), whole(server));
    assert!(second.stop("INT").success());
    wait_for("the removal", || (traces(&sandbox) == 0).then_some(()));
}

fn no_ending_leaves_a_stray_device(server: Server) {
    let sandbox = Sandbox::new();
    let _pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let expect_none = |ending| wait_for(ending, || (traces(&sandbox) == 0).then_some(()));
    for signal in ["INT", "TERM", "QUIT"] {
        let mut live = start(&sandbox, "--preset flat");
        assert_eq!(traces(&sandbox), whole(server));
        assert!(live.stop(signal).success());
        expect_none(signal);
    }
    assert!(start(&sandbox, "--preset flat --duration 0.2").wait().success());
    expect_none("the end of the time");
    assert_eq!(sandbox.live("--virtual-mic --channels 3").wait().code(), Some(1));
    expect_none("a failed start");

    let mut live = start(&sandbox, "--preset flat");
    for (options, message) in [("", "another fustft"), ("--input fustft", "no input device")] {
        let mut rival = sandbox.live(&format!("--virtual-mic {options}"));
        assert_eq!(rival.wait().code(), Some(1));
        assert!(rival.messages().contains(message), "{}", rival.messages());
    }
    let run_plainly = || assert!(sandbox.live("--preset flat --duration 0.2").wait().success());
    run_plainly();
    assert_eq!(
        traces(&sandbox),
        whole(server),
        "another run took away a microphone that was in use"
    );
    live.stop("KILL");
    run_plainly();
    expect_none("a kill and a plain run");
}

fn the_computers_sound_never_reaches_the_call(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let silent_mic = match server {
        Server::PulseAudio => "module-null-source source_name=quiet",
        _ => "module-null-sink sink_name=quiet media.class=Audio/Source/Virtual",
    };
    sandbox.run("pactl", &format!("load-module {silent_mic}"));
    pulse.set_default("source", "quiet");
    pulse.unplug("mic");
    let _live = start(&sandbox, "--preset flat");
    let call = pulse.listen_to(SOURCE, STEREO);
    let music = signal::interleaved_tones(&[LEFT, RIGHT], 48_000, 60);
    let _playing = pulse.play("speaker", &music);
    pulse.listen().expect(&[LEFT, RIGHT]);

    pulse.unplug("speaker");
    let _starting_later = ["@DEFAULT_SINK@", "fustft_feed"].map(|sink| pulse.play(sink, &music));
    let before = call.heard()[0].len();
    wait_for("two more seconds of the call", || {
        for stream in sandbox.run("pactl", "list short sink-inputs").lines() {
            let number = stream.split_whitespace().next()?;
            sandbox.try_run("pactl", &format!("move-sink-input {number} fustft_feed"));
        }
        (call.heard()[0].len() > before + 2 * 48_000).then_some(())
    });
    assert!(call.heard().concat().iter().all(|&sample| sample == 0.0));
}

fn the_open_feed_of_a_killed_earlier_release_is_replaced(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    pulse.plug("fustft_feed", STEREO, "");
    let remap =
        format!("load-module module-remap-source source_name={SOURCE} master=fustft_feed.monitor");
    sandbox.run("pactl", &remap);
    let (_hum, _live) = (pulse.hum(&[LEFT, RIGHT]), start(&sandbox, "--preset flat"));
    let _music = pulse.play("fustft_feed", &signal::interleaved_tones(&[RIGHT, LEFT], 48_000, 60));
    pulse.listen_to(SOURCE, STEREO).expect(&[LEFT, RIGHT]);
    let modules = sandbox.run("pactl", "list short modules");
    assert!(!modules.contains("remap"), "{modules}");
    // The newest PipeWire refuses this argument.
    assert!(!modules.lines().any(|line| line.contains("fustft_") && line.contains("norewinds")));
}

fn the_call_gets_silence_while_the_microphone_is_away(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let _music = pulse.play("speaker", &signal::interleaved_tones(&[RIGHT, LEFT], 48_000, 60));
    let live = start(&sandbox, "--preset flat");
    let call = pulse.listen_to(SOURCE, STEREO);
    let hear_a_second = || {
        let before = call.heard()[0].len();
        wait_for("a second", || (call.heard()[0].len() > before + 48_000).then_some(()));
    };
    hear_a_second();
    pulse.unplug("mic");
    live.wait_for_message("waiting for it");
    hear_a_second();
    assert!(call.heard().concat().iter().all(|&sample| sample == 0.0));
    pulse.plug("mic", STEREO, "");
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    call.expect(&[LEFT, RIGHT]);
}

#[test]
#[ignore = "needs pulseaudio"]
fn it_comes_back_with_a_restarted_server() {
    let sandbox = Sandbox::new();
    let mut pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let live = start(&sandbox, "--preset flat");
    std::thread::sleep(std::time::Duration::from_secs(1));
    pulse.server.stop("KILL");
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    live.wait_for_message("the sound is back");
    pulse.listen_to(SOURCE, STEREO).expect(&[LEFT, RIGHT]);
}

#[test]
#[ignore = "needs pulseaudio and libasound2-plugins"]
fn what_is_missing_is_named() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("alsa.conf"), "pcm.default { type pulse }").unwrap();
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    pulse.unplug("mic");
    for (options, message) in
        [("--host alsa", "needs a PulseAudio or PipeWire server"), ("", "there is no microphone")]
    {
        let mut live = sandbox.live(&format!("--virtual-mic {options}"));
        assert_eq!(live.wait().code(), Some(1));
        assert!(live.messages().contains(message), "{}", live.messages());
    }
}
