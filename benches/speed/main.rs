//! The engine's speed against its peers. Every figure is a ratio within this run. `scripts/bench` runs it.
//!
//! Contenders take turns in short rounds, so that a change of clock speed or load hits them all alike.

mod contenders;
mod round;
mod stft;
mod timing;

use std::f32::consts::TAU;
use std::time::Instant;

use contenders::{fft_floor, fustft_with_effects, fustft_with_gains, native_stft_helper, rnnoise};
use fustft::{
    BandControl, Control, Engine, EqBandIndex, FactoryPreset, Group, Mode, Preset, StreamConfig,
    TransformSettings,
};
use round::timed;
use stft::{BLOCK_FRAMES, BLOCKS, CHANNELS, circulate, noise, stft_helper};
use timing::{medians, quantile};

const RATE_HZ: f64 = 48_000.0;

fn main() {
    modes_against_peers();
    neural_against_rnnoise();
    small_effects();
    slowest_blocks();
    silence_against_sound();
}

fn mode_config(mode: Mode, channels: usize) -> StreamConfig {
    TransformSettings::from(mode).stream_config(RATE_HZ, channels).unwrap()
}

fn modes_against_peers() {
    println!(
        "Stereo, blocks of {BLOCK_FRAMES}, a gain for each bin. The cheapest STFT is that with spurs of -90 dB."
    );
    println!(
        "                ns a hop | StftHelper / engine | cheapest STFT / engine | engine / FFT pair"
    );
    println!("                         |  portable    native |                 native |");
    // The overlaps are those that examples/modes.rs finds.
    for (mode, cheapest_overlap) in [(Mode::LowLatency, 8), (Mode::Voice, 8), (Mode::Studio, 6)] {
        let config = mode_config(mode, CHANNELS);
        let (length, hop) = (config.transform().window_length(), config.transform().hop());
        let hops = CHANNELS * BLOCKS * BLOCK_FRAMES / hop;
        let [engine, portable, native, cheapest, floor] = medians([
            &mut timed(fustft_with_gains(&config)),
            &mut timed(stft_helper(length, length / hop)),
            &mut native_stft_helper(length, length / hop),
            &mut native_stft_helper(length, cheapest_overlap),
            &mut timed(fft_floor(length / 4, hops)),
        ]);
        let [portable, native, cheapest] = [portable, native, cheapest].map(|time| time / engine);
        println!(
            "{mode:12} {:11.0} | {portable:9.2} {native:9.2} | {cheapest:22.2} | {:17.2}",
            engine / hops as f64,
            engine / floor
        );
    }
}

fn neural_against_rnnoise() {
    const SAMPLES: usize = 3840;
    let vowel =
        |n: usize| (1..12).map(|k| (TAU * (k * n) as f32 / 320.0).sin() / k as f32).sum::<f32>();
    let source: Vec<_> =
        noise(SAMPLES).iter().enumerate().map(|(n, hiss)| 0.05 * vowel(n) + 0.02 * hiss).collect();
    let (neural, mut classic) = (FactoryPreset::Voice.preset(), FactoryPreset::Voice.preset());
    classic.settings.switch(Control::DenoiseMethod, false);
    let [peer, neural, classic] = medians([
        &mut timed(rnnoise(&source)),
        &mut timed(fustft_with_effects(&neural, 1, source.clone())),
        &mut timed(fustft_with_effects(&classic, 1, source.clone())),
    ]);
    println!();
    for (name, time_ns) in [("neural", neural), ("classic", classic)] {
        let speed = SAMPLES as f64 / RATE_HZ / (time_ns * 1e-9);
        println!(
            "nnnoiseless / {name} denoiser (mono, voice mode): {:.2}, at {speed:.0} times real time",
            peer / time_ns
        );
    }
}

