//! The controls, each drawn in a rectangle that its caller chooses.

mod buttons;
mod knob;

pub use buttons::{button, dropdown, menu, power, segments, toggle};
pub use knob::knob;

use egui::{Event, Id, MouseWheelUnit, Response, Ui, Vec2};

use crate::params::Parameter;

fn id_of(parameter: &Parameter) -> Id {
    Id::unique(&parameter.id)
}

fn with_help(response: Response, parameter: &Parameter) -> Response {
    response.on_hover_text(&parameter.help)
}

/// How far the pointer dragged in this frame. Shift slows it down for fine changes.
pub fn fine_drag_delta(ui: &Ui, response: &Response) -> Vec2 {
    response.drag_delta() * if ui.input(|input| input.modifiers.shift) { 0.15 } else { 1.0 }
}

/// Turns a parameter by the notches that the mouse wheel moved in this frame.
pub fn turn_with_wheel(ui: &Ui, edits: &super::Edits, parameter: &Parameter) {
    const POINTS_PER_NOTCH: f32 = 40.0;
    let notches = |event: &Event| match *event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => delta.y / POINTS_PER_NOTCH,
        Event::MouseWheel { delta, .. } => delta.y,
        _ => 0.0,
    };
    let travel = ui.input(|input| {
        let step = if input.modifiers.shift { 0.004 } else { 0.025 };
        step * input.events.iter().map(notches).sum::<f32>()
    });
    if travel != 0.0 {
        edits.set(parameter, parameter.value_at(parameter.position_of(parameter.value()) + travel));
    }
}
