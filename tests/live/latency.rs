//! Compares the latency in a report with a measured one.

use serde_json::Value;

const MAX_RUNS: usize = 8;

/// `run` runs the program, and gives the measured latency in milliseconds and the report.
///
/// A dropout can move the real delay by a block for some seconds, after which the measurement and the report
/// describe different moments. So a run with dropouts may be repeated, and one without must agree.
pub fn assert_report_agrees(tolerance_ms: f64, mut run: impl FnMut() -> (f64, Value)) {
    for run_number in 1..=MAX_RUNS {
        let (measured_ms, report) = run();
        println!("measured {measured_ms:.1} ms; {}; {}", report["latency_ms"], report["dropouts"]);
        if (report["latency_ms"]["total"].as_f64().unwrap() - measured_ms).abs() < tolerance_ms {
            return;
        }
        let was_disturbed = report["dropouts"]["total"].as_u64().unwrap() > 0;
        assert!(was_disturbed && run_number < MAX_RUNS, "measured {measured_ms} ms: {report}");
    }
}
