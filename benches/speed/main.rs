//! The engine's speed against its peers. Every figure is a ratio within this run.
//!
//! Contenders take turns in short rounds, so that a change of clock speed or load hits them all alike.

mod contenders;
mod timing;

use std::time::Instant;

use contenders::{CHANNELS, RATE_HZ, fft_floor, fustft_with_gains, noise, stft_helper};
use fustft::{
    BandControl, Chain, Control, EqBandIndex, Group, Mode, Processor, Seams, Settings,
    StreamConfig, TransformSettings,
};
use fustft::{FactoryPreset, Transform, TransformType, Window};
use timing::{nanoseconds_per_call, quantile};

const BLOCK_FRAMES: usize = 512;

fn main() {
    against_peers();
    smooth_against_stepped();
    studio_against_stft();
    slowest_block();
    silence_against_sound();
}

fn mode_config(mode: Mode) -> StreamConfig {
    TransformSettings::from(mode).stream_config(RATE_HZ, CHANNELS).unwrap()
}

fn against_peers() {
    println!(
        "Stereo, blocks of {BLOCK_FRAMES}, Hann, a gain for each bin. Nanoseconds for each hop of one channel."
    );
    println!(
        "    L   engine  StftHelper  FFT pair | StftHelper/engine  engine/FFT pair  StftHelper at L/2 / engine"
    );
    for length in [512, 2048, 8192] {
        let transform =
            Transform::new(TransformType::II, Window::Hann, length, length / 4).unwrap();
        let config = StreamConfig::new(RATE_HZ, CHANNELS, transform).unwrap();
        // One call is a whole number of hops for every contender.
        let blocks = (length / BLOCK_FRAMES).max(4);
        let hops = CHANNELS * blocks * BLOCK_FRAMES / transform.hop();
        let [engine, helper, helper_half, floor] = nanoseconds_per_call([
            &mut fustft_with_gains(&config, BLOCK_FRAMES, blocks),
            &mut stft_helper(length, 4, BLOCK_FRAMES, blocks),
            &mut stft_helper(length, 2, BLOCK_FRAMES, blocks),
            &mut fft_floor(length / 4, hops),
        ])
        .map(|time| time / hops as f64);
        println!(
            "{length:5} {engine:8.0} {helper:11.0} {floor:9.0} | {:17.2} {:16.2} {:27.2}",
            helper / engine,
            engine / floor,
            helper_half / engine
        );
    }
}

fn smooth_against_stepped() {
    let config = mode_config(Mode::Voice);
    let [smooth, stepped] = nanoseconds_per_call([
        &mut fustft_with_gains(&config, BLOCK_FRAMES, 3),
        &mut fustft_with_gains(&config.with_seams(Seams::Stepped), BLOCK_FRAMES, 3),
    ]);
    println!("\nSmooth seams / stepped seams (voice mode): {:.2}", smooth / stepped);
}

fn studio_against_stft() {
    let config = mode_config(Mode::Studio);
    let length = config.transform().window_length();
    let [engine, helper] = nanoseconds_per_call([
        &mut fustft_with_gains(&config, BLOCK_FRAMES, length / BLOCK_FRAMES),
        &mut stft_helper(length, 4, BLOCK_FRAMES, length / BLOCK_FRAMES),
    ]);
    println!("StftHelper (Hann, L = {length}, hop L/4) / studio mode: {:.2}", helper / engine);
}

fn every_effect() -> Settings {
    let mut settings = Settings::default();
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

fn slowest_block() {
    const FRAMES: usize = 64;
    let config = mode_config(Mode::Studio);
    let (chain, handle) = Chain::new(&config, &every_effect());
    handle.watch_spectrum(true);
    let mut processor = Processor::new(&config, chain).unwrap();
    let source = noise(RATE_HZ as usize);
    let mut times_ns = Vec::new();
    for input in std::iter::repeat_n(source.chunks_exact(FRAMES * CHANNELS), 300).flatten() {
        let mut block: [[f32; FRAMES]; CHANNELS] =
            std::array::from_fn(|c| input[c * FRAMES..][..FRAMES].try_into().unwrap());
        let start = Instant::now();
        processor.process(std::hint::black_box(&mut block));
        times_ns.push(start.elapsed().as_nanos() as f64);
    }
    let percent = 100.0 * quantile(&mut times_ns, 0.999) * 1e-9 * RATE_HZ / FRAMES as f64;
    println!(
        "99.9th percentile block ({FRAMES} frames, studio mode, every effect): {percent:.1}% of its duration"
    );
}

fn silence_against_sound() {
    let voice = FactoryPreset::Voice.preset().settings;
    let everything = every_effect().with(Control::FreezeHold, 0.0).unwrap();
    for (name, mode, settings) in
        [("voice preset", Mode::Voice, voice), ("studio, all but freeze", Mode::Studio, everything)]
    {
        let config = mode_config(mode);
        let contender = |source: Vec<f32>| {
            let mut processor = Processor::new(&config, Chain::new(&config, &settings).0).unwrap();
            let mut block = [(); CHANNELS].map(|()| noise(source.len()));
            processor.process(&mut block);
            move || {
                block.iter_mut().for_each(|samples| samples.copy_from_slice(&source));
                processor.process(std::hint::black_box(&mut block));
            }
        };
        let length = 2 * config.transform().window_length();
        let [silence, sound] = nanoseconds_per_call([
            &mut contender(vec![0.0; length]),
            &mut contender(noise(length)),
        ]);
        let speed = length as f64 / RATE_HZ / (sound * 1e-9);
        println!(
            "Silence after a burst / sound ({name}): {:.2}, at {speed:.0} times real time",
            silence / sound
        );
    }
}
