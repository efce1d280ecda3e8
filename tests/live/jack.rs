//! A private JACK server on its dummy driver.

use crate::latency::assert_report_agrees;
use crate::sandbox::{Process, Sandbox, wait_for};
use crate::signal::{self, Tone};

const BEEP: Tone = Tone { hz: 1000.0, amplitude: 0.4 };

fn start_server(sandbox: &Sandbox) -> Process {
    start_server_with_period(sandbox, 1024)
}

fn start_server_with_period(sandbox: &Sandbox, frames: u32) -> Process {
    let options = format!("--realtime --sync -d dummy -r 48000 -p {frames} --capture 4");
    let server = sandbox.spawn(&mut sandbox.server_command("jackd", &options));
    wait_for("JACK", || sandbox.try_run("jack_lsp", "").filter(|ports| ports.contains("system")));
    server
}

fn connect(sandbox: &Sandbox, from: &str, to: &str) {
    wait_for("the ports", || sandbox.try_run("jack_connect", &format!("{from} {to}")));
}

/// Records two ports side by side.
fn record(sandbox: &Sandbox, seconds: u32, ports: [&str; 2]) -> Vec<Vec<f32>> {
    let line = format!("-f heard.wav -d {seconds} -b 32 -B 480000 {}", ports.join(" "));
    assert!(sandbox.spawn(&mut sandbox.server_command("jack_rec", &line)).wait().success());
    signal::decode(sandbox, "heard.wav", 2)
}

#[test]
#[ignore = "needs jackd and sox"]
fn jack_carries_the_sound_at_the_reported_latency() {
    assert_report_agrees(4.0, || time_a_beep(1024, "voice"));
}

#[test]
#[ignore = "needs jackd and sox"]
fn the_round_trip_in_low_latency_mode_is_as_reported() {
    assert_report_agrees(4.0, || time_a_beep(128, "low-latency"));
}

#[test]
#[ignore = "needs jackd and sox"]
fn the_third_and_fourth_channels_are_the_systems_third_and_fourth_ports() {
    let sandbox = Sandbox::new();
    let _server = start_server(&sandbox);
    let _beeps = start_beeps(&sandbox);
    let live = sandbox.live("--host jack --preset flat --channels 3,4");
    live.wait_until_running();
    let port = |name: &str| format!("cpal_client_{}_{name}", live.id());
    assert!(sandbox.run("jack_lsp", "-c system:capture_4").contains(&port("in:in_3")));
    connect(&sandbox, "beep:30_bpm", &port("in:in_3"));
    wait_for("a clean beep on the right alone", || {
        let heard = record(&sandbox, 4, [&port("out:out_0"), &port("out:out_1")]);
        assert!(heard[0].iter().all(|sample| sample.abs() < 1e-4));
        signal::holds_a_clean_second(&heard[1..], 48_000, &[BEEP]).then_some(())
    });
}

/// Beeps of 1.6 s, 2 s apart.
fn start_beeps(sandbox: &Sandbox) -> Process {
    let options = "-n beep -b 30 -f 1000 -A 0.4 -D 1600 -a 1 -d 1";
    sandbox.spawn(&mut sandbox.server_command("jack_metro", options))
}

fn time_a_beep(period_frames: u32, mode: &str) -> (f64, serde_json::Value) {
    let sandbox = Sandbox::new();
    let _server = start_server_with_period(&sandbox, period_frames);
    let _beeps = start_beeps(&sandbox);
    let options = format!("--host jack --mode {mode} --preset flat --gain -6 --report report.json");
    let mut live = sandbox.live(&options);
    live.wait_until_running();
    let [input, output] =
        ["in:in_1", "out:out_1"].map(|port| format!("cpal_client_{}_{port}", live.id()));
    connect(&sandbox, "beep:30_bpm", &input);

    let expected = [BEEP.with_gain(-6.0)];
    let trip_ms = wait_for("a clean beep", || {
        let heard = record(&sandbox, 4, ["beep:30_bpm", &output]);
        let sent = *signal::onsets(&heard[0], 0.2, 9600).first()?;
        let back = signal::onsets(&heard[1], 0.1, 9600).into_iter().find(|&back| back > sent)?;
        let is_clean = signal::holds_a_clean_second(&heard[1..], 48_000, &expected);
        is_clean.then_some((back - sent) as f64 / 48.0)
    });
    assert!(live.stop("INT").success());

    // Between two ports the sound passes through neither converter, each of which takes a period.
    (trip_ms + 2.0 * f64::from(period_frames) / 48.0, sandbox.json("report.json"))
}

#[test]
#[ignore = "needs jackd"]
fn a_stopped_jack_server_ends_the_run_with_a_message() {
    let sandbox = Sandbox::new();
    let mut server = start_server(&sandbox);
    let mut live = sandbox.live("--host jack");
    live.wait_until_running();
    server.stop("TERM");
    assert_eq!(live.wait().code(), Some(1));
    let messages = live.messages();
    assert_eq!(messages.matches("waiting for it").count(), 1, "{messages}");
    assert!(messages.ends_with("the JACK server has stopped and did not come back\n"));
    // A server that is stopped under its clients can leave its name registered.
    drop(start_server(&sandbox));
}
