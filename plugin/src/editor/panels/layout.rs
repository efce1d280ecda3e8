//! How a panel is filled: buttons in columns at the left, then a row of knobs.

use egui::{Color32, Id, Rect, Ui, pos2, vec2};
use fustft::{Control, Group};

use crate::editor::edits::Controls;
use crate::editor::{theme, widgets};
use crate::params::{Domain, Parameter, PluginParams};

pub const ROW_PITCH: f32 = theme::BUTTON_HEIGHT + 6.0;
const ROWS: usize = 3;
const COLUMN_WIDTH: f32 = 110.0;
const WIDEST_KNOB: f32 = 104.0;

/// The group's parameters that pass a test, less the power switch on its tab. A switch that is
/// played, like the freeze's hold, gets a large button too.
pub fn members(
    params: &PluginParams,
    group: Group,
    test: impl Fn(Control) -> bool,
) -> Vec<&Parameter> {
    let belongs = |control: Control| {
        control.info().group == group && (Some(control) != group.switch() || control.is_momentary())
    };
    params.effects().filter(|&(c, _)| belongs(c) && test(c)).map(|(_, p)| p).collect()
}

pub fn knob_colour(params: &PluginParams, group: Group) -> Color32 {
    let is_on = group.switch().is_none_or(|switch| params.control(switch).is_on());
    if is_on { theme::colour_of(group) } else { theme::TEXT_FAINT }
}

/// Hands out the places for a known number of buttons, column by column.
pub struct Buttons {
    room: Rect,
    count: usize,
    taken: usize,
}

impl Buttons {
    pub fn new(room: Rect, count: usize) -> Self {
        Self { room, count, taken: 0 }
    }

    pub fn next_place(&mut self) -> Rect {
        let (column, row) = ((self.taken / ROWS) as f32, (self.taken % ROWS) as f32);
        self.taken += 1;
        let x = self.room.left() + column * (COLUMN_WIDTH + theme::GAP) + COLUMN_WIDTH / 2.0;
        let y =
            self.room.center().y + (row - (self.count.min(ROWS) as f32 - 1.0) / 2.0) * ROW_PITCH;
        Rect::from_center_size(pos2(x, y), vec2(COLUMN_WIDTH, theme::BUTTON_HEIGHT))
    }

    /// Shows the switches and choices among the parameters.
    pub fn show(&mut self, ui: &Ui, controls: Controls, members: &[&Parameter], colour: Color32) {
        let Controls { shared, edits, .. } = controls;
        let lacks_sidechain = shared.config().is_some_and(|c| c.sidechain_channels() == 0);
        for parameter in members.iter().filter(|parameter| !is_knob(parameter)) {
            let place = self.next_place();
            if lacks_sidechain && parameter.id.ends_with(".sidechain") {
                widgets::idle_button(ui, Id::unique(&parameter.id), place, "No sidechain");
            } else if matches!(parameter.domain, Domain::Switch) {
                widgets::toggle(ui, edits, parameter, place, colour);
            } else {
                widgets::dropdown(ui, edits, parameter, place);
            }
        }
    }

    /// The room that is left for knobs.
    pub fn rest(&self) -> Rect {
        let used = self.taken.div_ceil(ROWS) as f32 * (COLUMN_WIDTH + theme::GAP);
        self.room.with_min_x(self.room.left() + used)
    }
}

pub fn is_knob(parameter: &Parameter) -> bool {
    matches!(parameter.domain, Domain::Number { .. })
}

/// Returns the room that is left.
pub fn show_knobs(
    ui: &mut Ui,
    controls: Controls,
    members: &[&Parameter],
    room: Rect,
    colour: Color32,
) -> Rect {
    let knobs: Vec<_> = members.iter().filter(|parameter| is_knob(parameter)).collect();
    let width = (room.width() / knobs.len() as f32).min(WIDEST_KNOB);
    for (index, parameter) in knobs.iter().enumerate() {
        let left = room.left() + width * index as f32;
        let cell = Rect::from_x_y_ranges(left..=left + width, room.y_range());
        widgets::knob(ui, controls.edits, parameter, cell, colour);
    }
    room.with_min_x(room.left() + width * knobs.len() as f32)
}

/// Says what an effect does, if there is room beside its knobs.
pub fn paint_blurb(ui: &Ui, text: &str, room: Rect) {
    let width = (room.width() - 32.0).min(260.0);
    if width >= 100.0 {
        let galley = ui.painter().layout(text.into(), theme::BODY, theme::TEXT_FAINT, width);
        let corner = room.right_center() - vec2(galley.size().x + 8.0, galley.size().y / 2.0);
        ui.painter().galley(corner, galley, theme::TEXT_FAINT);
    }
}