fn small_effects() {
    const SAMPLES: usize = 19_200;
    // Syllables, so that the effects have something to learn from.
    let hiss = noise(SAMPLES).into_iter().enumerate();
    let source: Vec<_> =
        hiss.map(|(n, hiss)| hiss * if n < SAMPLES / 2 { 0.2 } else { 0.002 }).collect();
    let preset_with = |mode: Mode, switches: &[Control]| {
        let mut preset = Preset::default();
        preset.transform = mode.into();
        preset
            .settings
            .set_clamped(Control::Eq(EqBandIndex::all().last().unwrap(), BandControl::GainDb), 3.0);
        switches.iter().for_each(|&switch| preset.settings.switch(switch, true));
        preset
    };
    let with = |switches| {
        timed(fustft_with_effects(&preset_with(Mode::Voice, switches), CHANNELS, source.clone()))
    };
    let [flat, neural, debleed, auto_eq] = medians([
        &mut with(&[]),
        &mut with(&[Control::DenoiseEnabled, Control::DenoiseMethod]),
        &mut with(&[Control::DebleedEnabled]),
        &mut with(&[Control::AutoEqEnabled]),
    ]);
    for (name, time_ns) in [("Debleed", debleed), ("Auto EQ", auto_eq)] {
        println!(
            "{name} / neural denoiser, each less the bare engine: {:.2}",
            (time_ns - flat) / (neural - flat)
        );
    }
    let band = EqBandIndex::all().last().unwrap();
    for &mode in Mode::ALL {
        // The sound circulates, so a boost would soon overflow.
        let mut preset = preset_with(mode, &[Control::Eq(band, BandControl::Enabled)]);
        preset.settings.set_clamped(Control::Eq(band, BandControl::GainDb), -0.01);
        let mut engine = Engine::new(&preset, RATE_HZ, CHANNELS).unwrap();
        let [engine, bare] = medians([
            &mut timed(circulate(move |block| engine.process(block))),
            &mut timed(fustft_with_gains(&mode_config(mode, CHANNELS))),
        ]);
        println!("Engine with one EQ band / bare stream, {mode} mode: {:.2}", engine / bare);
    }
}

fn every_spectral_effect(mode: Mode) -> Preset {
    use Group::{Compressor, Dereverb, Freeze, Gate, Tame};
    let mut preset = FactoryPreset::Voice.preset();
    preset.transform = mode.into();
    let settings = &mut preset.settings;
    for switch in [Dereverb, Gate, Freeze, Tame, Compressor].into_iter().filter_map(Group::switch) {
        settings.switch(switch, true);
    }
    for band in EqBandIndex::all() {
        settings.switch(Control::Eq(band, BandControl::Enabled), true);
        settings.set_clamped(Control::Eq(band, BandControl::GainDb), 3.0);
    }
    settings.set_clamped(Control::MixPercent, 90.0);
    preset
}

fn slowest_blocks() {
    let hiss = noise(RATE_HZ as usize);
    for &mode in Mode::ALL {
        slowest_block(
            &format!("{mode} mode, every spectral effect"),
            &every_spectral_effect(mode),
            &hiss,
        );
    }
    let damaged = hiss.iter().enumerate().map(|(n, hiss)| {
        let clipped = (1.5 * (TAU * n as f32 / 331.0).sin() + 0.1 * hiss).clamp(-0.5, 0.5);
        if n % 211 < 2 { -clipped } else { clipped }
    });
    let podcast = FactoryPreset::Podcast.preset();
    slowest_block("podcast, clipped and full of clicks", &podcast, &damaged.collect::<Vec<_>>());
}

/// Each channel gets its own part of `source`, again and again.
fn slowest_block(name: &str, preset: &Preset, source: &[f32]) {
    const FRAMES: usize = 64;
    let mut engine = Engine::new(preset, RATE_HZ, CHANNELS).unwrap();
    engine.take_handle().unwrap().watch_spectrum(true);
    let blocks = source.as_chunks::<FRAMES>().0;
    let mut times_ns = Vec::new();
    for index in 0..75_000 {
        let mut block: [_; CHANNELS] =
            std::array::from_fn(|channel| blocks[(index + 100 * channel) % blocks.len()]);
        let start = Instant::now();
        engine.process(std::hint::black_box(&mut block));
        times_ns.push(start.elapsed().as_nanos() as f64);
    }
    let percent = 100.0 * quantile(&mut times_ns, 0.999) * 1e-9 * RATE_HZ / FRAMES as f64;
    println!("99.9th percentile block ({FRAMES} frames, {name}): {percent:.1}% of its duration");
}

fn silence_against_sound() {
    let mut preset = every_spectral_effect(Mode::Studio);
    preset.settings.switch(Control::FreezeHold, false);
    let length = 2 * mode_config(Mode::Studio, CHANNELS).transform().window_length();
    let [silence, sound] = medians([
        &mut timed(fustft_with_effects(&preset, CHANNELS, vec![0.0; length])),
        &mut timed(fustft_with_effects(&preset, CHANNELS, noise(length))),
    ]);
    println!("Silence after a burst / sound (studio mode, all but freeze): {:.2}", silence / sound);
}
