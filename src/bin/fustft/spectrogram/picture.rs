//! Draws a raster with its axes and colour bar, and encodes pictures as PNG.

use std::ops::Range;

use anyhow::{Result, anyhow};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::raster::{Axis, Raster, View};

pub type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

pub const FONT: &str = "sans-serif";
const FONT_SIZE: u32 = 16;
const TICK: i32 = 5;
const BAR_GAP: i32 = 14;
const BAR_WIDTH: i32 = 16;

/// The margins around the raster, in pixels.
const LEFT: i32 = 88;
const RIGHT: i32 = 100;
const TOP: i32 = 34;
const BOTTOM: i32 = 50;

/// Draws on a white picture and returns it as a PNG file.
pub fn png((width, height): (u32, u32), draw: impl FnOnce(&Area) -> Result<()>) -> Result<Vec<u8>> {
    // An embedded font gives the same picture everywhere, and works where no fonts are installed.
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| anyhow!("the built-in font is damaged"))?;
    let mut pixels = vec![u8::MAX; 3 * width as usize * height as usize];
    draw(&BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area())?;

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(file)
}

/// An empty raster that fills a picture of this size, less the margins.
pub fn raster_for(view: View, (width, height): (u32, u32)) -> Raster {
    Raster::new(
        view,
        (width as i32 - LEFT - RIGHT) as usize,
        (height as i32 - TOP - BOTTOM) as usize,
    )
}

pub fn draw(
    area: &Area,
    raster: &Raster,
    title: &str,
    levels_db: Range<f64>,
    colors: colorous::Gradient,
) -> Result<()> {
    let (width, height) = (raster.width as i32, raster.height as i32);
    let (right, bottom) = (LEFT + width, TOP + height);
    // Few enough shades that the PNG packs well, and more than the eye tells apart.
    let shades: Vec<RGBColor> = (0..128)
        .map(|shade| colors.eval_rational(shade, 128))
        .map(|color| RGBColor(color.r, color.g, color.b))
        .collect();
    let shade =
        |fraction: f64| &shades[((fraction * shades.len() as f64) as usize).min(shades.len() - 1)];
    let level_fraction = |db: f64| (db - levels_db.start) / (levels_db.end - levels_db.start);

    let bar = right + BAR_GAP..right + BAR_GAP + BAR_WIDTH;
    for row in 0..height {
        for column in 0..width {
            let fraction = level_fraction(raster.level_db(column as usize, row as usize));
            area.draw_pixel((LEFT + column, bottom - 1 - row), shade(fraction))?;
        }
        for x in bar.clone() {
            area.draw_pixel((x, bottom - 1 - row), shade(f64::from(row) / f64::from(height)))?;
        }
    }

    let line = |from, to| area.draw(&PathElement::new([from, to], BLACK));
    let style = |horizontal, vertical| {
        TextStyle::from((FONT, FONT_SIZE)).pos(Pos::new(horizontal, vertical))
    };
    let y_at = |fraction: f64| bottom - 1 - (fraction * f64::from(height - 1)).round() as i32;
    let view = &raster.view;
    for (time_s, label) in linear_ticks(&view.time_s, width / 80) {
        let fraction = (time_s - view.time_s.start) / (view.time_s.end - view.time_s.start);
        let x = LEFT + (fraction * f64::from(width - 1)).round() as i32;
        line((x, bottom), (x, bottom + TICK))?;
        area.draw_text(&label, &style(HPos::Center, VPos::Top), (x, bottom + TICK + 5))?;
    }
    for (hz, label) in frequency_ticks(view, height) {
        let y = y_at(view.height_of(hz));
        line((LEFT - 1 - TICK, y), (LEFT - 1, y))?;
        area.draw_text(&label, &style(HPos::Right, VPos::Center), (LEFT - TICK - 4, y))?;
    }
    for (db, label) in linear_ticks(&levels_db, height / 35) {
        let y = y_at(level_fraction(db));
        line((bar.end, y), (bar.end + TICK, y))?;
        area.draw_text(&label, &style(HPos::Left, VPos::Center), (bar.end + TICK + 3, y))?;
    }

    let centered = style(HPos::Center, VPos::Center);
    let upright = centered.transform(FontTransform::Rotate270);
    area.draw_text("Time (s)", &centered, (LEFT + width / 2, bottom + BOTTOM - 13))?;
    area.draw_text("Frequency (Hz)", &upright, (14, TOP + height / 2))?;
    area.draw_text("Level (dBFS)", &upright, (right + RIGHT - 13, TOP + height / 2))?;
    let title = shorten(area, title, &centered, (right + RIGHT - 16) as u32)?;
    area.draw_text(&title, &centered, ((right + RIGHT) / 2, TOP / 2))?;
    Ok(())
}

/// Drops characters from the front until the text fits: a title ends in the settings, which matter most.
fn shorten(area: &Area, text: &str, style: &TextStyle, width: u32) -> Result<String> {
    let mut shown = text.to_owned();
    let mut rest = text.chars();
    while area.estimate_text_size(&shown, style)?.0 > width && rest.next().is_some() {
        shown = format!("…{}", rest.as_str());
    }
    Ok(shown)
}

/// At most about `most` multiples of 1, 2 or 5 times a power of ten, with their labels.
fn linear_ticks(range: &Range<f64>, most: i32) -> Vec<(f64, String)> {
    let least_step = (range.end - range.start) / f64::from(most.max(3));
    let decade = 10_f64.powf(least_step.log10().floor());
    let step = decade
        * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= least_step).unwrap_or(10.0);
    let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
    let multiples =
        (range.start / step - 1e-9).ceil() as i64..=(range.end / step + 1e-9).floor() as i64;
    multiples
        .map(|multiple| multiple as f64 * step)
        .map(|value| (value, format!("{value:.decimals$}")))
        .collect()
}

fn frequency_ticks(view: &View, height: i32) -> Vec<(f64, String)> {
    let Range { start, end } = view.frequency_hz;
    let decades = (end / start).log10();
    if view.axis == Axis::Linear || decades < 1.0 {
        return linear_ticks(
            &view.frequency_hz,
            height / if view.axis == Axis::Log { 70 } else { 35 },
        );
    }
    let factors: &[f64] =
        if f64::from(height) / decades > 60.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    (start.log10().floor() as i32..=end.log10().floor() as i32)
        .flat_map(|exponent| {
            factors.iter().map(move |factor| (factor * 10_f64.powi(exponent), exponent))
        })
        .filter(|(hz, _)| (start..=end).contains(hz))
        .map(|(hz, exponent)| (hz, format!("{hz:.0$}", (-exponent).max(0) as usize)))
        .collect()
}
