//! The four methods against the defining sum, and what is built on them.

use std::f64::consts::TAU;

use fustft::Window;
use fustft::offline::{Frequencies, Grid, GridError, Method, Scalar, Times};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::*;

const RATE_HZ: f64 = 1000.0;

fn by_definition<S: Copy + Into<C>>(
    signal: &[S],
    window: &[f64],
    time_s: f64,
    hz: f64,
    zero_phase: bool,
) -> C {
    let center = (time_s * RATE_HZ).round() as i64;
    let origin = if zero_phase { center } else { 0 };
    (center - window.len() as i64 / 2..)
        .zip(window)
        .filter(|(n, _)| (0..signal.len() as i64).contains(n))
        .map(|(n, weight)| {
            signal[n as usize].into() * weight * C::cis(-TAU * hz * (n - origin) as f64 / RATE_HZ)
        })
        .sum()
}

fn check<S: Scalar<Real = f64> + Into<C>>(
    grid: &Grid,
    signal: &[S],
    window: &[f64],
    zero_phase: bool,
) {
    let values = grid.evaluate(signal).unwrap();
    assert!(!values.times_s().is_empty());
    for (index, &time_s) in values.times_s().iter().enumerate() {
        let expected: Vec<C> = values
            .frequencies_hz()
            .iter()
            .map(|&hz| by_definition(signal, window, time_s, hz, zero_phase))
            .collect();
        assert!(max_error(values.column(index), &expected) < 1e-11, "{grid:?}");
    }
}

fn times() -> impl Strategy<Value = Times> {
    prop_oneof![
        (0.001..0.05).prop_map(|step_s| Times::Every { step_s }),
        prop::collection::vec(-0.1..0.3, 1..9).prop_map(Times::At),
        (0.0..1.0)
            .prop_map(|threshold| Times::Adaptive { steps_s: vec![0.03, 0.007, 0.001], threshold }),
    ]
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn every_method_matches_the_defining_sum(
        window in select(vec![Window::Rectangular, Window::Rectangular, Window::Hann, Window::Gaussian { sigma: 0.3 }]),
        (length, padding, samples) in (1..40_usize, 0..20_usize, 0..150_usize),
        (low_hz, width_hz, count) in (-500.0..500.0, 0.0..700.0, 1..30_usize),
        times in times(),
        zero_phase: bool,
    ) {
        let all = [Method::Direct, Method::Recursive, Method::ChirpZ, Method::Fft];
        for (frequencies, methods) in [
            (Frequencies::Bins { fft_length: length + padding }, &all[..]),
            (Frequencies::Band { low_hz, high_hz: low_hz + width_hz, count }, &all[..3]),
            (Frequencies::At(vec![width_hz, low_hz, 0.0]), &all[..2]),
        ] {
            for &method in methods.iter().filter(|&&method| method != Method::Recursive || window == Window::Rectangular) {
                let grid = Grid::new(RATE_HZ, window, length)
                    .with_times(times.clone())
                    .with_frequencies(frequencies.clone())
                    .with_method(method);
                let grid = if zero_phase { grid.with_zero_phase() } else { grid };
                check(&grid, &noise(samples, 1), &window.samples(length), zero_phase);
                check(&grid, &complex_noise(samples, 2), &window.samples(length), zero_phase);
            }
        }
    }

    #[test]
    fn overlap_add_restores_the_signal(length in 4..60_usize, padding in 0..20_usize, samples in 0..200_usize, zero_phase: bool) {
        let grid = Grid::new(RATE_HZ, Window::Hamming, length)
            .with_frequencies(Frequencies::Bins { fft_length: length + padding });
        let grid = if zero_phase { grid.with_zero_phase() } else { grid };
        let (real, complex) = (noise(samples, 3), complex_noise(samples, 4));
        prop_assert!(max_error(&grid.evaluate(&real).unwrap().overlap_add().unwrap(), &real) < 1e-12);
        prop_assert!(max_error(&grid.evaluate(&complex).unwrap().overlap_add().unwrap(), &complex) < 1e-12);
    }
}

