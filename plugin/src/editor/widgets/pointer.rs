//! What all controls share in how they answer the pointer.

use egui::{Event, Id, MouseWheelUnit, Pos2, Response, Ui, Vec2};

use crate::editor::edits::{Edits, ONE_TURN_S};
use crate::params::Parameter;

pub fn id_of(parameter: &Parameter) -> Id {
    Id::unique(&parameter.id)
}

pub fn with_help(response: Response, parameter: &Parameter) -> Response {
    response.on_hover_text(&parameter.help)
}

/// How far the pointer dragged in this frame. Shift slows it down for fine changes.
pub fn fine_drag_delta(ui: &Ui, response: &Response) -> Vec2 {
    response.drag_delta() * if ui.input(|input| input.modifiers.shift) { 0.15 } else { 1.0 }
}

/// How far the mouse wheel moved upwards in this frame.
pub fn wheel_notches(ui: &Ui) -> f32 {
    const POINTS_PER_NOTCH: f32 = 40.0;
    let notches = |event: &Event| match *event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => delta.y / POINTS_PER_NOTCH,
        Event::MouseWheel { delta, .. } => delta.y,
        _ => 0.0,
    };
    ui.input(|input| input.events.iter().map(notches).sum())
}

pub fn turn_with_wheel(ui: &Ui, edits: &Edits, parameter: &Parameter) {
    let step = if ui.input(|input| input.modifiers.shift) { 0.004 } else { 0.025 };
    let travel = step * wheel_notches(ui);
    if travel == 0.0 {
        return;
    }
    // The host may take a while to pass a change back, so a turn keeps its own value.
    let (id, now_s) = (id_of(parameter).with("wheel"), ui.input(|input| input.time));
    let start = match ui.data(|data| data.get_temp::<(f32, f64)>(id)) {
        Some((value, then_s)) if now_s - then_s < ONE_TURN_S => value,
        _ => parameter.value(),
    };
    let value = parameter.value_at(parameter.position_of(start) + travel);
    ui.data_mut(|data| data.insert_temp(id, (value, now_s)));
    edits.set(parameter, value);
}

/// Where a handle that lay at `start` has been dragged to. The host may take a while to pass a
/// change back, so a drag keeps its own position.
pub fn dragged_point(ui: &Ui, response: &Response, start: Pos2) -> Pos2 {
    let point = match ui.data(|data| data.get_temp::<Pos2>(response.id)) {
        Some(point) if !response.drag_started() => point + fine_drag_delta(ui, response),
        _ => start + response.total_drag_delta().unwrap_or_default(),
    };
    ui.data_mut(|data| data.insert_temp(response.id, point));
    point
}
