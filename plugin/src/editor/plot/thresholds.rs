//! The gate's and the compressor's thresholds, as lines to drag across the spectrum.

use egui::{
    CursorIcon, Id, PointerButton, Pos2, Rect, Sense, Shape, Stroke, StrokeKind, Ui, Vec2, pos2,
    vec2,
};
use fustft::{Control, Group};

use super::axes::Axes;
use crate::editor::edits::Controls;
use crate::editor::selection::{Selection, Tab};
use crate::editor::{theme, widgets};
use crate::params::Parameter;

/// Where a threshold has its stated level, whatever the tilt.
const PIVOT_HZ: f32 = 1000.0;
/// How far along the picture the handle for the tilt sits.
const TILT_HANDLE_PLACE: f32 = 0.93;
/// Nearer to the pivot than this, the handle would be too touchy to use.
const LEAST_LEVER_OCTAVES: f32 = 0.5;
const LINE_HELP: &str = "Drag to set the threshold. Double-click to reset it.";
const TILT_HELP: &str = "Drag to tilt the threshold around 1 kHz. Double-click to level it.";

struct Line<'a> {
    effect: Group,
    level: &'a Parameter,
    tilt: &'a Parameter,
    axes: Axes,
    /// How far along the picture its label starts, so that two labels never cover each other.
    label_place: f32,
}

/// Shows the line of each effect that is on or has its tab open.
pub fn show(ui: &Ui, controls: Controls, selection: &mut Selection, axes: Axes) {
    let params = controls.params;
    for (effect, level, tilt, label_place) in [
        (Group::Gate, Control::GateThresholdDb, Control::GateTiltDbPerOctave, 0.75),
        (
            Group::Compressor,
            Control::CompressorThresholdDb,
            Control::CompressorTiltDbPerOctave,
            0.54,
        ),
    ] {
        let is_on = effect.switch().is_some_and(|switch| params.control(switch).is_on());
        let (level, tilt) = (params.control(level), params.control(tilt));
        let line = Line { effect, level, tilt, axes, label_place };
        if (is_on || selection.tab == Tab::Effect(effect)) && line.show(ui, controls, is_on) {
            selection.tab = Tab::Effect(effect);
        }
    }
}

impl Line<'_> {
    fn octaves_at(&self, x: f32) -> f32 {
        (self.axes.hz_at(x) / PIVOT_HZ).log2()
    }

    fn point_at(&self, x: f32) -> Pos2 {
        pos2(x, self.axes.y_of_level(self.level.value() + self.tilt.value() * self.octaves_at(x)))
    }

    /// Returns whether the line was touched.
    fn show(&self, ui: &Ui, Controls { edits, .. }: Controls, is_on: bool) -> bool {
        let (rect, painter) = (self.axes.rect, ui.painter_at(self.axes.rect));
        let colour = if is_on { theme::colour_of(self.effect) } else { theme::TEXT_FAINT };
        let text = format!("{}  {}", self.effect.name(), self.level.text_of(self.level.value()));
        let galley = painter.layout_no_wrap(text, theme::SMALL, colour);
        let size = galley.size() + vec2(12.0, 6.0);
        let on_line = self.point_at(rect.left() + self.label_place * rect.width() + size.x / 2.0);
        // A line that is off the scale can still be fetched by its label.
        let label = Rect::from_center_size(rect.shrink2(size / 2.0).clamp(on_line), size);

        let grip = |part: &str, area: Rect, help: &str| {
            let id = Id::unique(("threshold", self.effect.name(), part));
            let response = ui.interact(area.intersect(rect), id, Sense::CLICK | Sense::DRAG);
            response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical).on_hover_text(help)
        };
        // egui's targets are upright rectangles, so this one follows the pointer along the line.
        let pointer_x = ui.pointer_latest_pos().map_or(rect.left(), |pointer| pointer.x);
        let near_pointer = Rect::from_center_size(self.point_at(pointer_x), vec2(40.0, 8.0));
        let mut grips =
            vec![grip("line", near_pointer, LINE_HELP), grip("label", label, LINE_HELP)];
        for response in &grips {
            if response.dragged_by(PointerButton::Primary) {
                // Only the distance dragged counts, so the pivot stands for any point of the line.
                let per_point_db = self.axes.level_at(1.0) - self.axes.level_at(0.0);
                let start = pos2(0.0, self.level.value() / per_point_db);
                let level = widgets::dragged_point(ui, response, start).y * per_point_db;
                edits.set(self.level, self.level.as_shown(level));
            } else if response.double_clicked() {
                edits.reset(self.level);
            }
        }
        let is_hot = grips.iter().any(|response| response.hovered() || response.dragged());
        let points = self.axes.columns().map(|x| self.point_at(x)).collect::<Vec<_>>();
        painter.add(Shape::dashed_line(
            &points,
            Stroke::new(if is_hot { 2.0 } else { 1.2 }, colour),
            7.0,
            4.0,
        ));
        painter.rect(label, 4, theme::WELL, Stroke::new(1.0, colour), StrokeKind::Inside);
        painter.galley(label.center() - galley.size() / 2.0, galley, colour);

        let handle =
            rect.shrink(6.0).clamp(self.point_at(rect.left() + TILT_HANDLE_PLACE * rect.width()));
        let lever = self.octaves_at(handle.x);
        if lever.abs() >= LEAST_LEVER_OCTAVES {
            let response =
                grip("tilt", Rect::from_center_size(handle, Vec2::splat(18.0)), TILT_HELP);
            if response.dragged_by(PointerButton::Primary) {
                let level = self.axes.level_at(widgets::dragged_point(ui, &response, handle).y);
                edits.set(self.tilt, self.tilt.as_shown((level - self.level.value()) / lever));
            } else if response.double_clicked() {
                edits.reset(self.tilt);
            }
            let corners =
                [Vec2::UP, Vec2::RIGHT, Vec2::DOWN, Vec2::LEFT].map(|way| handle + 6.0 * way);
            let fill = if response.hovered() || response.dragged() { colour } else { theme::WELL };
            painter.add(Shape::convex_polygon(corners.into(), fill, Stroke::new(1.5, colour)));
            grips.push(response);
        }
        grips.iter().any(|response| response.is_pointer_button_down_on() || response.clicked())
    }
}
