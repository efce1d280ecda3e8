//! Gain, mix, delta and bypass, and the spectrum for displays.

use fustft::{Control, Mode, Settings};

use crate::setup::{
    config, config_at, every_config, every_effect, render, render_changes, settings,
};
use crate::signals::{amplitude, assert_near, error_db, noise, samples, sine, sum};

#[test]
fn gain_mix_delta_and_bypass_are_aligned_sums() {
    let input = sum(&noise(21, -30.0, samples(0.5)), &sine(200.0, -12.0, samples(0.5)));
    let wet_settings = every_effect().with(Control::MixPercent, 100.0).unwrap();
    for config in every_config(1) {
        let wet = render(&config, &wet_settings, &input);
        assert!(error_db(&wet, &input) > -20.0);
        for (control, value, dry_share, wet_share) in [
            (Control::GainDb, -6.0, 0.0, amplitude(-6.0) as f32),
            (Control::MixPercent, 25.0, 0.75, 0.25),
            (Control::Delta, 1.0, 1.0, -1.0),
            (Control::Bypass, 1.0, 1.0, 0.0),
        ] {
            let expected: Vec<_> = input
                .iter()
                .zip(&wet)
                .map(|(dry, wet)| dry_share * dry + wet_share * wet)
                .collect();
            let output = render(&config, &wet_settings.with(control, value).unwrap(), &input);
            assert!(error_db(&output, &expected) < -110.0, "{control:?} in {config:?}");
        }
    }
}

#[test]
fn toggling_bypass_at_neutral_settings_nulls() {
    let input = noise(22, -10.0, 60_000);
    let changes: Vec<_> =
        (0..12).map(|k| (k * 4001, settings(&format!("output.bypass={}", k % 2)))).collect();
    for rate_hz in [44.1e3, 192e3] {
        assert!(
            error_db(
                &render_changes(&config_at(rate_hz, Mode::Studio, 1), &changes, &input),
                &input
            ) < -120.0
        );
    }
}

#[test]
fn neutral_settings_are_known_as_such() {
    assert!(
        Settings::default().is_neutral()
            && settings("denoise.enabled output.mix_percent=0").is_neutral()
    );
    for text in
        ["denoise.enabled", "eq.band2.enabled", "freeze.hold", "output.gain_db=1", "output.delta"]
    {
        assert!(!settings(text).is_neutral(), "{text}");
    }
}

#[test]
fn the_spectrum_shows_levels_and_gain() {
    let config = config(Mode::Studio, 1);
    let text =
        "compressor.enabled compressor.threshold_db=-30 compressor.ratio=2 output.gain_db=-3";
    let mut engine = crate::setup::engine(&config, &settings(text));
    let mut handle = engine.take_handle().unwrap();
    let (bin, hz) = (40, handle.spectrum().frequencies_hz()[40]);
    handle.watch_spectrum(true);
    engine.process(&mut [sine(hz.into(), -10.0, samples(0.5))]);
    let spectrum = handle.spectrum();
    assert_near(spectrum.input_dbfs()[bin].into(), -10.0, 0.1, "input");
    assert_near(spectrum.gain_db()[bin].into(), -10.0, 0.1, "gain");
    assert_near(spectrum.output_dbfs()[bin].into(), -23.0, 0.1, "output");
}
