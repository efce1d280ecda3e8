//! Draws the terminal view at any size.

use std::time::Duration;

use fustft::Control;
use fustft::live::StreamInfo;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::effects::Effects;
use super::readings::{Bin, Level, Readings};
use crate::messages::clock;

const METER_RANGE_DB: f32 = 72.0;
const REDUCTION_RANGE_DB: f32 = 36.0;
const SPECTRUM_RANGE_DB: f32 = 100.0;
const LOWEST_HZ: f32 = 50.0;
const HIGHEST_HZ: f32 = 20_000.0;
const SMALLEST_SPECTRUM_ROWS: u16 = 4;
const AXIS_COLUMNS: u16 = 4;
const RISING_EIGHTHS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

pub struct View<'a> {
    pub readings: &'a Readings,
    pub effects: &'a Effects,
    pub elapsed: Duration,
    pub is_recording: bool,
    pub is_interrupted: bool,
    pub message: &'a str,
}

impl Widget for View<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let (status, width) = (&self.readings.status, usize::from(area.width));
        let message_color = if self.is_interrupted { Color::Red } else { Color::Yellow };
        // Each line has the height that the window needs for it to be shown.
        let above = [
            (9, device_line("From", &status.input, width)),
            (9, device_line("To", &status.output, width)),
            (3, level_line("In", &self.readings.input, width)),
            (4, level_line("Out", &self.readings.output, width)),
            (6, reduction_line(self.readings.reduction_db, width)),
            (7, self.activity_line()),
        ];
        let below = [
            (if self.is_interrupted { 2 } else { 1 }, self.figures_line(width)),
            (if self.is_interrupted { 1 } else { 5 }, Line::from(self.message).fg(message_color)),
            (if self.is_interrupted { 5 } else { 2 }, self.keys_line(width)),
            (10, self.more_keys_line(width)),
        ];
        let mut rest = area;
        for (_, line) in above.into_iter().filter(|(rows, _)| area.height >= *rows) {
            line.render(Rect { height: 1, ..rest }, buffer);
            (rest.y, rest.height) = (rest.y + 1, rest.height - 1);
        }
        for (_, line) in below.into_iter().rev().filter(|(rows, _)| area.height >= *rows) {
            rest.height -= 1;
            line.render(Rect { y: rest.bottom(), height: 1, ..rest }, buffer);
        }
        if rest.height >= SMALLEST_SPECTRUM_ROWS && rest.width >= 4 * AXIS_COLUMNS {
            draw_spectrum(&self.readings.bins, rest, buffer);
        }
    }
}

impl View<'_> {
    fn activity_line(&self) -> Line<'static> {
        let mut line = Line::from("Now  ");
        for part in self.readings.activity.parts(self.effects) {
            line.push_span(if part.is_busy { part.text.green().bold() } else { part.text.into() });
            line.push_span("  ");
        }
        line
    }

    fn figures_line(&self, width: usize) -> Line<'static> {
        let Readings { status, load_percent, .. } = self.readings;
        let (latency_ms, dropouts) = (status.latency_ms.total, status.dropouts.total);
        let alarm = if dropouts > 0 { Style::new().yellow() } else { Style::new() };
        let time = match self.is_recording {
            true => format!("REC {}", clock(self.elapsed)).red(),
            false => clock(self.elapsed).into(),
        };
        let long = Line::from(vec![
            format!("Latency {latency_ms:.1} ms   CPU {load_percent:.1}%   ").into(),
            Span::styled(format!("Dropouts {dropouts}   "), alarm),
            time.clone(),
        ]);
        let short = Line::from(vec![
            format!("{latency_ms:.0}ms {load_percent:.0}% ").into(),
            Span::styled(format!("drop {dropouts} "), alarm),
            time,
        ]);
        if long.width() <= width { long } else { short }
    }

    fn keys_line(&self, width: usize) -> Line<'static> {
        let reduction_db = self.effects.denoise_db();
        let line = |labels: [&str; 3], gap: &'static str, tail: String| {
            let switches = [Control::Bypass, Control::DenoiseLearn, Control::Delta];
            let mut line = Line::default();
            for (label, control) in labels.into_iter().zip(switches) {
                // Capitals tell the state where colours are not shown.
                line.push_span(match self.effects.settings().is_on(control) {
                    true => label.to_uppercase().reversed(),
                    false => label.to_owned().into(),
                });
                line.push_span(gap);
            }
            line.push_span(tail);
            line
        };
        let long = format!("[↑↓] reduction {reduction_db:.0} dB   [q] quit");
        let long = line(["[b] bypass", "[l] learn", "[d] delta"], "   ", long);
        let medium = line(["bypass", "learn", "delta"], " ", format!("↑↓{reduction_db:.0}dB quit"));
        let short = line(["b", "l", "d"], " ", format!("↑↓{reduction_db:.0}dB q"));
        [long, medium].into_iter().find(|line| line.width() <= width).unwrap_or(short)
    }

    fn more_keys_line(&self, width: usize) -> Line<'static> {
        let dereverb = match self.effects.dereverb_db() {
            Some(reduction_db) => format!("{reduction_db:.0} dB"),
            None => "off".into(),
        };
        let long = Line::from(format!(
            "[n] neural or classic   [r ←→] dereverb {dereverb}   [i] next input"
        ));
        if long.width() <= width { long } else { format!("neural r←→{dereverb} input").into() }
    }
}

