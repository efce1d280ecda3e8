//! Presets and noise profiles as files.

use fustft::{
    Control, FactoryPreset, LoadError, Mode, NoiseProfile, Preset, TransformType, Window,
};
use proptest::prelude::*;

use crate::setup::{config, random_value, render_with_profile, seeded, settings};
use crate::signals::{noise, rms_db, samples};

const PRESET_V1: &str = include_str!("fixtures/preset-v1.toml");
const PROFILE_V1: &str = include_str!("fixtures/profile-v1.json");

#[test]
fn a_version_1_preset_opens_whole() {
    let preset = Preset::from_toml(PRESET_V1).unwrap();
    let transform = preset.transform;
    assert_eq!(
        (transform.mode, transform.transform_type),
        (Some(Mode::Voice), Some(TransformType::III))
    );
    assert_eq!(transform.window, Some(Window::Kaiser { beta: 8.5 }));
    assert_eq!(
        (transform.window_length, transform.hop, transform.look_ahead),
        (Some(1024), Some(128), Some(1))
    );
    let expected = settings(
        "denoise.enabled denoise.reduction_db=12.5 gate.threshold_db=-55 compressor.enabled compressor.direction=upward \
         eq.band2.enabled eq.band2.shape=lowcut eq.band2.frequency_hz=70 output.gain_db=-1.5",
    );
    assert_eq!(preset.settings, expected);
    assert_eq!(preset.profile, Some(NoiseProfile::from_json(PROFILE_V1).unwrap()));
}

#[test]
fn a_version_2_preset_opens_whole() {
    let expected = settings(
        "denoise.enabled denoise.method=neural denoise.reduction_db=30 compressor.enabled compressor.channels=mid \
         eq.band1.enabled eq.band1.gain_db=3 eq.band1.channels=side",
    );
    let preset = Preset::from_toml(include_str!("fixtures/preset-v2.toml")).unwrap();
    assert_eq!((preset.transform.mode, preset.settings), (Some(Mode::Voice), expected));
}

#[test]
fn a_preset_is_written_in_the_oldest_version_that_holds_it() {
    let old = Preset::from_toml(PRESET_V1).unwrap().to_toml();
    assert!(
        old.starts_with("format_version = 1")
            && !old.contains("method")
            && !old.contains("channels =")
    );
    assert!(FactoryPreset::Voice.preset().to_toml().starts_with("format_version = 2"));
}

#[test]
fn a_version_1_profile_means_the_same_noise() {
    // The fixture is white noise with RMS levels of −40 and −60 dB at 48 kHz.
    let profile = NoiseProfile::from_json(PROFILE_V1).unwrap();
    let settings = settings("denoise.enabled denoise.link_percent=0");
    let input = noise(23, -40.0, samples(1.0));
    let [left, right] =
        render_with_profile(&config(Mode::Voice, 2), &settings, Some(&profile), [&input, &input]);
    assert!(
        rms_db(&left) < -52.0 && rms_db(&right) > -42.0,
        "{} and {}",
        rms_db(&left),
        rms_db(&right)
    );
}

#[test]
fn every_released_control_keeps_its_id_default_and_range() {
    let defaults = fustft::Settings::default();
    for line in include_str!("fixtures/controls-v1.txt").lines() {
        let control = Control::from_id(line.split(' ').next().unwrap()).expect(line);
        assert_eq!(
            line,
            format!(
                "{} = {}  ({})",
                control.info().id,
                defaults.text(control),
                control.info().kind
            )
        );
    }
}

#[test]
fn any_settings_survive_a_round_trip() {
    let mut random = fastrand::Rng::with_seed(24);
    for mut preset in FactoryPreset::ALL.iter().map(|factory| factory.preset()).cycle().take(30) {
        assert_eq!(Preset::from_toml(preset.to_toml()).unwrap(), preset);
        for control in Control::all().filter(|control| !control.is_momentary()) {
            if random.usize(..4) == 0 {
                preset.settings.set_clamped(control, random_value(control, &mut random));
            }
        }
        assert_eq!(Preset::from_toml(preset.to_toml()).unwrap(), preset);
    }
}

