//! The repairs side by side, in the order of the signal.

use egui::{Align2, Rect, Ui, pos2, vec2};
use fustft::Group;

use super::layout;
use crate::editor::edits::Controls;
use crate::editor::signs::Signs;
use crate::editor::{theme, widgets};

pub const REPAIRS: [Group; 4] = [Group::Declip, Group::Declick, Group::Dehum, Group::Depop];
const KNOB_WIDTH: f32 = 88.0;

pub fn show(ui: &mut Ui, controls: Controls, signs: &Signs, body: Rect) {
    let Controls { params, edits, .. } = controls;
    let knobs = REPAIRS.map(|group| layout::members(params, group, |_| true));
    let all_knobs_width = KNOB_WIDTH * knobs.iter().map(Vec::len).sum::<usize>() as f32;
    let text_width = (body.width() - all_knobs_width) / REPAIRS.len() as f32;
    let mut left = body.left();
    for (group, knobs) in REPAIRS.into_iter().zip(knobs) {
        let Some(switch) = group.switch().map(|switch| params.control(switch)) else { continue };
        if left > body.left() {
            ui.painter().vline(left - 4.0, body.y_range().shrink(14.0), (1.0, theme::RAISED));
        }
        let power = Rect::from_center_size(pos2(left + 16.0, body.top() + 26.0), vec2(32.0, 32.0));
        widgets::power(ui, edits, switch, power, theme::colour_of(group));
        let (painter, name) = (ui.painter(), group.name());
        painter.text(power.right_center(), Align2::LEFT_CENTER, name, theme::TITLE, theme::TEXT);
        signs.of(controls, group).paint(ui, pos2(left + 11.0, body.top() + 56.0), group);
        let help =
            painter.layout(switch.help.clone(), theme::SMALL, theme::TEXT_FAINT, text_width - 20.0);
        painter.galley(pos2(left + 6.0, body.top() + 74.0), help, theme::TEXT_FAINT);

        let knobs_width = KNOB_WIDTH * knobs.len() as f32;
        left += text_width + knobs_width;
        let room = Rect::from_x_y_ranges(left - knobs_width - 8.0..=left - 8.0, body.y_range());
        layout::show_knobs(ui, controls, &knobs, room, layout::knob_colour(params, group));
    }
}