fn device_line(label: &str, stream: &Option<StreamInfo>, width: usize) -> Line<'static> {
    let Some(StreamInfo { name, format, buffer_frames, .. }) = stream else {
        return Line::default();
    };
    let mut line = Line::from(vec![format!("{label:<5}").into(), name.clone().bold()]);
    let details = format!("  {format}, {buffer_frames} frames").dim();
    if line.width() + details.width() <= width {
        line.push_span(details);
    }
    line
}

fn level_line(label: &str, level: &Level, width: usize) -> Line<'static> {
    let color = if level.dbfs > -6.0 { Color::Yellow } else { Color::Green };
    let (color, figure) = match level.dbfs {
        _ if level.has_clipped() => (Color::Red, "CLIP".into()),
        ..-99.0 => (color, "silent".into()),
        dbfs => (color, format!("{dbfs:.0} dB")),
    };
    meter_line(label, 1.0 + level.dbfs / METER_RANGE_DB, color, &figure, width)
}

fn reduction_line(reduction_db: f32, width: usize) -> Line<'static> {
    let figure = format!("{reduction_db:.0} dB");
    meter_line("Cut", reduction_db / REDUCTION_RANGE_DB, Color::Magenta, &figure, width)
}

fn meter_line(label: &str, share: f32, color: Color, figure: &str, width: usize) -> Line<'static> {
    let cells = width.saturating_sub(12);
    let lit = (share.clamp(0.0, 1.0) * cells as f32).round() as usize;
    Line::from(vec![
        format!("{label:<5}").into(),
        "■".repeat(lit).fg(color),
        "·".repeat(cells - lit).dim(),
        format!("{figure:>7}").into(),
    ])
}

/// Solid bars for the output, and shading above them for what was taken from the input.
fn draw_spectrum(bins: &[Bin], area: Rect, buffer: &mut Buffer) {
    let top_hz = bins.last().map_or(HIGHEST_HZ, |bin| bin.frequency_hz.min(HIGHEST_HZ));
    let (left, columns, rows) =
        (area.x + AXIS_COLUMNS + 1, area.width - AXIS_COLUMNS - 1, area.height - 1);
    let octaves = (top_hz / LOWEST_HZ).log2();
    let hz_at = |column: u16| LOWEST_HZ * (octaves * f32::from(column) / f32::from(columns)).exp2();
    let height = |dbfs: f32| (1.0 + dbfs / SPECTRUM_RANGE_DB) * f32::from(rows);

    for column in 0..columns {
        let start = bins.partition_point(|bin| bin.frequency_hz < hz_at(column));
        let end = bins.partition_point(|bin| bin.frequency_hz < hz_at(column + 1));
        // Low columns are narrower than a bin, and show the next one up.
        let Some(band) = bins.get(start..end.max(start + 1)) else { continue };
        let loudest = |level: fn(&Bin) -> f32| band.iter().map(level).fold(f32::MIN, f32::max);
        let input = height(loudest(|bin| bin.input_dbfs));
        let output = height(loudest(|bin| bin.output_dbfs));
        for row in 0..rows {
            let eighths = (8.0 * (output - f32::from(row))).clamp(0.0, 8.0) as usize;
            let is_removed = input - f32::from(row) >= 1.0 && eighths < 4;
            let cell = &mut buffer[(left + column, area.y + rows - 1 - row)];
            match is_removed {
                true => cell.set_symbol("░").set_fg(Color::Gray),
                false => cell.set_symbol(RISING_EIGHTHS[eighths]).set_fg(Color::Cyan),
            };
        }
    }

    let dim = Style::new().dim();
    let step_db = if rows >= 10 { 20 } else { 40 };
    for dbfs in (step_db..SPECTRUM_RANGE_DB as u16).step_by(step_db.into()) {
        let row = (f32::from(dbfs) / SPECTRUM_RANGE_DB * f32::from(rows)) as u16;
        buffer.set_string(area.x, area.y + row, format!("{:>4}", -i32::from(dbfs)), dim);
    }
    buffer.set_string(area.x + 2, area.y + rows, "Hz", dim);
    let mut free_from = left;
    for hz in [100, 200, 500, 1000, 2000, 5000, 10_000] {
        let label = if hz < 1000 { hz.to_string() } else { format!("{}k", hz / 1000) };
        let centre = (hz as f32 / LOWEST_HZ).log2() / octaves * f32::from(columns);
        let x = left.saturating_add((centre - 1.0) as u16);
        if x >= free_from && x.saturating_add(label.len() as u16) <= area.right() {
            buffer.set_string(x, area.y + rows, &label, dim);
            free_from = x + label.len() as u16 + 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_size_draws_and_keeps_what_matters_most() {
        let mut readings = Readings::new();
        let bin = |index| Bin {
            frequency_hz: index as f32 * 62.5,
            input_dbfs: 20.0 - index as f32,
            output_dbfs: -(index as f32),
        };
        readings.bins = (0..384).map(bin).collect();
        let effects = Effects::check(fustft::FactoryPreset::Voice.preset()).unwrap();
        for (width, height) in (0..90).flat_map(|width| (0..26).map(move |rows| (width, rows))) {
            for (is_interrupted, expected) in [(false, "0:07"), (true, "gone")] {
                let area = Rect::new(0, 0, width, height);
                let mut buffer = Buffer::empty(area);
                let view = View {
                    readings: &readings,
                    effects: &effects,
                    elapsed: Duration::from_secs(7),
                    is_recording: false,
                    is_interrupted,
                    message: "gone",
                };
                view.render(area, &mut buffer);
                let text: String = buffer.content.iter().map(|cell| cell.symbol()).collect();
                assert!(width < 20 || height == 0 || text.contains(expected), "{width}x{height}");
            }
        }
    }
}
