//! Invalid settings are refused with what would be valid.

use fustft::{
    ConfigError, Control, Frame, Mode, Settings, Solver, StreamConfig, Transform, TransformType,
    Window,
};

use crate::setup::typed_config;
use crate::signals::assert_near;

fn refusal(
    window: Window,
    length: usize,
    hop: usize,
    look_ahead: usize,
    rate_hz: f64,
    channels: usize,
) -> String {
    let build = || -> Result<_, ConfigError> {
        let transform = Transform::new(TransformType::II, window, length, hop)?;
        Solver::<f32>::new(
            &StreamConfig::new(rate_hz, channels, transform)?.with_look_ahead(look_ahead)?,
        )
    };
    build().err().expect("this should be refused").to_string()
}

#[test]
fn each_limit_is_named() {
    let hann = Window::Hann;
    for (message, expected) in [
        (refusal(hann, 4, 1, 0, 48e3, 1), "multiple of 4 from 8 to 65536"),
        (refusal(hann, 1022, 1, 0, 48e3, 1), "multiple of 4"),
        (refusal(hann, 65_540, 1, 0, 48e3, 1), "65536"),
        (refusal(hann, 1024, 0, 0, 48e3, 1), "1 to 512"),
        (refusal(hann, 1024, 513, 0, 48e3, 1), "1 to 512"),
        (refusal(hann, 1024, 385, 0, 48e3, 1), "at most 384"),
        (refusal(hann, 1024, 512, 8, 48e3, 1), "--exact"),
        (refusal(Window::Rectangular, 1024, 256, 0, 48e3, 1), "flat one"),
        (refusal(Window::Gaussian { sigma: 0.05 }, 1024, 256, 4, 48e3, 1), "smaller hop"),
        (refusal(Window::Kaiser { beta: f64::NAN }, 1024, 256, 0, 48e3, 1), "BETA from 0 to 40"),
        (refusal(hann, 1024, 256, 65, 48e3, 1), "0 to 64"),
        (refusal(hann, 1024, 256, 0, 7999.0, 1), "8000 to 384000"),
        (refusal(hann, 1024, 256, 0, f64::NAN, 1), "8000 to 384000"),
        (refusal(hann, 1024, 256, 0, 48e3, 0), "1 to 64"),
        (refusal(hann, 1024, 256, 0, 48e3, 65), "1 to 64"),
    ] {
        assert!(message.contains(expected), "\"{message}\" lacks \"{expected}\"");
    }
}

#[test]
fn parts_of_different_streams_are_refused() {
    let alternating = typed_config(Mode::Voice, TransformType::III, 1);
    let (mut solver, mut frame) =
        (Solver::<f32>::new(&alternating).unwrap(), Frame::new(&alternating));
    assert!(solver.push(&frame).is_ok());
    assert!(solver.push(&frame).is_err());
    frame.set_index(1);
    assert!(solver.push(&frame).is_ok());
}

#[test]
fn windows_have_their_known_values_and_names() {
    // The first of two points lies half way from the centre to the end.
    for (name, expected) in [
        ("hann", 0.5),
        ("sine", 0.5_f64.sqrt()),
        ("hamming", 0.54),
        ("blackman", 0.34),
        ("rectangular", 1.0),
        ("gaussian:0.5", (-0.5_f64).exp()),
        ("kaiser:8", 0.368_972_722_615_833_14),
    ] {
        let window: Window = name.parse().unwrap();
        assert_eq!(window.to_string(), name);
        assert_near(window.samples(2)[0], expected, 1e-12, name);
    }
    assert!(
        ["kaiser", "hann:1", "gaussian:0", "boxcar"]
            .iter()
            .all(|name| name.parse::<Window>().is_err())
    );
}

#[test]
fn controls_keep_to_their_ranges() {
    let mut settings = Settings::default();
    for control in Control::all() {
        let info = control.info();
        let (min, max) = info.kind.range();
        assert_eq!(Control::from_id(info.id), Some(control));
        assert_eq!(settings.get(control), info.default);
        assert!(settings.set(control, info.default).is_ok());
        for bad in [min - 1.0, max + 1.0, f32::NAN] {
            assert!(settings.set(control, bad).unwrap_err().to_string().contains(info.id));
        }
        settings.set_clamped(control, f32::INFINITY);
        assert_eq!(settings.get(control), max);
    }
}
