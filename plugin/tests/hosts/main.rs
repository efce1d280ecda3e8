//! Loads the built plugin in real hosts: the CLAP with clack-host and Qtractor, the VST3 with pedalboard and Ardour.
//!
//! In a debug build any allocation on the audio thread aborts, so every test also checks for that.

mod audio;
mod comparison;
#[cfg(target_os = "linux")]
mod editor;
mod latency;
mod parameters;
mod presets;
#[cfg(target_os = "linux")]
mod qtractor;
mod releases;
mod render;
mod sleep;
mod state;
mod support;
mod vst3;
#[cfg(windows)]
mod windows;

const RATE_HZ: f64 = 48_000.0;
const RATES_HZ: [f64; 6] = [44_100.0, 48_000.0, 88_200.0, 96_000.0, 176_400.0, 192_000.0];
const MODES: [&str; 3] = ["low-latency", "voice", "studio"];

/// Every effect that the command line can hold on, by ids and values that both sides read.
const BUSY: &[(&str, &str)] = &[
    ("denoise.enabled", "on"),
    ("denoise.reduction_db", "12"),
    ("gate.enabled", "on"),
    ("gate.threshold_db", "-70"),
    ("eq.band1.enabled", "on"),
    ("eq.band1.frequency_hz", "1234.5"),
    ("eq.band1.gain_db", "4.5"),
    ("eq.band1.width_octaves", "0.333"),
    ("eq.band2.enabled", "on"),
    ("eq.band2.shape", "highwall"),
    ("eq.band2.frequency_hz", "15000"),
    ("tame.enabled", "on"),
    ("compressor.enabled", "on"),
    ("compressor.threshold_db", "-30"),
    ("compressor.ratio", "4"),
    ("output.gain_db", "-1.5"),
    ("output.mix_percent", "90"),
];
