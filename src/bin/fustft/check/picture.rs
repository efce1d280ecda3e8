//! Draws a recording's loudness and noise floor over time, with marks for what a check has found.

use std::time::Duration;

use fustft::recording::Diagnosis;
use plotters::prelude::*;

use crate::messages::clock;
use crate::spectrogram::picture::{self, FONT};

const SIZE: (u32, u32) = (1200, 500);
const LOWEST_DB: f64 = -100.0;
/// A long recording's moments are merged into about so many points.
const POINTS: usize = 500;
const LOUDNESS: RGBColor = RGBColor(0, 90, 181);
const FLOOR: RGBColor = RGBColor(110, 110, 110);
const CLICK: RGBColor = RGBColor(213, 60, 0);
const MUSIC: RGBColor = RGBColor(190, 228, 200);

pub fn png(title: &str, found: &Diagnosis) -> anyhow::Result<Vec<u8>> {
    let merged = found.moments_lufs.len().div_ceil(POINTS).max(1);
    let time_s = |point: usize| (point as f64 + 0.5) * merged as f64 * Diagnosis::MOMENT_S;
    let mean_db = |all: &[f64]| {
        10.0 * (all.iter().map(|db| 10_f64.powf(db / 10.0)).sum::<f64>() / all.len() as f64).log10()
    };
    let loudness = found
        .moments_lufs
        .chunks(merged)
        .enumerate()
        .map(|(point, it)| (time_s(point), mean_db(it).clamp(LOWEST_DB, 0.0)));
    let floors = found.floors_dbfs.iter().step_by(merged).enumerate();
    let floor =
        floors.map(|(point, db)| (time_s(point), db.unwrap_or(LOWEST_DB).clamp(LOWEST_DB, 0.0)));
    let hum = found.hum_hz.map_or(String::new(), |hz| format!(", hum at {hz:.0} Hz"));
    let clipping = if found.clipped_samples > 0 {
        format!(", {} clipped samples", found.clipped_samples)
    } else {
        String::new()
    };
    picture::png(SIZE, |area| {
        let mut chart = ChartBuilder::on(area)
            .caption(format!("{title}{hum}{clipping}"), (FONT, 20))
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(0.0..found.duration_s.max(1.0), LOWEST_DB..0.0)?;
        let label = |seconds: &f64| {
            if found.duration_s < 20.0 {
                format!("{seconds:.1} s")
            } else {
                clock(Duration::from_secs_f64(*seconds))
            }
        };
        let mut mesh = chart.configure_mesh();
        mesh.label_style((FONT, 16))
            .max_light_lines(0)
            .x_label_formatter(&label)
            .y_label_formatter(&|db| format!("{db:.0}"));
        mesh.x_desc("Time").y_desc("Level (dB)").draw()?;
        let key = |colour: RGBColor| {
            move |(x, y)| Rectangle::new([(x, y - 4), (x + 18, y + 4)], colour.filled())
        };
        let music = found
            .music_s
            .iter()
            .map(|it| Rectangle::new([(it[0], LOWEST_DB), (it[1], 0.0)], MUSIC.mix(0.6).filled()));
        chart.draw_series(music)?.label("music").legend(key(MUSIC));
        chart
            .draw_series([PathElement::new(
                loudness.collect::<Vec<_>>(),
                LOUDNESS.stroke_width(2),
            )])?
            .label("loudness (LUFS)")
            .legend(key(LOUDNESS));
        chart
            .draw_series([PathElement::new(floor.collect::<Vec<_>>(), FLOOR.stroke_width(2))])?
            .label("noise floor (dBFS)")
            .legend(key(FLOOR));
        let clicks = found
            .clicks_s
            .iter()
            .map(|&it| PathElement::new([(it, -6.0), (it, 0.0)], CLICK.stroke_width(2)));
        chart.draw_series(clicks)?.label("clicks").legend(key(CLICK));
        let mut legend = chart.configure_series_labels();
        Ok(legend
            .position(SeriesLabelPosition::LowerRight)
            .label_font((FONT, 16))
            .background_style(WHITE.mix(0.85))
            .draw()?)
    })
}