#[test]
fn a_table_turns_its_effect_on() {
    let preset =
        Preset::from_toml("[transform]\ntype = 1\n[tame]\n[eq.band1]\ngain_db = 3").unwrap();
    assert_eq!(preset.settings, settings("tame.enabled eq.band1.enabled eq.band1.gain_db=3"));
    assert_eq!(preset.transform.transform_type, Some(TransformType::I));
}

#[test]
fn files_load_however_they_were_saved() {
    let forms = |text: &str| {
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let utf16 =
            |bytes: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        [
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            text.replace('\n', "\r").into(),
            windows.into(),
        ]
    };
    for bytes in forms(PRESET_V1) {
        assert_eq!(Preset::from_toml(bytes).unwrap(), Preset::from_toml(PRESET_V1).unwrap());
    }
    for bytes in forms(PROFILE_V1) {
        assert_eq!(
            NoiseProfile::from_json(bytes).unwrap(),
            NoiseProfile::from_json(PROFILE_V1).unwrap()
        );
    }
}

#[test]
fn a_fault_in_a_preset_is_named() {
    for (text, expected) in [
        (
            "[denoise]\nreducton_db = 3",
            "\"denoise.reducton_db\"; did you mean \"denoise.reduction_db\"",
        ),
        ("", "empty"),
        ("[denoize]", "denoize"),
        ("[transform]\nwindow_lenght = 512", "window_lenght"),
        ("[transform]\nmode = \"fast\"", "low-latency, voice or studio"),
        ("[gate]\nratio = 0.5", "gate.ratio: use 1 to 100"),
        ("[gate]\nratio = nan", "gate.ratio"),
        ("[eq.band1]\nshape = \"notch\"", "bell, lowshelf"),
        ("[eq.band13]\ngain_db = 1", "eq.band13.gain_db"),
        ("[freeze]\nhold = true", "freeze.hold is an action"),
        ("\n\n[gate", "line 3"),
        ("format_version = 99\n[future]", "newer release"),
    ] {
        let message = Preset::from_toml(text).unwrap_err().to_string();
        assert!(message.contains(expected), "\"{message}\" lacks \"{expected}\"");
    }
    assert!(matches!(Preset::from_toml(b"\n# caf\xe9"), Err(LoadError::Encoding(2))));
    assert!(matches!(Preset::from_toml(vec![b' '; (64 << 20) + 1]), Err(LoadError::TooLarge)));
}

#[test]
fn a_fault_in_a_profile_is_named() {
    for (from, to, expected) in [
        ("\"format_version\":1", "\"format_version\":7,\"more\":0", "newer release"),
        ("step_hz", "stpe_hz", "stpe_hz"),
        ("[[", "[[1e9,", "same number of values"),
        ("-103.8]", "1e9]", "-300 to 200 dB"),
        ("8000", "0", "step_hz"),
    ] {
        let message =
            NoiseProfile::from_json(PROFILE_V1.replace(from, to)).unwrap_err().to_string();
        assert!(message.contains(expected), "\"{message}\" lacks \"{expected}\"");
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_damaged_file_is_refused_or_usable(at in any::<prop::sample::Index>(), byte in 0..128_u8, is_cut in any::<bool>()) {
        let damage = |text: &str| {
            let (mut bytes, index) = (text.as_bytes().to_vec(), at.index(text.len()));
            if is_cut { bytes.truncate(index) } else { bytes[index] = byte }
            bytes
        };
        let preset = Preset::from_toml(damage(PRESET_V1)).unwrap_or_default();
        let profile = NoiseProfile::from_json(damage(PROFILE_V1)).ok().or(preset.profile);
        let [output] = render_with_profile(&config(Mode::LowLatency, 1), &preset.settings, profile.as_ref(), [&noise(25, -20.0, 600)]);
        prop_assert!(output.iter().all(|sample| sample.is_finite()));
    }
}
