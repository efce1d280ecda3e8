//! The delay from input to output, measured. `--nocapture` shows the figures.

use crate::latency::assert_report_agrees;
use crate::pulse::{Pulse, STEREO, Server, on_every_server};
use crate::sandbox::{Sandbox, wait_for};
use crate::signal;

on_every_server! {
    with_long_blocks_it_is_as_reported
    in_voice_mode_it_is_as_reported
    in_low_latency_mode_it_is_as_reported
}

fn with_long_blocks_it_is_as_reported(server: Server) {
    // Each part of the sum is at least 21 ms, so none can go missing.
    assert_report_agrees(8.0, || time_echoes(server, "--buffer 1024"));
}

fn in_voice_mode_it_is_as_reported(server: Server) {
    assert_report_agrees(6.0, || time_echoes(server, "--mode voice"));
}

fn in_low_latency_mode_it_is_as_reported(server: Server) {
    assert_report_agrees(4.0, || time_echoes(server, "--mode low-latency"));
}

/// With the speaker as the microphone, a click comes round again and again, one latency apart.
fn time_echoes(server: Server, options: &str) -> (f64, serde_json::Value) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let options =
        format!("--input speaker --preset flat --gain -14 --report report.json {options}");
    let mut live = sandbox.live(&options);
    live.wait_until_running();
    let listener = pulse.listen();
    let click = |index: usize| if index % 48_000 < 16 { 0.8 } else { 0.0 };
    let _clicks = pulse.play("speaker", &(0..60 * 96_000).map(click).collect::<Vec<_>>());
    let trips_ms = wait_for("five echoes", || {
        let onsets = signal::onsets(&listener.heard()[0], 0.08, 480);
        let gaps_ms = onsets.windows(2).map(|pair| (pair[1] - pair[0]) as f64 / 48.0);
        let trips_ms: Vec<f64> = gaps_ms.filter(|&ms| ms < 250.0).collect();
        (trips_ms.len() >= 5).then_some(trips_ms)
    });
    assert!(live.stop("INT").success());
    (trips_ms[trips_ms.len() - 1], sandbox.json("report.json"))
}
