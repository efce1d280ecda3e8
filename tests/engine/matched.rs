//! The short modes' matched pair of windows.

use fustft::{
    ConfigError, Frame, Mode, Processor, Settings, StreamConfig, SynthesisWindow, Transform,
    TransformSettings, TransformType, Window,
};

use crate::setup::{SHORT_MODES, band, config, config_at, render, response};
use crate::signals::{RATE_HZ, error_db, noise, noise_f64};

const RATES_HZ: [f64; 4] = [16e3, 44.1e3, 48e3, 96e3];

#[test]
fn spurs_stay_below_minus_90_db() {
    for (mode, rate_hz) in
        SHORT_MODES.into_iter().flat_map(|mode| RATES_HZ.map(|rate_hz| (mode, rate_hz)))
    {
        let config = config_at(rate_hz, mode, 1);
        for (shape, centre_hz) in
            [("bell", 1000.0), ("bell", 150.0), ("lowwall", 1000.0), ("highwall", 1000.0)]
        {
            for step in -4..=4 {
                let hz = centre_hz + 21.7 * f64::from(step);
                let spurs_db = response(&config, &band(shape, centre_hz, "gain_db=12"), hz).rest_db;
                assert!(
                    spurs_db < -90.0,
                    "{spurs_db} dB at {hz} Hz, {shape} at {centre_hz} Hz, {config:?}"
                );
            }
        }
    }
}

#[test]
fn unedited_audio_nulls_at_the_latency_of_the_least_squares_transform() {
    for mode in SHORT_MODES {
        for rate_hz in RATES_HZ.into_iter().chain([8e3, 11_025.0, 22_050.0, 88.2e3, 192e3, 384e3]) {
            let (config, input) = (config_at(rate_hz, mode, 1), noise(60, -10.0, 30_000));
            assert_eq!(config.synthesis_window(), SynthesisWindow::Matched);
            let length = TransformSettings::from(mode).transform(rate_hz).unwrap().window_length();
            assert_eq!(config.latency_samples(), length - 1);
            let null_db = error_db(&render(&config, &Settings::default(), &input), &input);
            assert!(null_db < -120.0, "{null_db} dB in {config:?}");
        }
    }
}

#[test]
fn other_windows_and_overlaps_can_be_matched_too() {
    let input = noise_f64(61, 5000);
    for transform_type in [TransformType::I, TransformType::II] {
        for (window, overlap) in
            [(Window::Kaiser { beta: 10.0 }, 6), (Window::Hann, 8), (Window::Blackman, 16)]
        {
            let transform = Transform::new(transform_type, window, 480, 480 / overlap).unwrap();
            let config = StreamConfig::new(RATE_HZ, 1, transform).unwrap();
            let config = config.with_synthesis_window(SynthesisWindow::Matched).unwrap();
            let mut clip = [input.clone()];
            Processor::new(&config, |_: &mut Frame<f64>| {}).unwrap().process_clip(&mut clip);
            assert!(error_db(&clip[0], &input) < -240.0, "{config:?}");
        }
    }
}

#[test]
fn what_cannot_be_matched_is_refused_and_look_ahead_means_least_squares() {
    for (transform_type, hop) in
        [(TransformType::III, 64), (TransformType::II, 128), (TransformType::II, 60)]
    {
        let transform = Transform::new(transform_type, Window::Hann, 512, hop).unwrap();
        let config = StreamConfig::new(RATE_HZ, 1, transform).unwrap();
        assert_eq!(
            config.with_synthesis_window(SynthesisWindow::Matched),
            Err(ConfigError::NoMatchedWindow)
        );
    }
    let waiting = config(Mode::Voice, 1).with_look_ahead(1).unwrap();
    assert_eq!(waiting.synthesis_window(), SynthesisWindow::LeastSquares);
    assert_eq!(
        waiting.with_synthesis_window(SynthesisWindow::Matched),
        Err(ConfigError::NoMatchedWindow)
    );
}

#[test]
fn a_refined_mode_is_the_hann_transform_of_the_first_release() {
    let refinements: [fn(&mut TransformSettings); 5] = [
        |settings| (settings.transform_type, settings.hop) = (Some(TransformType::II), Some(384)),
        |settings| settings.window = Some(Window::Hann),
        |settings| (settings.window_length, settings.hop) = (Some(1536), Some(384)),
        |settings| settings.hop = Some(384),
        |settings| (settings.look_ahead, settings.hop) = (Some(0), Some(384)),
    ];
    let hann = Transform::new(TransformType::II, Window::Hann, 1536, 384).unwrap();
    assert_eq!(TransformSettings::from(Mode::Voice).transform(RATE_HZ), Ok(hann));
    for refine in refinements {
        let mut settings = Mode::Voice.into();
        refine(&mut settings);
        let config = settings.stream_config(RATE_HZ, 1).unwrap();
        assert_eq!(
            (config.transform(), config.synthesis_window()),
            (hann, SynthesisWindow::LeastSquares)
        );
    }
}
