//! The live picture: gain reduction, and below it input, output, noise floor and the EQ's curve.

mod axes;
mod eq;
mod traces;

use egui::{Align2, Color32, Id, Mesh, Painter, Pos2, Rect, Sense, Stroke, Ui, pos2, vec2};
use fustft::{Control, Group, Settings};

use super::{Controls, Selection, theme};
use crate::engine::Session;
use axes::Axes;
use traces::{Curves, Traces};

const LEGEND: [(&str, Color32); 5] = [
    ("Input", theme::INPUT),
    ("Output", theme::ACCENT),
    ("Noise floor", theme::NOISE),
    ("Gain reduction", theme::REDUCTION),
    ("EQ", theme::EQ),
];

#[derive(Default)]
pub struct Plot {
    traces: Traces,
}

impl Plot {
    pub fn update(&mut self, session: &mut Session, is_playing: bool, elapsed_s: f32) {
        // Asked in every frame, as an old window's context may outlive the opening of a new one.
        session.watch(true);
        self.traces.update(session.spectrum().filter(|_| is_playing), elapsed_s);
    }

    pub fn show(&self, ui: &Ui, controls: Controls, selection: &mut Selection, outer: Rect) {
        ui.painter().rect_filled(outer, theme::ROUNDING, theme::WELL);
        let inner = Rect { min: outer.min + vec2(38.0, 28.0), max: outer.max - vec2(38.0, 22.0) };
        let (lane, rest) = inner.split_top_bottom_at_fraction(0.2);
        let (lane, axes) =
            (Axes { rect: lane }, Axes { rect: rest.with_min_y(rest.top() + theme::GAP) });
        lane.paint_reduction_grid(ui.painter());
        axes.paint_spectrum_grid(ui.painter());
        let (settings, mut columns) = (controls.params.settings(), self.traces.columns(axes));
        if settings.is_on(Control::Bypass) {
            // The effects run on, so that they are ready, but are not what comes out.
            (columns.output_dbfs, columns.gain_db) = (columns.input_dbfs.clone(), Vec::new());
        }
        paint_reduction(&ui.painter_at(lane.rect), lane, &columns.gain_db);
        paint_levels(&ui.painter_at(axes.rect), axes, &columns, &settings);
        paint_legend(ui.painter(), pos2(axes.rect.left(), outer.top() + 15.0));

        let background = ui.interact(axes.rect, Id::unique("plot"), Sense::CLICK);
        eq::show(ui, controls, selection, axes, &background);
        let hint = match background.hover_pos() {
            Some(pointer) => frequency_and_note(axes.hz_at(pointer.x)),
            None if !settings.is_active(Group::Eq) => "Double-click to add an EQ band".into(),
            None => String::new(),
        };
        let corner = pos2(axes.rect.right(), outer.top() + 15.0);
        ui.painter().text(corner, Align2::RIGHT_CENTER, hint, theme::SMALL, theme::TEXT_DIM);
    }
}

fn paint_levels(painter: &Painter, axes: Axes, columns: &Curves, settings: &Settings) {
    let trace = |dbfs: &[f32]| axes.trace(dbfs.iter().map(|&dbfs| axes.y_of_level(dbfs)));
    for (dbfs, colour, width) in
        [(&columns.input_dbfs, theme::INPUT, 1.0), (&columns.output_dbfs, theme::ACCENT, 1.4)]
    {
        let (curve, shades) =
            (trace(dbfs), [0.36, 0.02].map(|opacity| colour.gamma_multiply(opacity)));
        fill(painter, &curve, axes.rect.bottom(), shades);
        painter.line(curve, Stroke::new(width, colour));
    }
    if settings.is_on(Control::DenoiseEnabled) || settings.is_on(Control::DenoiseUseProfile) {
        painter.line(trace(&columns.noise_dbfs), Stroke::new(1.4, theme::NOISE));
    }
}

fn paint_reduction(painter: &Painter, lane: Axes, gain_db: &[f32]) {
    if gain_db.iter().any(|db| db.abs() > 0.05) {
        let curve = lane.trace(gain_db.iter().map(|&db| lane.y_of_reduction(db)));
        let shades = [0.45, 0.06].map(|opacity| theme::REDUCTION.gamma_multiply(opacity));
        fill(painter, &curve, lane.y_of_reduction(0.0), shades);
        painter.line(curve, Stroke::new(1.2, theme::REDUCTION));
    }
}

/// Shades from a curve to a level line, blending from the first colour to the second.
fn fill(painter: &Painter, curve: &[Pos2], base_y: f32, [at_curve, at_base]: [Color32; 2]) {
    // The blend follows height, not each column's own length, which would leave streaks.
    let reach = curve.iter().fold(1.0, |reach: f32, point| reach.max((point.y - base_y).abs()));
    let mut mesh = Mesh::default();
    for point in curve {
        mesh.colored_vertex(
            *point,
            at_base.lerp_to_gamma(at_curve, (point.y - base_y).abs() / reach),
        );
        mesh.colored_vertex(pos2(point.x, base_y), at_base);
    }
    for first in 0..(mesh.vertices.len() as u32).saturating_sub(2) {
        mesh.add_triangle(first, first + 1, first + 2);
    }
    painter.add(mesh);
}

fn paint_legend(painter: &Painter, mut at: Pos2) {
    for (name, colour) in LEGEND {
        painter.line_segment([at, at + vec2(12.0, 0.0)], Stroke::new(2.5, colour));
        let start = at + vec2(17.0, 0.0);
        at.x =
            painter.text(start, Align2::LEFT_CENTER, name, theme::SMALL, theme::TEXT_DIM).right()
                + 16.0;
    }
}

fn frequency_and_note(hz: f32) -> String {
    let key = (69.0 + 12.0 * (hz / 440.0).log2()).round() as usize;
    format!("{hz:.0} Hz   {}{}", nice_plug::util::KEYS[key % 12], key as i32 / 12 - 1)
}
