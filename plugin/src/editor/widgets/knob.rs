//! A knob with its name above and its value, which can be typed, below.

use std::f32::consts::PI;

use egui::text::{CCursor, CCursorRange};
use egui::{
    Align2, Color32, CursorIcon, Id, Key, Pos2, Rect, Sense, Stroke, TextEdit, Tooltip, Ui, Vec2,
    pos2, vec2,
};

use super::pointer::{fine_drag_delta, id_of, turn_with_wheel};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::params::Parameter;

const RADIUS: f32 = 24.0;
/// The drag that turns a knob from end to end.
const TRAVEL_POINTS: f32 = 220.0;

pub fn knob(ui: &mut Ui, edits: &Edits, parameter: &Parameter, cell: Rect, colour: Color32) {
    let (id, centre) = (id_of(parameter), cell.center() + vec2(0.0, 1.0));
    let area = Rect::from_center_size(centre, Vec2::splat(2.0 * RADIUS + 8.0));
    let response = ui
        .interact(area, id, Sense::CLICK | Sense::DRAG)
        .on_hover_and_drag_cursor(CursorIcon::ResizeVertical);
    // Clear of the value, which is under the knob.
    Tooltip::for_enabled(&response).gap(20.0).show(|ui| {
        ui.set_max_width(ui.spacing().tooltip_width);
        ui.label(&parameter.help);
    });

    let mut position = parameter.position_of(parameter.value());
    if response.dragged() {
        // The host may take a while to pass a change back, so a drag keeps its own position.
        if !response.drag_started() {
            position = ui.data(|data| data.get_temp(id)).unwrap_or(position);
        }
        let travel = -fine_drag_delta(ui, &response).y / TRAVEL_POINTS;
        position = (position + travel).clamp(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(id, position));
        if travel != 0.0 {
            edits.set(parameter, parameter.as_shown(parameter.value_at(position)));
        }
    } else if response.double_clicked() {
        edits.reset(parameter);
    } else if response.hovered() {
        turn_with_wheel(ui, edits, parameter);
    }

    let is_hot = response.hovered() || response.dragged();
    paint_dial(ui, centre, [parameter.rest_position(), position], colour, is_hot);
    let name_at = pos2(centre.x, centre.y - RADIUS - 15.0);
    ui.painter().text(
        name_at,
        Align2::CENTER_CENTER,
        &parameter.label,
        theme::BODY,
        theme::TEXT_DIM,
    );
    let field = Rect::from_center_size(centre + vec2(0.0, RADIUS + 11.0), vec2(72.0, 20.0));
    value_field(ui, edits, parameter, field);
}

fn paint_dial(ui: &Ui, centre: Pos2, [rest, position]: [f32; 2], colour: Color32, is_hot: bool) {
    let point = |at: f32, radius: f32| centre + radius * Vec2::angled(PI * (0.75 + 1.5 * at));
    let arc = |from: f32, to: f32| {
        (0..=40).map(|step| point(from + (to - from) * step as f32 / 40.0, RADIUS)).collect()
    };
    let painter = ui.painter();
    painter.line(arc(0.0, 1.0), Stroke::new(3.5, theme::WELL));
    if (position - rest).abs() > 0.002 {
        painter.line(arc(rest, position), Stroke::new(3.5, colour));
    }
    painter.circle_filled(centre + vec2(0.0, 1.5), RADIUS - 6.0, Color32::from_black_alpha(80));
    let fill = if is_hot { theme::HOVERED } else { theme::RAISED };
    painter.circle(centre, RADIUS - 7.0, fill, Stroke::new(1.0, theme::HOVERED));
    let pointer = [point(position, 6.0), point(position, RADIUS - 8.0)];
    painter.line_segment(pointer, Stroke::new(2.0, theme::TEXT));
}

fn value_field(ui: &mut Ui, edits: &Edits, parameter: &Parameter, rect: Rect) {
    let id = id_of(parameter).with("typing");
    let shown = parameter.text_of(parameter.value());
    if let Some(mut typed) = ui.data_mut(|data| data.remove_temp::<String>(id)) {
        let editor = TextEdit::singleline(&mut typed).id(id).align(Align2::CENTER_CENTER);
        if ui.place(rect, editor).has_focus() {
            ui.data_mut(|data| data.insert_temp(id, typed));
        } else if typed != shown
            && !ui.input(|input| input.key_pressed(Key::Escape))
            && let Some(value) = parameter.parse(&typed)
        {
            edits.set(parameter, value);
        }
        return;
    }
    let response = ui.interact(rect, id.with("label"), Sense::CLICK);
    if response.hovered() {
        ui.painter().rect_filled(rect, 4, theme::WELL);
    }
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, &shown, theme::BODY, theme::TEXT);
    if response.on_hover_cursor(CursorIcon::Text).on_hover_text("Click to type a value").clicked() {
        start_typing(ui, id, shown);
    }
}

/// Opens the field with its text selected, so that typing replaces it.
fn start_typing(ui: &Ui, id: Id, text: String) {
    let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
    state.cursor.set_char_range(Some(all));
    state.store(ui.ctx(), id);
    ui.data_mut(|data| data.insert_temp(id, text));
    ui.memory_mut(|memory| memory.request_focus(id));
}
