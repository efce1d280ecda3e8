//! Effects with the whole-signal inverse.

use fustft::offline::{OfflineError, Plan, process_exact};
use fustft::{Frame, Processor, StreamConfig, Transform, TransformType, Window};

use crate::support::*;

fn config(transform_type: TransformType, hop: usize, channels: usize) -> StreamConfig {
    StreamConfig::new(
        48_000.0,
        channels,
        Transform::new(transform_type, Window::Hann, 64, hop).unwrap(),
    )
    .unwrap()
}

fn gains(frame: u64, bins: usize) -> Vec<f64> {
    noise(bins, frame).iter().map(|gain| gain.abs()).collect()
}

fn random_gains(frame: &mut Frame<f64>) {
    let gains = gains(frame.index(), frame.bins());
    frame.channel_mut(0).iter_mut().zip(gains).for_each(|(bin, gain)| *bin *= gain);
}

#[test]
fn it_is_the_inverse_of_the_edited_spectrogram_at_any_hop_and_length() {
    for transform_type in FUSTFT_TYPES.into_iter().chain([TransformType::Stft]) {
        for (hop, samples) in
            [32, 16, 7].into_iter().flat_map(|hop| [0, 1, 31, 32, 33, 65, 1000].map(|n| (hop, n)))
        {
            let config = config(transform_type, hop, 2);
            let input = [noise(samples, 1), noise(samples, 2)];
            let output = process_exact(&config, &mut random_gains, &input, None).unwrap();

            let mut spectrogram = Plan::new(config.transform()).analyze(&input[0]).unwrap();
            for frame in 0..spectrogram.frames() {
                let gains = gains(frame as u64, spectrogram.bins());
                spectrogram
                    .frame_mut(frame)
                    .iter_mut()
                    .zip(gains)
                    .for_each(|(bin, gain)| *bin *= gain);
            }
            assert!(
                max_error(&output[0], &spectrogram.invert().unwrap()) < 1e-11,
                "{config:?} {samples}"
            );
            assert!(max_error(&output[1], &input[1]) < 1e-12, "{config:?} {samples}");
        }
    }
}

#[test]
fn the_stream_converges_to_it_as_the_look_ahead_grows() {
    for transform_type in FUSTFT_TYPES {
        let config = config(transform_type, 16, 1);
        let input = [noise(6000, 3)];
        let exact = process_exact(&config, &mut random_gains, &input, None).unwrap();
        let errors = [0, 2, 4, 20].map(|look_ahead| {
            let mut streamed = input.clone();
            let config = config.with_look_ahead(look_ahead).unwrap();
            Processor::new(&config, random_gains).unwrap().process_clip(&mut streamed);
            relative_error(&streamed[0][1000..5000], &exact[0][1000..5000])
        });
        assert!(
            errors.is_sorted_by(|a, b| *b < a / 10.0) && errors[3] < 1e-13,
            "{transform_type}: {errors:?}"
        );
    }
}

#[test]
fn the_effect_sees_the_sidechain_and_silence_after_it() {
    let config = config(TransformType::II, 32, 1).with_sidechain(1).unwrap();
    let mut play_sidechain = |frame: &mut Frame<f64>| {
        let key = frame.sidechain(0).to_vec();
        frame.channel_mut(0).copy_from_slice(&key);
    };
    let output =
        process_exact(&config, &mut play_sidechain, &[noise(500, 4)], Some(&[noise(300, 5)]))
            .unwrap();
    assert!(max_error(&output[0], &[noise(300, 5), vec![0.0; 200]].concat()) < 1e-12);
}

#[test]
fn one_nan_does_not_spoil_the_rest() {
    let mut input = [vec![0.5_f32; 2000]];
    input[0][10] = f32::NAN;
    let mut spoil = |frame: &mut Frame| {
        if frame.index() == 3 {
            frame.channel_mut(0)[2].re = f32::INFINITY;
        }
    };
    let output =
        process_exact(&config(TransformType::II, 16, 1), &mut spoil, &input, None).unwrap();
    assert!(output[0].iter().all(|sample| sample.is_finite()));
    assert!(output[0][500..].iter().all(|sample| (sample - 0.5).abs() < 1e-6));
}

#[test]
fn channels_that_do_not_fit_are_refused() {
    let run = |input: &[Vec<f64>]| {
        process_exact(&config(TransformType::I, 16, 2), &mut random_gains, input, None)
    };
    assert!(matches!(run(&[]), Err(OfflineError::Channels { expected: 2, found: 0, .. })));
    assert!(matches!(run(&[vec![0.0; 3], vec![0.0; 4]]), Err(OfflineError::ChannelLengths)));
}
