//! Short ways to build and run the engine.

use fustft::{
    Analyzer, Control, DenoiseMethod, Engine, EngineBuilder, FactoryPreset, Mode, NoiseProfile,
    Preset, ProfileLearner, Settings, StreamConfig, TransformSettings, TransformType, Window,
};
use proptest::test_runner::{Config, RngSeed};

use crate::signals::{RATE_HZ, Tone, sine_at, tone_at};

pub const TYPES: [TransformType; 4] =
    [TransformType::I, TransformType::II, TransformType::III, TransformType::Stft];

pub const SHORT_MODES: [Mode; 2] = [Mode::LowLatency, Mode::Voice];

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2026), failure_persistence: None, ..Config::default() }
}

pub fn config_at(rate_hz: f64, mode: Mode, channels: usize) -> StreamConfig {
    TransformSettings::from(mode).stream_config(rate_hz, channels).unwrap()
}

pub fn config(mode: Mode, channels: usize) -> StreamConfig {
    config_at(RATE_HZ, mode, channels)
}

pub fn typed_config(mode: Mode, transform_type: TransformType, channels: usize) -> StreamConfig {
    let mut settings = TransformSettings::from(mode);
    settings.transform_type = Some(transform_type);
    // Or Type II would be the mode itself, and never meet least squares.
    settings.window = SHORT_MODES.contains(&mode).then_some(Window::Hann);
    settings.stream_config(RATE_HZ, channels).unwrap()
}

/// Every mode with every type, and the short modes as they are.
pub fn every_config(channels: usize) -> impl Iterator<Item = StreamConfig> {
    Mode::ALL
        .iter()
        .flat_map(move |&mode| {
            TYPES.map(|transform_type| typed_config(mode, transform_type, channels))
        })
        .chain(SHORT_MODES.map(|mode| config(mode, channels)))
}

/// From `id=value` pairs. An id without a value is a switch to turn on.
pub fn settings(text: &str) -> Settings {
    let mut settings = Settings::default();
    for pair in text.split_whitespace() {
        let (id, value) = pair.split_once('=').unwrap_or((pair, "on"));
        settings.set_from_text(id, value).unwrap();
    }
    settings
}

/// The first band of the equaliser, with `more` of its controls as `name=value`.
pub fn band(shape: &str, hz: f64, more: &str) -> Settings {
    let parts = format!("enabled shape={shape} frequency_hz={hz} {more}");
    settings(&parts.split_whitespace().map(|part| format!("eq.band1.{part} ")).collect::<String>())
}

/// What becomes of a full-scale sine, away from its ends.
pub fn response(config: &StreamConfig, settings: &Settings, hz: f64) -> Tone {
    let rate_hz = config.sample_rate_hz();
    let output = render(config, settings, &sine_at(rate_hz, hz, 0.0, (0.9 * rate_hz) as usize));
    tone_at(rate_hz, hz, &output[(0.4 * rate_hz) as usize..(0.7 * rate_hz) as usize])
}

pub fn every_effect() -> Settings {
    settings(
        "denoise.enabled gate.enabled gate.threshold_db=-70 tame.enabled compressor.enabled eq.band3.enabled \
         eq.band3.gain_db=6 eq.band12.enabled eq.band12.shape=highcut output.mix_percent=90",
    )
}

/// The `voice` preset with each method.
pub fn denoisers() -> [Settings; 2] {
    let voice = FactoryPreset::Voice.preset().settings;
    [DenoiseMethod::Neural, DenoiseMethod::Classic]
        .map(|method| voice.with(Control::DenoiseMethod, method.value()).unwrap())
}

pub fn random_value(control: Control, random: &mut fastrand::Rng) -> f32 {
    let (min, max) = control.info().kind.range();
    [min, max, min + random.f32() * (max - min)][random.usize(..3)]
}

pub fn preset(mode: Mode, settings: &Settings) -> Preset {
    let mut preset = Preset::default();
    (preset.transform, preset.settings) = (mode.into(), *settings);
    preset
}

pub fn engine(config: &StreamConfig, settings: &Settings) -> Engine {
    EngineBuilder::new(&preset(Mode::Studio, settings), RATE_HZ, 1).stream(config).build().unwrap()
}

/// Aligned with the input.
pub fn render_with_profile<const CHANNELS: usize>(
    config: &StreamConfig,
    settings: &Settings,
    profile: Option<&NoiseProfile>,
    input: [&[f32]; CHANNELS],
) -> [Vec<f32>; CHANNELS] {
    let mut engine = engine(config, settings);
    engine.take_handle().unwrap().set_profile(profile);
    let mut clip = input.map(<[f32]>::to_vec);
    engine.process_clip(&mut clip);
    clip
}

/// Mono, aligned with the input.
pub fn render(config: &StreamConfig, settings: &Settings, input: &[f32]) -> Vec<f32> {
    let [output] = render_with_profile(config, settings, None, [input]);
    output
}

/// Mono and aligned, with the settings changing when each given input sample is reached.
pub fn render_changes(
    config: &StreamConfig,
    changes: &[(usize, Settings)],
    input: &[f32],
) -> Vec<f32> {
    let mut engine = engine(config, &changes[0].1);
    let mut output = [input, &vec![0.0; config.latency_samples()]].concat();
    let ends: Vec<_> =
        changes.iter().skip(1).map(|change| change.0).chain([output.len()]).collect();
    for ((start, settings), end) in changes.iter().zip(ends) {
        engine.set_settings(settings);
        engine.process(&mut [&mut output[*start..end]]);
    }
    output.split_off(config.latency_samples())
}

pub fn learn(config: &StreamConfig, noise: &[&[f32]]) -> NoiseProfile {
    let mut learner = ProfileLearner::new(config);
    Analyzer::new(config).push(noise, |frame| learner.add(frame));
    learner.finish().unwrap()
}
