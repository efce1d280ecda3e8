//! The transform against its definition, and the streaming inverse against dense least squares.

use std::f64::consts::{FRAC_PI_2, TAU};

use fustft::{
    Analyzer, Complex, Frame, Processor, Sample, Seams, Solver, StreamConfig, Transform,
    TransformType, Window,
};
use proptest::prelude::*;

use crate::setup::{TYPES, seeded};
use crate::signals::{RATE_HZ, assert_near, error_db, noise_f64};

fn stream(
    transform_type: TransformType,
    window: Window,
    length: usize,
    hop: usize,
    look_ahead: usize,
) -> StreamConfig {
    let transform = Transform::new(transform_type, window, length, hop).unwrap();
    StreamConfig::new(RATE_HZ, 1, transform).unwrap().with_look_ahead(look_ahead).unwrap()
}

fn null_db<T: Sample + Into<f64>>(config: &StreamConfig) -> Option<f64> {
    let length = 2000 + 6 * config.transform().window_length();
    let input: Vec<T> = noise_f64(1, length).into_iter().map(T::cast).collect();
    let mut clip = [input.clone()];
    Processor::new(config, |_: &mut Frame<T>| {}).ok()?.process_clip(&mut clip);
    Some(error_db(&clip[0], &input))
}

#[test]
fn unedited_audio_nulls() {
    for transform_type in TYPES {
        for (length, hop) in
            [(8, 1), (8, 3), (20, 7), (512, 128), (512, 100), (512, 192), (2048, 256), (2052, 701)]
        {
            for look_ahead in [0, 1, 5] {
                for seams in [Seams::Stepped, Seams::Smooth] {
                    let config = stream(transform_type, Window::Hann, length, hop, look_ahead)
                        .with_seams(seams);
                    let (single, double) =
                        (null_db::<f32>(&config).unwrap(), null_db::<f64>(&config).unwrap());
                    assert!(
                        single < -120.0 && double < -240.0,
                        "{single} and {double} dB for {config:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_largest_window_and_look_ahead_null() {
    for (length, look_ahead) in [(65_536, 1), (256, 64)] {
        let error = null_db::<f32>(&stream(
            TransformType::III,
            Window::Hann,
            length,
            length / 4,
            look_ahead,
        ))
        .unwrap();
        assert!(error < -120.0, "{error} dB");
    }
}

fn any_window() -> impl Strategy<Value = Window> {
    prop_oneof![
        proptest::sample::select(vec![
            Window::Hann,
            Window::Sine,
            Window::Hamming,
            Window::Blackman,
            Window::Rectangular
        ]),
        (0.05..1.0).prop_map(|sigma| Window::Gaussian { sigma }),
        (0.0..40.0).prop_map(|beta| Window::Kaiser { beta }),
    ]
}

fn any_stream(
    quarters: std::ops::Range<usize>,
    window: impl Strategy<Value = Window>,
) -> impl Strategy<Value = StreamConfig> {
    (0..4_usize, window, quarters, 0.2..1.0_f64, 0..4_usize, any::<bool>()).prop_map(
        |(type_index, window, quarter, hop_share, look_ahead, is_smooth)| {
            let hop = ((hop_share * (3 * quarter / 2) as f64).ceil() as usize).max(1);
            let seams = if is_smooth { Seams::Smooth } else { Seams::Stepped };
            stream(TYPES[type_index], window, 4 * quarter, hop, look_ahead).with_seams(seams)
        },
    )
}

/// Row `bin` of frame `frame` of the transform's matrix, as (sample, coefficient) pairs.
fn matrix_row(transform: &Transform, frame: usize, bin: usize) -> Vec<(i64, Complex<f64>)> {
    let length = transform.window_length();
    let start = ((frame + 1) * transform.hop()) as i64 - length as i64;
    let coefficient = |(offset, weight): (usize, f64)| {
        (
            start + offset as i64,
            Complex::from_polar(weight, -TAU * (bin * offset) as f64 / length as f64),
        )
    };
    transform.window().samples(length).into_iter().enumerate().map(coefficient).collect()
}

/// Gaussian elimination on an augmented, positive definite system.
fn solve(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    let size = rows.len();
    for k in 0..size {
        let (done, below) = rows.split_at_mut(k + 1);
        for row in below.iter_mut().filter(|row| row[k] != 0.0) {
            let factor = row[k] / done[k][k];
            row.iter_mut().zip(&done[k]).for_each(|(value, above)| *value -= factor * above);
        }
    }
    let mut solution = vec![0.0; size];
    for k in (0..size).rev() {
        solution[k] = (rows[k][size]
            - (k + 1..size).map(|j| rows[k][j] * solution[j]).sum::<f64>())
            / rows[k][k];
    }
    solution
}

/// The real signal whose transform is nearest to `frames`, from the first sample of the first frame on.
fn dense_least_squares(
    transform: &Transform,
    frames: &[Vec<Complex<f64>>],
    last_weight: f64,
) -> Vec<f64> {
    let (length, hop) = (transform.window_length(), transform.hop());
    let size = length + (frames.len() - 1) * hop;
    let mut rows = vec![vec![0.0; size + 1]; size];
    for (frame, bins) in frames.iter().enumerate() {
        for (bin, value) in transform.bin_grid(frame as u64).positions().zip(bins) {
            // Each bin stands for its mirror image too, unless it is its own.
            let copies = if bin == 0 || 2 * bin == length { 1.0 } else { 2.0 };
            let weight = copies * if frame + 1 == frames.len() { last_weight } else { 1.0 };
            let row = matrix_row(transform, frame, bin);
            let index = |sample: i64| (sample + (length - hop) as i64) as usize;
            for &(i, a) in &row {
                row.iter()
                    .for_each(|&(j, b)| rows[index(i)][index(j)] += weight * (a.conj() * b).re);
                rows[index(i)][size] += weight * (a.conj() * value).re;
            }
        }
    }
    // The outermost samples appear in one equation for two unknowns, which does not affect the others.
    (0..size).for_each(|k| rows[k][k] += 1e-13);
    solve(rows)
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn frames_match_the_definition(config in any_stream(2..20, any_window()), length in 0..200_usize) {
        let (transform, signal) = (config.transform(), noise_f64(2, length));
        let mut frames = 0;
        let mut check = |frame: &mut Frame<f64>| {
            for ((bin, value), hz) in frame.bin_grid().positions().zip(frame.channel(0)).zip(frame.frequencies_hz()) {
                let at = |sample: i64| usize::try_from(sample).ok().and_then(|n| signal.get(n)).unwrap_or(&0.0);
                let expected: Complex<f64> = matrix_row(&transform, frames, bin).iter().map(|&(n, c)| c * at(n)).sum();
                assert!((value - expected).norm() < 1e-11);
                assert_near(f64::from(*hz), bin as f64 * RATE_HZ / transform.window_length() as f64, 0.01, bin);
            }
            frames += 1;
        };
        let mut analyzer = Analyzer::new(&config);
        analyzer.push(&[&signal], &mut check);
        analyzer.finish(&mut check);
        prop_assert_eq!(frames, transform.frame_count(length));
    }

    #[test]
    fn any_spectrogram_is_inverted_by_least_squares(config in any_stream(2..5, Just(Window::Hamming))) {
        let transform = config.transform();
        let (length, hop) = (transform.window_length(), transform.hop());
        // The stream is preceded by endless silence; this much of it is as good.
        let silent_frames = 2 * (10 * length).div_ceil(hop);
        let mut frames = vec![vec![Complex::ZERO; transform.bins()]; silent_frames];
        let (mut solver, mut frame) = (Solver::new(&config).unwrap(), Frame::new(&config));
        let count = 3 * length / hop;
        for index in 0..count {
            frame.set_index(index as u64);
            let parts = noise_f64(index as u64, 2 * frame.bins());
            frame.channel_mut(0).iter_mut().zip(parts.chunks(2)).for_each(|(bin, part)| *bin = Complex::new(part[0], part[1]));
            frames.push(frame.channel(0).to_vec());
            solver.push(&frame).unwrap();
            if ![0, count - 2, count - 1].contains(&index) {
                continue;
            }
            for (offset, &actual) in solver.output(0).iter().enumerate() {
                let fade = (FRAC_PI_2 * (offset as f64 + 0.5) / hop as f64).sin().powi(2);
                let is_faded = config.seams() == Seams::Smooth && transform.transform_type() != TransformType::Stft;
                let expected = dense_least_squares(&transform, &frames, if is_faded { fade } else { 1.0 });
                let position = (silent_frames + index) * hop + offset - config.look_ahead() * length / 2;
                assert_near(actual, expected[position], 1e-9, (index, offset));
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn whatever_is_accepted_is_not_noisy(config in any_stream(16..100, any_window())) {
        if let Some(error) = null_db::<f32>(&config) {
            prop_assert!(error < -115.0, "{error} dB");
        }
    }
}

#[test]
fn look_ahead_converges_to_the_whole_signal_inverse() {
    let input = noise_f64(3, 100_000);
    for (window, expected_db) in [
        (Window::Hann, [-22.0, -37.0, -52.0, -83.0, -144.0]),
        (Window::Kaiser { beta: 8.0 }, [-25.0, -44.0, -63.0, -101.0, -178.0]),
    ] {
        let render = |look_ahead| {
            let mut random = fastrand::Rng::with_seed(4);
            let effect = move |frame: &mut Frame<f64>| frame.apply_gain(|_| random.f64());
            let mut clip = [input.clone()];
            Processor::new(&stream(TransformType::II, window, 512, 128, look_ahead), effect)
                .unwrap()
                .process_clip(&mut clip);
            clip[0].to_vec()
        };
        let limit = render(40);
        for (look_ahead, expected_db) in [0, 1, 2, 4, 8].into_iter().zip(expected_db) {
            assert_near(
                error_db(&render(look_ahead), &limit),
                expected_db,
                1.5,
                (window, look_ahead),
            );
        }
    }
}
