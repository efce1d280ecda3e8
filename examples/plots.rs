//! Measures what look-ahead buys, and draws the plots of docs/transform.md.
//!
//!     cargo run --release --example plots -- docs/images

mod drawing;

use std::f64::consts::TAU;
use std::path::PathBuf;

use anyhow::{Context, Result};
use drawing::picture::{self, Area, FONT};
use fustft::offline::{Frequencies, Grid, Times, process_exact};
use fustft::{
    Frame, Mode, Processor, StreamConfig, Transform, TransformSettings, TransformType, Window,
};
use plotters::prelude::*;

const RATE_HZ: f64 = 48_000.0;
const MAX_LOOK_AHEAD: usize = 8;

fn main() -> Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).context("usage: plots FOLDER")?);
    std::fs::write(folder.join("look-ahead.png"), picture::png((760, 420), draw_convergence)?)?;
    std::fs::write(folder.join("spurs.png"), picture::png((960, 320), draw_spurs)?)?;
    Ok(())
}

fn color(index: usize) -> RGBColor {
    let color = colorous::CATEGORY10[index];
    RGBColor(color.r, color.g, color.b)
}

fn random_gains(frame: &mut Frame<f64>) {
    let mut random = fastrand::Rng::with_seed(frame.index());
    frame.apply_gain(|_| random.f64());
}

/// The stream's error against the exact inverse for each look-ahead, away from the ends.
fn errors_db(transform: Transform) -> Result<Vec<f64>> {
    let mut random = fastrand::Rng::with_seed(u64::MAX);
    let noise = [(0..300_000).map(|_| random.f64() - 0.5).collect::<Vec<_>>()];
    let config = StreamConfig::new(RATE_HZ, 1, transform)?;
    let exact = &process_exact(&config, &mut random_gains, &noise, None)?[0];
    let error_db = |look_ahead| {
        let mut streamed = noise.clone();
        Processor::new(&config.with_look_ahead(look_ahead)?, random_gains)?
            .process_clip(&mut streamed);
        let energy =
            |of: &dyn Fn(usize) -> f64| (100_000..200_000).map(|n| of(n).powi(2)).sum::<f64>();
        Ok(10.0 * (energy(&|n| streamed[0][n] - exact[n]) / energy(&|n| exact[n])).log10())
    };
    (0..=MAX_LOOK_AHEAD).map(error_db).collect()
}

fn draw_convergence(area: &Area) -> Result<()> {
    let mut chart = ChartBuilder::on(area)
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(64)
        .build_cartesian_2d(0..MAX_LOOK_AHEAD, -180..0)?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style((FONT, 16))
        .x_desc("Look-ahead K (half windows)")
        .y_desc("Error against the exact inverse (dB)")
        .draw()?;
    let curves = [
        ("Hann, hop 3L/8", Window::Hann, 768),
        ("Hann, hop L/4", Window::Hann, 512),
        ("Kaiser 8, hop L/4", Window::Kaiser { beta: 8.0 }, 512),
        ("Kaiser 14, hop L/8", Window::Kaiser { beta: 14.0 }, 256),
    ];
    for (index, (name, window, hop)) in curves.into_iter().enumerate() {
        let errors_db = errors_db(Transform::new(TransformType::II, window, 2048, hop)?)?;
        println!("{name}: {errors_db:.0?} dB");
        let points =
            errors_db.iter().map(|db| db.round() as i32).enumerate().filter(|&(_, db)| db >= -180);
        let style = color(index).filled().stroke_width(2);
        chart
            .draw_series(LineSeries::new(points, style).point_size(4))?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperRight)
        .label_font((FONT, 16))
        .background_style(WHITE)
        .border_style(BLACK);
    Ok(legend.draw()?)
}

/// A tone on the slope of a +12 dB bell, one octave wide at 150 Hz, through the studio mode's transform.
fn draw_spurs(area: &Area) -> Result<()> {
    let bell = |frame: &mut Frame<f64>| {
        frame.apply_gain(|hz| {
            10_f64.powf(0.6 * 0.5_f64.powf((2.0 * (f64::from(hz) / 150.0).log2()).powi(2)))
        });
    };
    let (window, window_length) = (Window::Kaiser { beta: 24.0 }, 96_000);
    let full_scale = window.samples(window_length).iter().sum::<f64>() / 2.0;
    let grid = Grid::new(RATE_HZ, window, window_length)
        .with_times(Times::At(vec![2.0]))
        .with_frequencies(Frequencies::Band { low_hz: 0.0, high_hz: 600.0, count: 1201 });
    let studio =
        StreamConfig::new(RATE_HZ, 1, TransformSettings::from(Mode::Studio).transform(RATE_HZ)?)?;

    for (look_ahead, panel) in area.split_evenly((1, 3)).iter().enumerate() {
        let mut tone = [(0..192_000)
            .map(|n| (TAU * 170.0 * f64::from(n) / RATE_HZ).sin())
            .collect::<Vec<_>>()];
        let config = studio.with_look_ahead(look_ahead)?;
        Processor::new(&config, bell)?.process_clip(&mut tone);
        let spectrum = grid.evaluate(&tone[0])?;
        let levels_db = spectrum
            .column(0)
            .iter()
            .map(|value| (20.0 * (value.norm() / full_scale).log10()).max(-160.0));

        let mut chart = ChartBuilder::on(panel)
            .caption(format!("K = {look_ahead}, latency {:.0} ms", config.latency_ms()), (FONT, 16))
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(60)
            .build_cartesian_2d(0.0..600.0, -160.0..20.0)?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .label_style((FONT, 15))
            .x_labels(4)
            .x_label_formatter(&|hz| format!("{hz}"))
            .y_label_formatter(&|db| format!("{db}"))
            .x_desc("Frequency (Hz)")
            .y_desc("Level (dB)")
            .draw()?;
        chart.draw_series(LineSeries::new(
            spectrum.frequencies_hz().iter().copied().zip(levels_db),
            color(0),
        ))?;
    }
    Ok(())
}
