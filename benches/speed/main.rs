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
    BandControl, Chain, Control, EqBandIndex, FactoryPreset, Group, Mode, Processor, Settings,
    StreamConfig, TransformSettings,
};
use round::timed;
use stft::{BLOCK_FRAMES, BLOCKS, CHANNELS, noise, stft_helper};
use timing::{medians, quantile};

const RATE_HZ: f64 = 48_000.0;

fn main() {
    modes_against_peers();
    neural_against_rnnoise();
    Mode::ALL.iter().copied().for_each(slowest_block);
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
    let (config, neural) = (mode_config(Mode::Voice, 1), FactoryPreset::Voice.preset().settings);
    let classic = neural.with(Control::DenoiseMethod, 0.0).unwrap();
    let [peer, neural, classic] = medians([
        &mut timed(rnnoise(&source)),
        &mut timed(fustft_with_effects(&config, &neural, source.clone())),
        &mut timed(fustft_with_effects(&config, &classic, source.clone())),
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

fn every_effect() -> Settings {
    let mut settings = FactoryPreset::Voice.preset().settings;
    Group::ALL
        .iter()
        .filter_map(|group| group.switch())
        .for_each(|switch| settings.switch(switch, true));
    for band in EqBandIndex::all() {
        settings.switch(Control::Eq(band, BandControl::Enabled), true);
        settings.set_clamped(Control::Eq(band, BandControl::GainDb), 3.0);
    }
    settings.with(Control::MixPercent, 90.0).unwrap()
}

fn slowest_block(mode: Mode) {
    const FRAMES: usize = 64;
    let config = mode_config(mode, CHANNELS);
    let (chain, handle) = Chain::new(&config, &every_effect());
    handle.watch_spectrum(true);
    let mut processor = Processor::new(&config, chain).unwrap();
    let source = noise(RATE_HZ as usize);
    let mut times_ns = Vec::new();
    for input in std::iter::repeat_n(source.chunks_exact(FRAMES * CHANNELS), 200).flatten() {
        let mut block: [[f32; FRAMES]; CHANNELS] =
            std::array::from_fn(|c| input[c * FRAMES..][..FRAMES].try_into().unwrap());
        let start = Instant::now();
        processor.process(std::hint::black_box(&mut block));
        times_ns.push(start.elapsed().as_nanos() as f64);
    }
    let percent = 100.0 * quantile(&mut times_ns, 0.999) * 1e-9 * RATE_HZ / FRAMES as f64;
    println!(
        "99.9th percentile block ({FRAMES} frames, {mode} mode, every effect): {percent:.1}% of its duration"
    );
}

fn silence_against_sound() {
    let (config, settings) = (
        mode_config(Mode::Studio, CHANNELS),
        every_effect().with(Control::FreezeHold, 0.0).unwrap(),
    );
    let length = 2 * config.transform().window_length();
    let [silence, sound] = medians([
        &mut timed(fustft_with_effects(&config, &settings, vec![0.0; length])),
        &mut timed(fustft_with_effects(&config, &settings, noise(length))),
    ]);
    println!("Silence after a burst / sound (studio mode, all but freeze): {:.2}", silence / sound);
}
