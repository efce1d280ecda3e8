//! Zooms and moves the picture's axes.

use egui::{CursorIcon, Id, PointerButton, Rect, Response, RichText, Sense, Ui};

use super::axes::Axes;
use crate::editor::{theme, widgets};
use crate::view::{self, ALL_HZ, GAIN_RANGES_DB, LEVEL_RANGES_DB, REDUCTION_RANGES_DB, View};

const ZOOM_PER_NOTCH: f32 = 0.85;
const SCALE_WIDTH: f32 = 38.0;
const SCALE_HEIGHT: f32 = 22.0;
const REGIONS: [(&str, [f32; 2]); 4] = [
    ("All", ALL_HZ),
    ("Bass", [16.0, 512.0]),
    ("Mids", [190.0, 5400.0]),
    ("Highs", [1900.0, 24_000.0]),
];

/// Returns the view for the next frame.
pub fn show(ui: &Ui, [lane, axes]: [Axes; 2], background: &Response, menu: Rect) -> View {
    let (mut view, usual, rect) = (axes.view, View::default(), axes.rect);
    let right_of =
        |rect: Rect| rect.with_min_x(rect.right()).with_max_x(rect.right() + SCALE_WIDTH);
    let scale = |name: &str, area: Rect, cursor, help: &str| {
        let response = ui.interact(area, Id::unique(("scale", name)), Sense::CLICK | Sense::DRAG);
        response.on_hover_cursor(cursor).on_hover_text(help)
    };
    let movable = "Scroll to zoom, drag to move, double-click to reset.";
    let fixed = "Scroll to zoom, double-click to reset.";

    let below = rect.with_min_y(rect.bottom()).with_max_y(rect.bottom() + SCALE_HEIGHT);
    let frequencies = scale("frequency", below, CursorIcon::ResizeHorizontal, movable);
    for response in [&frequencies, background] {
        if let Some(pointer) = response.hover_pos().filter(|_| widgets::wheel_notches(ui) != 0.0) {
            view.zoom(axes.hz_at(pointer.x), ZOOM_PER_NOTCH.powf(widgets::wheel_notches(ui)));
        }
        if response.dragged_by(PointerButton::Primary) {
            view.hz = [rect.left(), rect.right()].map(|x| axes.hz_at(x - response.drag_delta().x));
        }
    }
    if frequencies.double_clicked() {
        view.hz = usual.hz;
    }

    let left = rect.with_max_x(rect.left()).with_min_x(rect.left() - SCALE_WIDTH);
    let levels = scale("level", left, CursorIcon::ResizeVertical, movable);
    view.top_dbfs += axes.level_at(0.0) - axes.level_at(levels.drag_delta().y);
    if levels.double_clicked() {
        view.top_dbfs = usual.top_dbfs;
    }
    let gains = scale("gain", right_of(rect), CursorIcon::Default, fixed);
    let reductions = scale("reduction", right_of(lane.rect), CursorIcon::Default, fixed);
    for (response, ranges, range_db, usual_db) in [
        (levels, LEVEL_RANGES_DB, &mut view.level_range_db, usual.level_range_db),
        (gains, GAIN_RANGES_DB, &mut view.gain_range_db, usual.gain_range_db),
        (reductions, REDUCTION_RANGES_DB, &mut view.reduction_range_db, usual.reduction_range_db),
    ] {
        *range_db = view::step(ranges, *range_db, -whole_notches(ui, &response));
        if response.double_clicked() {
            *range_db = usual_db;
        }
    }

    widgets::menu(ui, Id::unique("view"), menu, "View", |ui| show_menu(ui, &mut view))
        .on_hover_text("The range of each axis. Scrolling over the picture or a scale zooms too.");
    // Limiting rounds, so doing it in every frame would let the view creep.
    if view == axes.view { view } else { view.limited() }
}

/// A touchpad sends fractions of a notch, which add up.
fn whole_notches(ui: &Ui, response: &Response) -> isize {
    let notches = if response.hovered() { widgets::wheel_notches(ui) } else { 0.0 };
    ui.data_mut(|data| {
        let sum = data.get_temp_mut_or_default::<f32>(response.id);
        let whole = (*sum + notches).trunc();
        *sum += notches - whole;
        whole as isize
    })
}

fn show_menu(ui: &mut Ui, view: &mut View) {
    let caption = |ui: &mut Ui, text: &str| ui.label(RichText::new(text).color(theme::TEXT_DIM));
    egui::Grid::new("ranges").spacing([2.0, 4.0]).show(ui, |ui| {
        caption(ui, "Frequencies  ");
        for (name, hz) in REGIONS {
            let is_shown = (0..2).all(|end| (view.hz[end] / hz[end] - 1.0).abs() < 1e-3);
            if ui.selectable_label(is_shown, name).clicked() {
                view.hz = hz;
            }
        }
        ui.end_row();
        for (name, sign, ranges, range_db) in [
            ("Level, dB", "", LEVEL_RANGES_DB, &mut view.level_range_db),
            ("EQ, dB", "±", GAIN_RANGES_DB, &mut view.gain_range_db),
            ("Reduction, dB  ", "", REDUCTION_RANGES_DB, &mut view.reduction_range_db),
        ] {
            caption(ui, name);
            for &range in ranges {
                ui.selectable_value(range_db, range, format!("{sign}{range}"));
            }
            ui.end_row();
        }
    });
    ui.separator();
    if ui.button("Reset the view").clicked() {
        *view = View::default();
    }
}
