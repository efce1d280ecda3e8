//! Drift, stalls and rates, on simulated clocks.

use super::simulation::{AMPLITUDE, Simulation, cadence};
use crate::live::bridge::Dropouts;

/// A fade over 3 ms jolts the tone by 0.0007, a slipped sample by 0.03 and a cut by up to 0.5.
const FADE_JOLT: f64 = 0.0015;
const STEADY_JOLT: f64 = 1e-4;

fn settled(mut simulation: Simulation) -> Simulation {
    simulation.run(2.0);
    simulation.worst_jolt = 0.0;
    simulation
}

fn ordinary() -> Simulation {
    settled(Simulation::new(cadence(48_000, 256), cadence(48_000, 256), 50.0))
}

fn assert_delay_near(simulation: &Simulation, seconds: f64, tolerance_ms: f64) {
    let error_ms = 1e3 * (simulation.delay_seconds - seconds);
    assert!(error_ms.abs() < tolerance_ms, "the delay is {error_ms:.2} ms from {seconds:.4} s");
}

/// Only times matter to the control loop, so a low rate gives the same hour for less work.
fn an_hour_of_drift(drift_ppm: f64) {
    let mut simulation = Simulation::new(cadence(3000, 16), cadence(3000, 16), drift_ppm);
    simulation.jitter_seconds = 0.001;
    let mut simulation = settled(simulation);
    let first_delay_seconds = simulation.delay_seconds;
    for _ in 0..120 {
        simulation.run(1.0);
        assert_delay_near(&simulation, first_delay_seconds, 2.0);
    }
    let locked_delay_seconds = simulation.delay_seconds;
    for _ in 120..3600 {
        simulation.run(1.0);
        // Unsteered, the delay would move by 720 ms.
        assert_delay_near(&simulation, locked_delay_seconds, 0.2);
    }
    assert_eq!(simulation.dropouts, Dropouts::default());
    assert!(simulation.worst_jolt < STEADY_JOLT, "{}", simulation.worst_jolt);
    assert!(simulation.peak > 0.1 * AMPLITUDE);
    let found_ppm = simulation.receiver.drift_ppm();
    assert!((found_ppm - drift_ppm).abs() < 10.0, "{found_ppm} ppm");
}

#[test]
fn an_hour_with_a_fast_input_clock_never_slips() {
    an_hour_of_drift(200.0);
}

#[test]
fn an_hour_with_a_slow_input_clock_never_slips() {
    an_hour_of_drift(-200.0);
}

#[test]
fn any_rates_and_blocks_keep_the_tone_and_report_the_true_delay() {
    for (input, output, drift_ppm) in [
        (cadence(44_100, 441), cadence(48_000, 256), 200.0),
        (cadence(48_000, 64), cadence(44_100, 1024), -200.0),
        (cadence(48_000, 2048), cadence(48_000, 100), 0.0),
        (cadence(16_000, 160), cadence(96_000, 512), -100.0),
        (cadence(192_000, 1024), cadence(8000, 128), 100.0),
    ] {
        let mut simulation = settled(Simulation::new(input, output, drift_ppm));
        simulation.run(6.0);
        assert_eq!(simulation.dropouts, Dropouts::default(), "{input:?} {output:?}");
        assert!(simulation.worst_jolt < STEADY_JOLT, "{input:?}: {}", simulation.worst_jolt);
        assert!((simulation.peak / AMPLITUDE - 1.0).abs() < 0.002, "{}", simulation.peak);
        let reported_seconds = simulation.receiver.delay_seconds() + output.block_seconds();
        assert_delay_near(&simulation, reported_seconds, 0.3);
    }
}

#[test]
fn after_a_stall_the_sound_fades_back_at_the_same_delay() {
    type Accident = fn(&mut Simulation, f64);
    let accidents: [(Accident, f64, u64, u64); 5] = [
        (Simulation::delay_input, 0.2, 1, 0),
        (Simulation::drop_input, 0.2, 1, 0),
        (Simulation::stall_output, 0.2, 0, 1),
        (Simulation::pause_output, 0.2, 0, 1),
        // Long enough to fill the ring.
        (Simulation::stall_output, 5.0, 0, 1),
    ];
    for (accident, seconds, underruns, overruns) in accidents {
        let mut simulation = ordinary();
        let delay_seconds = simulation.delay_seconds;
        for round in 1..=3 {
            accident(&mut simulation, seconds + 0.0007 * round as f64);
            simulation.run(1.4);
            assert_delay_near(&simulation, delay_seconds, 0.5);
            assert!(simulation.peak > 0.99 * AMPLITUDE);
            let expected = Dropouts { underruns: round * underruns, overruns: round * overruns };
            assert_eq!(simulation.dropouts, expected, "{seconds} s");
        }
        assert!(simulation.worst_jolt < FADE_JOLT, "{}", simulation.worst_jolt);
    }
}

#[test]
fn a_bursty_input_gets_a_longer_delay_only_while_it_needs_one() {
    let mut simulation = settled(Simulation::new(cadence(8000, 40), cadence(8000, 40), 0.0));
    let delay_seconds = simulation.delay_seconds;
    simulation.burst_blocks = 8;
    simulation.run(30.0);
    let early = simulation.dropouts;
    assert!(early.underruns > 1);
    simulation.run(300.0);
    assert_eq!(simulation.dropouts, early);
    assert!(simulation.delay_seconds > delay_seconds + 0.02);

    simulation.burst_blocks = 1;
    simulation.run(300.0);
    assert_eq!(simulation.dropouts, early);
    assert_delay_near(&simulation, delay_seconds, 0.5);
}

#[test]
fn jitter_that_keeps_coming_back_is_soon_covered() {
    let mut simulation = settled(Simulation::new(cadence(8000, 80), cadence(8000, 80), 0.0));
    for _ in 0..20 {
        simulation.delay_input(0.018);
        simulation.run(20.003);
    }
    assert!((2..=4).contains(&simulation.dropouts.underruns), "{:?}", simulation.dropouts);
}

#[test]
fn a_storm_of_accidents_never_clicks() {
    let mut simulation = ordinary();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let seconds = 0.3 * random.f64().powi(2);
        match random.u8(..2) {
            0 => simulation.delay_input(seconds),
            _ => simulation.pause_output(seconds),
        }
        simulation.run(0.2 * random.f64());
    }
    assert!(simulation.dropouts.underruns > 5 && simulation.dropouts.overruns > 5);
    assert!(simulation.worst_jolt < FADE_JOLT, "{}", simulation.worst_jolt);
    simulation.run(1.0);
    assert!(simulation.peak > 0.99 * AMPLITUDE);
}

#[test]
fn starting_and_stopping_fade() {
    let mut simulation = Simulation::new(cadence(48_000, 256), cadence(48_000, 256), 0.0);
    simulation.run(0.3);
    assert!(simulation.peak > 0.99 * AMPLITUDE);
    simulation.receiver.stop();
    simulation.run(0.3);
    assert_eq!(simulation.peak, 0.0);
    assert!(simulation.worst_jolt < FADE_JOLT, "{}", simulation.worst_jolt);
}
