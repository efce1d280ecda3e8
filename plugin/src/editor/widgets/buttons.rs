//! Switches, choices and menus.

use std::f32::consts::PI;

use egui::{
    Align2, Color32, Id, Popup, Rect, Response, Sense, Stroke, StrokeKind, Ui, Vec2, pos2, vec2,
};

use super::pointer::{id_of, with_help};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::params::Parameter;

/// A button that is lit in a colour, or not at all.
pub fn button(ui: &Ui, id: Id, rect: Rect, text: &str, lit: Option<Color32>) -> Response {
    let response = ui.interact(rect, id, Sense::CLICK);
    let painter = ui.painter();
    let fill = if response.hovered() { theme::HOVERED } else { theme::RAISED };
    painter.rect_filled(rect, 4, fill);
    if let Some(colour) = lit {
        let outline = Stroke::new(1.0, colour);
        painter.rect(rect, 4, colour.gamma_multiply(0.2), outline, StrokeKind::Inside);
    }
    let ink = if lit.is_some() { theme::TEXT } else { theme::TEXT_DIM };
    painter.text(rect.center(), Align2::CENTER_CENTER, text, theme::BODY, ink);
    response
}

/// A button that has nothing to do at present.
pub fn idle_button(ui: &Ui, id: Id, rect: Rect, text: &str) -> Response {
    ui.painter().rect_stroke(rect, 4, Stroke::new(1.0, theme::RAISED), StrokeKind::Inside);
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, text, theme::BODY, theme::TEXT_FAINT);
    ui.interact(rect, id, Sense::hover())
}

pub fn toggle(ui: &Ui, edits: &Edits, switch: &Parameter, rect: Rect, colour: Color32) -> Response {
    let lit = switch.is_on().then_some(colour);
    let response = with_help(button(ui, id_of(switch), rect, &switch.label, lit), switch);
    if response.clicked() {
        edits.switch(switch, !switch.is_on());
    }
    response
}

/// The power symbol that switches an effect on and off.
pub fn power(ui: &Ui, edits: &Edits, switch: &Parameter, rect: Rect, colour: Color32) -> Response {
    let response = with_help(ui.interact(rect, id_of(switch).with("power"), Sense::CLICK), switch);
    if response.clicked() {
        edits.switch(switch, !switch.is_on());
    }
    let (painter, centre) = (ui.painter(), rect.center());
    let (fill, ink) = match (switch.is_on(), response.hovered()) {
        (true, _) => (colour, theme::WELL),
        (false, true) => (theme::HOVERED, theme::TEXT),
        (false, false) => (theme::RAISED, theme::TEXT_DIM),
    };
    painter.circle_filled(centre, 10.0, fill);
    let ring = (0..=20).map(|step| centre + 5.0 * Vec2::angled(PI * (0.08 * step as f32 - 0.3)));
    painter.line(ring.collect(), Stroke::new(1.5, ink));
    painter.line_segment([centre, centre - vec2(0.0, 6.5)], Stroke::new(1.5, ink));
    response
}

/// A button that opens a menu.
pub fn menu(ui: &Ui, id: Id, rect: Rect, text: &str, entries: impl FnOnce(&mut Ui)) -> Response {
    let response = button(ui, id, rect, "", None);
    let start = rect.left_center() + vec2(9.0, 0.0);
    let clipped = ui.painter().with_clip_rect(rect.with_max_x(rect.right() - 20.0));
    clipped.text(start, Align2::LEFT_CENTER, text, theme::BODY, theme::TEXT);
    let tip = pos2(rect.right() - 12.0, rect.center().y + 2.5);
    let chevron = vec![tip + vec2(-4.0, -4.0), tip, tip + vec2(4.0, -4.0)];
    ui.painter().line(chevron, Stroke::new(1.5, theme::TEXT_DIM));
    Popup::menu(&response).show(|ui| {
        ui.set_min_width(rect.width() - 12.0);
        entries(ui);
    });
    response
}

/// A menu of a parameter's options.
pub fn dropdown(ui: &Ui, edits: &Edits, parameter: &Parameter, rect: Rect) {
    let mut shown = parameter.text_of(parameter.value());
    if shown == "All" {
        shown = format!("All {}", parameter.label.to_lowercase());
    }
    let response = menu(ui, id_of(parameter), rect, &shown, |ui| options(ui, edits, parameter));
    if with_help(response, parameter).double_clicked() {
        edits.reset(parameter);
    }
}

/// A parameter's options, as entries of a menu.
pub fn options(ui: &mut Ui, edits: &Edits, parameter: &Parameter) {
    for value in parameter.options() {
        if ui.selectable_label(parameter.value() == value, parameter.text_of(value)).clicked() {
            edits.set(parameter, value);
        }
    }
}
