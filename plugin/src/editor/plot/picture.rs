//! Puts the picture's parts together.

use egui::{Align2, Color32, Id, Painter, Pos2, Rect, Sense, Stroke, Ui, pos2, vec2};
use fustft::{Control, Group, Settings};

use super::axes::Axes;
use super::shading::fill;
use super::traces::{Curves, Traces};
use super::{eq, thresholds, zoom};
use crate::editor::edits::Controls;
use crate::editor::meters::Signal;
use crate::editor::selection::Selection;
use crate::editor::theme;
use crate::session::Session;

const LEGEND: [(&str, Color32); 5] = [
    ("Input", theme::INPUT),
    ("Output", theme::ACCENT),
    ("Noise floor", theme::NOISE),
    ("Gain reduction", theme::REDUCTION),
    ("EQ", theme::EQ),
];

#[derive(Default)]
pub struct Picture {
    traces: Traces,
}

impl Picture {
    pub fn update(&mut self, session: &mut Session, signal: Signal, elapsed_s: f32) {
        let spectrum = session.spectrum().filter(|_| signal.is_passing());
        self.traces.update(spectrum, signal == Signal::Sound, elapsed_s);
    }

    pub fn show(&self, ui: &Ui, controls: Controls, selection: &mut Selection, outer: Rect) {
        ui.painter().rect_filled(outer, theme::ROUNDING, theme::WELL);
        let inner = Rect { min: outer.min + vec2(38.0, 30.0), max: outer.max - vec2(38.0, 22.0) };
        let (lane, rest) = inner.split_top_bottom_at_fraction(0.2);
        let view = controls.shared.session().view;
        let [lane, axes] =
            [lane, rest.with_min_y(rest.top() + theme::GAP)].map(|rect| Axes { rect, view });
        lane.paint_reduction_grid(ui.painter());
        axes.paint_spectrum_grid(ui.painter());
        let (settings, mut columns) = (controls.params.settings(), self.traces.columns(axes));
        if settings.is_on(Control::Bypass) {
            // The effects run on, so that they are ready, but are not what comes out.
            (columns.output_dbfs, columns.gain_db) = (columns.input_dbfs.clone(), Vec::new());
        }
        paint_reduction(&ui.painter_at(lane.rect), lane, &columns.gain_db);
        paint_levels(&ui.painter_at(axes.rect), axes, &columns, &settings);
        let legend = LEGEND
            .into_iter()
            .chain(is_keyed(&settings).then_some(("Sidechain", theme::SIDECHAIN)));
        paint_legend(ui.painter(), pos2(axes.rect.left(), outer.top() + 16.0), legend);

        let background = ui.interact(axes.rect, Id::unique("plot"), Sense::CLICK | Sense::DRAG);
        thresholds::show(ui, controls, selection, axes);
        eq::show(ui, controls, selection, axes, &background);
        let menu = Rect::from_min_size(outer.right_top() + vec2(-70.0, 5.0), vec2(64.0, 22.0));
        let view = zoom::show(ui, [lane, axes], &background, menu);
        controls.shared.session().view = view;

        let hint = match background.hover_pos() {
            Some(pointer) => frequency_and_note(axes.hz_at(pointer.x)),
            None if !settings.is_active(Group::Eq) => "Double-click to add an EQ band".into(),
            None => String::new(),
        };
        let corner = menu.left_center() - vec2(12.0, 0.0);
        ui.painter().text(corner, Align2::RIGHT_CENTER, hint, theme::SMALL, theme::TEXT_DIM);
    }
}

/// Whether an effect is listening to the sidechain.
fn is_keyed(settings: &Settings) -> bool {
    settings.is_on(Control::GateEnabled) && settings.is_on(Control::GateSidechain)
        || settings.is_on(Control::CompressorEnabled)
            && settings.is_on(Control::CompressorSidechain)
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
    if is_keyed(settings) {
        painter.line(trace(&columns.sidechain_dbfs), Stroke::new(1.4, theme::SIDECHAIN));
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

fn paint_legend(
    painter: &Painter,
    mut at: Pos2,
    entries: impl Iterator<Item = (&'static str, Color32)>,
) {
    for (name, colour) in entries {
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