#[test]
fn the_axes_are_the_ones_asked_for() {
    let grid = Grid::new(44_100.0, Window::Hann, 9)
        .with_times(Times::Every { step_s: 0.001 })
        .with_span(1.0, 2.0);
    let values = grid.evaluate(&[0.0_f32]).unwrap();
    assert_eq!(values.times_s().len(), 1001);
    // 44.1 samples a step: each time is rounded by itself, so the error never adds up.
    let due_s = (0..).map(|index| 1.0 + 0.001 * f64::from(index));
    assert!(
        values
            .times_s()
            .iter()
            .zip(due_s)
            .all(|(time_s, due_s)| (time_s - due_s).abs() < 0.51 / 44_100.0)
    );
    assert_eq!(values.frequencies_hz(), [0.0, 4900.0, 9800.0, 14_700.0, 19_600.0]);
    assert_eq!(grid.frequencies_hz::<C>().unwrap().len(), 9);
    let band = grid.with_frequencies(Frequencies::Band { low_hz: -10.0, high_hz: 20.0, count: 4 });
    assert_eq!(band.frequencies_hz::<f64>().unwrap(), [-10.0, 0.0, 10.0, 20.0]);
}

#[test]
fn the_recursive_method_neither_drifts_nor_remembers() {
    let mut signal = noise(2_000_000, 5);
    signal[1000] = 1e12;
    signal[2000] = f64::NAN;
    let grid = Grid::new(RATE_HZ, Window::Rectangular, 101)
        .with_times(Times::Every { step_s: 0.037 })
        .with_frequencies(Frequencies::At(vec![0.0, 123.456, 499.0]));
    let [recursive, direct] = [Method::Recursive, Method::Direct]
        .map(|method| grid.clone().with_method(method).evaluate(&signal).unwrap());
    for index in 70..direct.times_s().len() {
        assert!(max_error(recursive.column(index), direct.column(index)) < 1e-12, "column {index}");
    }
}

#[test]
fn chirp_z_stays_accurate_with_a_long_window() {
    let grid = Grid::new(48_000.0, Window::Hann, 65_537)
        .with_times(Times::At(vec![1.0]))
        .with_frequencies(Frequencies::Band { low_hz: 100.0, high_hz: 20_000.0, count: 50 });
    let [chirp_z, direct] = [Method::ChirpZ, Method::Direct]
        .map(|method| grid.clone().with_method(method).evaluate(&noise(96_000, 6)).unwrap());
    assert!(relative_error(chirp_z.column(0), direct.column(0)) < 1e-10);
}

#[test]
fn adaptive_steps_are_fine_only_where_the_note_changes() {
    let tone = |n: usize| (TAU * if n < 2500 { 0.1 } else { 0.3 } * n as f64).sin();
    let signal: Vec<f64> = (0..5000).map(tone).collect();
    let times = Times::Adaptive { steps_s: vec![0.2, 0.05, 0.01], threshold: 0.1 };
    let values = Grid::new(RATE_HZ, Window::Hann, 101)
        .with_times(times)
        .with_span(0.2, 4.8)
        .evaluate(&signal)
        .unwrap();
    let steps_ms =
        values.times_s().windows(2).map(|pair| ((pair[1] - pair[0]) * RATE_HZ).round() as i64);
    assert_eq!(
        steps_ms.collect::<Vec<_>>(),
        [&[200; 11][..], &[50], &[10; 10], &[50], &[200; 11]].concat()
    );
}

