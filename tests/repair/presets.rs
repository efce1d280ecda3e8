//! The repairs in presets.

use fustft::{Control, Engine, FactoryPreset, Group, Preset, Settings};

const PRESET_V3: &str = include_str!("fixtures/preset-v3.toml");

#[test]
fn a_version_3_preset_opens_whole_and_is_written_the_same() {
    let mut expected = Settings::default();
    for (id, text) in [
        ("declip.enabled", "on"),
        ("declick.enabled", "on"),
        ("dehum.enabled", "on"),
        ("dehum.fundamental_hz", "400Hz"),
        ("depop.enabled", "on"),
        ("dereverb.enabled", "on"),
        ("dereverb.reduction_db", "9"),
        ("level.enabled", "on"),
        ("level.target_lufs", "-23 LUFS"),
        ("level.max_boost_db", "12.5"),
        ("level.max_cut_db", "6"),
        ("level.speed_percent", "50%"),
        ("level.low_latency", "on"),
    ] {
        expected.set_from_text(id, text).unwrap();
    }
    let preset = Preset::from_toml(PRESET_V3).unwrap();
    assert_eq!(preset.settings, expected);
    assert_eq!(preset.to_toml(), PRESET_V3.replace('\r', ""));
}

#[test]
fn older_presets_have_no_repair() {
    for text in [
        include_str!("../engine/fixtures/preset-v1.toml"),
        include_str!("../engine/fixtures/preset-v2.toml"),
    ] {
        let settings = Preset::from_toml(text).unwrap().settings;
        let switches = Group::ALL.iter().filter_map(|group| group.switch());
        assert!(!switches.filter(|it| it.info().release == 3).any(|it| settings.is_on(it)));
    }
}

#[test]
fn call_is_quick_enough_for_a_conversation() {
    let preset = FactoryPreset::Call.preset();
    assert!(preset.settings.is_on(Control::LevelEnabled));
    for rate_hz in [8000.0, 16_000.0, 44_100.0, 48_000.0, 384_000.0] {
        assert!(Engine::new(&preset, rate_hz, 1).unwrap().latency_ms() <= 45.0, "{rate_hz}");
    }
}

#[test]
fn a_version_4_preset_opens_whole_and_is_written_the_same() {
    use fustft::Control::*;
    let text = include_str!("fixtures/preset-v4.toml");
    let preset = Preset::from_toml(text).unwrap();
    let controls = [
        DebleedEnabled,
        DebleedReductionDb,
        DebleedSidechain,
        AutoEqEnabled,
        AutoEqAmountPercent,
        AutoEqDepthDb,
    ];
    assert_eq!(controls.map(|it| preset.settings.get(it)), [1.0, 18.0, 0.0, 1.0, 50.0, 6.0]);
    assert_eq!(preset.to_toml(), text);
}
