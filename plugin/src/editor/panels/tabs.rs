//! The row of tabs, the panel that they choose, and the output beside them.

use egui::{Align2, Color32, CornerRadius, Id, Rect, Sense, Ui, vec2};
use fustft::Group;

use super::layout::{self, Buttons};
use super::{advanced, denoise, eq};
use crate::editor::edits::Controls;
use crate::editor::files::Files;
use crate::editor::learning::Learning;
use crate::editor::selection::{Selection, Tab};
use crate::editor::{theme, widgets};

pub const HEIGHT: f32 = 168.0;
const TAB_HEIGHT: f32 = 38.0;
const OUTPUT_WIDTH: f32 = 164.0;

pub fn show(
    ui: &mut Ui,
    controls: Controls,
    selection: &mut Selection,
    files: &mut Files,
    learning: &mut Learning,
    rect: Rect,
) {
    let (effects, output) = rect.split_left_right_at_x(rect.right() - OUTPUT_WIDTH);
    let effects = effects.with_max_x(effects.right() - theme::GAP);
    let (tabs, body) = effects.split_top_bottom_at_y(rect.top() + TAB_HEIGHT);
    let corners = CornerRadius { nw: 0, ne: 0, ..CornerRadius::same(theme::ROUNDING) };
    ui.painter().rect_filled(body, corners, theme::PANEL);
    show_tabs(ui, controls, selection, tabs);

    let body = body.shrink2(vec2(12.0, 0.0));
    match selection.tab {
        Tab::Effect(Group::Denoise) => denoise::show(ui, controls, files, learning, body),
        Tab::Effect(Group::Eq) => eq::show(ui, controls, selection, body),
        Tab::Effect(group) => show_effect(ui, controls, group, body),
        Tab::Advanced => advanced::show(ui, controls, body),
    }
    show_output(ui, controls, output);
}

fn show_tabs(
    ui: &Ui,
    Controls { params, edits, .. }: Controls,
    selection: &mut Selection,
    row: Rect,
) {
    let effects = Group::ALL.iter().copied().filter(|&group| group != Group::Output);
    let tabs: Vec<Tab> = effects.map(Tab::Effect).chain([Tab::Advanced]).collect();
    let pitch = (row.width() + 3.0) / tabs.len() as f32;
    let top_corners = CornerRadius { sw: 0, se: 0, ..CornerRadius::same(theme::ROUNDING) };
    for (index, &tab) in tabs.iter().enumerate() {
        let corner = row.min + vec2(pitch * index as f32, 0.0);
        let rect = Rect::from_min_size(corner, vec2(pitch - 3.0, row.height()));
        let response = ui.interact(rect, Id::unique(("tab", index)), Sense::CLICK);
        let is_chosen = selection.tab == tab;
        if is_chosen {
            ui.painter().rect_filled(
                rect.with_max_y(rect.bottom() + 1.0),
                top_corners,
                theme::PANEL,
            );
            let mark = rect.shrink2(vec2(6.0, 0.0)).with_max_y(rect.top() + 2.0);
            ui.painter().rect_filled(mark, 1, colour_of(tab));
        } else {
            let fill = theme::PANEL.gamma_multiply(if response.hovered() { 0.9 } else { 0.45 });
            ui.painter().rect_filled(rect.with_max_y(rect.bottom() - 3.0), top_corners, fill);
        }

        let ink = if is_chosen { theme::TEXT } else { theme::TEXT_DIM };
        let (name, switch) = match tab {
            Tab::Effect(group) => (group.name(), group.switch().map(|on| params.control(on))),
            Tab::Advanced => ("Advanced", None),
        };
        let mut is_clicked = response.clicked();
        if let Some(switch) = switch {
            let (power, label) = rect.split_left_right_at_x(rect.left() + 32.0);
            is_clicked |= widgets::power(ui, edits, switch, power, colour_of(tab)).clicked();
            ui.painter().text(label.left_center(), Align2::LEFT_CENTER, name, theme::BODY, ink);
        } else {
            ui.painter().text(rect.center(), Align2::CENTER_CENTER, name, theme::BODY, ink);
        }
        if is_clicked {
            selection.tab = tab;
        }
    }
}

fn colour_of(tab: Tab) -> Color32 {
    match tab {
        Tab::Effect(group) => theme::colour_of(group),
        Tab::Advanced => theme::ACCENT,
    }
}

fn show_effect(ui: &mut Ui, controls: Controls, group: Group, body: Rect) {
    let members = layout::members(controls.params, group, |_| true);
    let mut buttons = Buttons::new(body, members.iter().filter(|p| !layout::is_knob(p)).count());
    buttons.show(ui, controls, &members, theme::colour_of(group));
    let colour = layout::knob_colour(controls.params, group);
    let rest = layout::show_knobs(ui, controls, &members, buttons.rest(), colour);
    group.switch().into_iter().for_each(|switch| layout::paint_blurb(ui, switch.info().help, rest));
}

/// The output's switches are in the header.
fn show_output(ui: &mut Ui, controls: Controls, rect: Rect) {
    ui.painter().rect_filled(rect, theme::ROUNDING, theme::PANEL);
    let (title, body) = rect.split_top_bottom_at_y(rect.top() + TAB_HEIGHT);
    let name = Group::Output.name();
    ui.painter().text(title.center(), Align2::CENTER_CENTER, name, theme::BODY, theme::TEXT);
    let members = layout::members(controls.params, Group::Output, |_| true);
    layout::show_knobs(ui, controls, &members, body.shrink2(vec2(6.0, 0.0)), theme::ACCENT);
}
