//! Reproduces Tables 1 and 2 and Figure 1 of Kitahara's paper (arXiv:2010.15029) on the first channel of a
//! recording, or on a made one.
//!
//!     cargo run --release --example paper -- FIGURE.png [RECORDING]

#[path = "../drawing/mod.rs"]
mod drawing;
mod tables;

use std::f64::consts::{PI, TAU};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use drawing::picture;
use drawing::raster::{Axis, View};
use fustft::io::AudioReader;
use fustft::offline::Plan;
use fustft::{Transform, TransformType, Window};

const MADE_RATE_HZ: f64 = 44_100.0;
const FIGURE_S: f64 = 0.2;
/// Short, so that single bins can be seen.
const FIGURE_WINDOW_LENGTH: usize = 128;

fn main() -> Result<()> {
    let mut arguments = std::env::args_os().skip(1).map(PathBuf::from);
    let figure_path = arguments
        .next()
        .filter(|path| path.extension().is_some_and(|extension| extension == "png"))
        .context("usage: paper FIGURE.png [RECORDING]")?;
    let (signal, rate_hz) = match arguments.next() {
        Some(path) => {
            let mut reader = AudioReader::open(path)?;
            (reader.read_to_end::<f64>()?.swap_remove(0), f64::from(reader.spec().sample_rate_hz))
        }
        None => (made_recording(), MADE_RATE_HZ),
    };
    ensure!(
        signal.len() >= 16_384.max((FIGURE_S * rate_hz) as usize),
        "the recording is too short"
    );

    for (title, noise_variance) in
        [("Table 1: inside the range", 0.0), ("Table 2: outside the range", 1e-6)]
    {
        println!(
            "{title}\n\n| L | Hop | Inverse | Signal error | Residual | Interior residual |\n|---|---|---|---|---|---|"
        );
        for row in tables::table(&signal, noise_variance)? {
            println!(
                "| {} | L/{} | {:?} | {:.1e} | {:.1e} | {:.1e} |",
                row.window_length,
                row.overlap,
                row.inverse,
                row.signal_error,
                row.residual,
                row.interior_residual
            );
        }
        println!();
    }
    std::fs::write(&figure_path, figure(&signal, rate_hz)?)?;
    println!("Figure 1: {}", figure_path.display());
    Ok(())
}

/// Fifteen seconds: a click that rings, then hummed syllables.
fn made_recording() -> Vec<f64> {
    let sample = |time_s: f64| {
        let since_click_s = (time_s - 0.1).max(0.0);
        let ring = |(hz, decay_s): (f64, f64)| {
            (TAU * hz * since_click_s).sin() * (-since_click_s / decay_s).exp()
        };
        let click: f64 = [(1900.0, 0.02), (5300.0, 0.014), (9800.0, 0.01), (15_100.0, 0.006)]
            .map(ring)
            .iter()
            .sum();
        let cycles = 120.0 * time_s + 4.0 * (5.0 * time_s).sin();
        let voice: f64 = (1..=20)
            .map(f64::from)
            .map(|harmonic| (TAU * harmonic * cycles).sin() / harmonic)
            .sum();
        0.2 * click + 0.15 * voice * (2.0 * PI * (time_s - 0.5)).sin().max(0.0).powi(2)
    };
    (0..15 * MADE_RATE_HZ as usize).map(|n| sample(n as f64 / MADE_RATE_HZ)).collect()
}

/// Power spectrograms of the 0.2 s around the steepest step between two samples.
fn figure(signal: &[f64], rate_hz: f64) -> Result<Vec<u8>> {
    let step = |n: &usize| (signal[*n] - signal[n - 1]).abs();
    let steepest = (1..signal.len()).max_by(|a, b| step(a).total_cmp(&step(b))).unwrap_or(0);
    let len = (FIGURE_S * rate_hz) as usize;
    let excerpt = &signal[steepest.saturating_sub(len / 8).min(signal.len() - len)..][..len];

    let panels = [
        ("Discrete STFT", TransformType::Stft),
        ("FUSTFT Type I", TransformType::I),
        ("FUSTFT Type II", TransformType::II),
        ("FUSTFT Type III", TransformType::III),
    ];
    picture::png((1100, 640), |area| {
        for (panel, (title, transform_type)) in area.split_evenly((2, 2)).iter().zip(panels) {
            let half = FIGURE_WINDOW_LENGTH / 2;
            let transform =
                Transform::new(transform_type, Window::Hann, FIGURE_WINDOW_LENGTH, half)?;
            let plan = Plan::new(transform);
            let spectrogram = plan.analyze(excerpt)?;
            let view = View {
                time_s: 0.0..FIGURE_S,
                frequency_hz: 0.0..rate_hz / 2.0,
                axis: Axis::Linear,
            };
            let mut raster = picture::raster_for(view, panel.dim_in_pixel());
            for frame in 0..spectrogram.frames() {
                let bins = 0..transform.bin_grid(frame as u64).count;
                let frequencies_hz: Vec<f64> =
                    bins.map(|bin| rate_hz * plan.frequency(frame, bin)).collect();
                let center_s = (plan.frame_start(frame) + half as i64) as f64 / rate_hz;
                // A Hann window sums to L/2, and a sine puts half its amplitude in one bin.
                let power =
                    |bin: usize| (spectrogram.frame(frame)[bin] * 2.0 / half as f64).norm_sqr();
                raster.add(center_s, &frequencies_hz, power);
            }
            picture::draw(panel, &raster, title, -100.0..0.0, colorous::MAGMA)?;
        }
        Ok(())
    })
}