#[test]
fn zero_phase_is_real_for_a_symmetric_signal_only_with_an_odd_window() {
    let signal: Vec<f64> = (-100..=100).map(|n| (0.3 * f64::from(n)).cos()).collect();
    let largest_imaginary = |length| {
        let grid = Grid::new(RATE_HZ, Window::Hann, length)
            .with_times(Times::At(vec![0.1]))
            .with_zero_phase();
        grid.evaluate(&signal)
            .unwrap()
            .column(0)
            .iter()
            .map(|value| value.im.abs())
            .fold(0.0, f64::max)
    };
    assert!(largest_imaginary(31) < 1e-13);
    assert!(largest_imaginary(32) > 1e-2);
}

#[test]
fn zero_padding_lets_overlap_add_filter_exactly() {
    let signal = noise(400, 7);
    let grid =
        Grid::new(RATE_HZ, Window::Hann, 32).with_frequencies(Frequencies::Bins { fft_length: 48 });
    let mut values = grid.evaluate(&signal).unwrap();
    let response: Vec<f64> =
        values.frequencies_hz().iter().map(|hz| 2.0 * (TAU * 8.0 * hz / RATE_HZ).cos()).collect();
    for index in 0..values.times_s().len() {
        values.column_mut(index).iter_mut().zip(&response).for_each(|(value, gain)| *value *= gain);
    }
    let expected: Vec<f64> = (40..360).map(|n| signal[n - 8] + signal[n + 8]).collect();
    assert!(max_error(&values.overlap_add().unwrap()[40..360], &expected) < 1e-12);
}

#[test]
fn impossible_requests_are_refused() {
    let base = || Grid::new(RATE_HZ, Window::Hann, 16);
    let refusal = |grid: Grid| {
        grid.evaluate(&[0.0; 100]).and_then(|values| values.overlap_add()).unwrap_err()
    };
    let list = || base().with_frequencies(Frequencies::At(vec![1.0]));
    let every = |step_s| base().with_times(Times::Every { step_s });
    let adaptive = |steps_s, threshold| base().with_times(Times::Adaptive { steps_s, threshold });
    assert!(matches!(refusal(Grid::new(f64::NAN, Window::Hann, 16)), GridError::SampleRate(_)));
    assert!(matches!(refusal(Grid::new(RATE_HZ, Window::Hann, 0)), GridError::WindowLength(0)));
    assert!(matches!(
        refusal(Grid::new(RATE_HZ, Window::Gaussian { sigma: 0.0 }, 8)),
        GridError::Config(_)
    ));
    assert!(matches!(
        refusal(base().with_method(Method::Recursive)),
        GridError::RecursiveNeedsRectangular(_)
    ));
    assert!(matches!(refusal(list().with_method(Method::Fft)), GridError::FftNeedsBins));
    assert!(matches!(
        refusal(list().with_method(Method::ChirpZ)),
        GridError::ChirpZNeedsEvenSpacing
    ));
    assert!(matches!(refusal(list()), GridError::OverlapAddNeedsBins));
    assert!(matches!(
        refusal(base().with_frequencies(Frequencies::Bins { fft_length: 8 })),
        GridError::FftLength { .. }
    ));
    assert!(matches!(
        refusal(base().with_frequencies(Frequencies::At(vec![]))),
        GridError::FrequencyCount(0)
    ));
    assert!(matches!(
        refusal(base().with_frequencies(Frequencies::At(vec![f64::NAN]))),
        GridError::Frequency(_)
    ));
    assert!(matches!(refusal(every(0.0)), GridError::Step { .. }));
    assert!(matches!(refusal(every(0.02)), GridError::Uncovered { sample: 8, .. }));
    assert!(matches!(refusal(base().with_span(1.0, 0.0)), GridError::Span { .. }));
    assert!(matches!(refusal(base().with_span(0.0, f64::INFINITY)), GridError::Time(_)));
    assert!(matches!(refusal(adaptive(vec![0.01, 0.02], 0.1)), GridError::StepOrder));
    assert!(matches!(refusal(adaptive(vec![0.01], f64::NAN)), GridError::Threshold(_)));
}
