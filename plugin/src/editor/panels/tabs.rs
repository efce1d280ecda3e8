//! The row of tabs, the panel that they choose, and the output beside them.

use egui::{Align2, Color32, CornerRadius, Id, Rect, Sense, Ui, vec2};
use fustft::Group;

use super::layout::{self, Buttons};
use super::repair::{self, REPAIRS};
use super::{advanced, denoise, eq, level, voices};
use crate::editor::edits::Controls;
use crate::editor::files::Files;
use crate::editor::learning::Learning;
use crate::editor::selection::{Selection, Tab};
use crate::editor::signs::Signs;
use crate::editor::{theme, widgets};

pub const HEIGHT: f32 = 168.0;
const TAB_HEIGHT: f32 = 38.0;
/// A narrower row gets smaller names, closer to their switches.
const ROOMY_WIDTH: f32 = 870.0;
const TAB_GAP: f32 = 3.0;
const OUTPUT_WIDTH: f32 = 164.0;

pub fn show(
    ui: &mut Ui,
    controls: Controls,
    selection: &mut Selection,
    files: &mut Files,
    learning: &mut Learning,
    signs: &Signs,
    rect: Rect,
) {
    let (effects, output) = rect.split_left_right_at_x(rect.right() - OUTPUT_WIDTH);
    let effects = effects.with_max_x(effects.right() - theme::GAP);
    let (tabs, body) = effects.split_top_bottom_at_y(rect.top() + TAB_HEIGHT);
    let corners = CornerRadius { nw: 0, ne: 0, ..CornerRadius::same(theme::ROUNDING) };
    ui.painter().rect_filled(body, corners, theme::PANEL);
    show_tabs(ui, controls, selection, signs, tabs);

    let body = body.shrink2(vec2(12.0, 0.0));
    match selection.tab {
        Tab::Effect(Group::Denoise) => denoise::show(ui, controls, files, learning, body),
        Tab::Effect(Group::Eq) => eq::show(ui, controls, selection, body),
        Tab::Repair => repair::show(ui, controls, signs, body),
        Tab::Effect(group) => show_effect(ui, controls, group, signs, body),
        Tab::Advanced => advanced::show(ui, controls, body),
    }
    show_output(ui, controls, output);
}

fn show_tabs(ui: &Ui, controls: Controls, selection: &mut Selection, signs: &Signs, row: Rect) {
    let effects =
        Group::ALL.iter().filter(|group| **group != Group::Output && !REPAIRS.contains(group));
    let tabs =
        [Tab::Repair].into_iter().chain(effects.copied().map(Tab::Effect)).chain([Tab::Advanced]);
    let (font, power_width) =
        if row.width() < ROOMY_WIDTH { (theme::SMALL, 24.0) } else { (theme::BODY, 29.0) };
    let with_width = |tab| {
        let name = ui.painter().layout_no_wrap(name_of(tab).into(), font.clone(), theme::TEXT);
        (tab, name.size().x + if tab == Tab::Advanced { 4.0 } else { power_width })
    };
    let tabs: Vec<(Tab, f32)> = tabs.map(with_width).collect();
    let needed: f32 = tabs.iter().map(|(_, width)| width).sum();
    let spare = (row.width() + TAB_GAP - needed) / tabs.len() as f32;
    let top_corners = CornerRadius { sw: 0, se: 0, ..CornerRadius::same(theme::ROUNDING) };
    let mut left = row.left();
    for (index, (tab, width)) in tabs.into_iter().enumerate() {
        let rect =
            row.with_min_x(left.round()).with_max_x((left + width + spare).round() - TAB_GAP);
        left += width + spare;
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
        let (power, label) = rect.split_left_right_at_x(rect.left() + power_width);
        let (at, align) = match tab {
            Tab::Advanced => (rect.center(), Align2::CENTER_CENTER),
            _ => (label.left_center(), Align2::LEFT_CENTER),
        };
        ui.painter().text(at, align, name_of(tab), font.clone(), ink);
        if show_power(ui, controls, tab, signs, power) || response.clicked() {
            selection.tab = tab;
        }
    }
}

/// Says whether a switch was clicked. The repairs have theirs in the panel, and a lamp each on the tab.
fn show_power(ui: &Ui, controls: Controls, tab: Tab, signs: &Signs, rect: Rect) -> bool {
    let switch_of = |group: Group| group.switch().map(|switch| controls.params.control(switch));
    if tab == Tab::Repair {
        for (group, [x, y]) in REPAIRS.into_iter().zip([[-1., -1.], [1., -1.], [-1., 1.], [1., 1.]])
        {
            let fill = match switch_of(group).is_some_and(|switch| switch.is_on()) {
                true if signs.of(controls, group).is_working() => theme::TEXT,
                true => theme::REPAIR,
                false => theme::HOVERED,
            };
            ui.painter().circle_filled(rect.center() + 4.5 * vec2(x, y), 3.5, fill);
        }
    }
    let Tab::Effect(group) = tab else { return false };
    let Some(switch) = switch_of(group) else { return false };
    let was_on = switch.is_on();
    let is_clicked = widgets::power(ui, controls.edits, switch, rect, colour_of(tab)).clicked();
    if is_clicked && !was_on && group == Group::Denoise {
        denoise::choose_first_method(controls);
    }
    is_clicked
}

fn name_of(tab: Tab) -> &'static str {
    match tab {
        Tab::Repair => "Repair",
        Tab::Effect(group) => group.name(),
        Tab::Advanced => "Advanced",
    }
}

fn colour_of(tab: Tab) -> Color32 {
    match tab {
        Tab::Effect(group) => theme::colour_of(group),
        Tab::Repair => theme::REPAIR,
        Tab::Advanced => theme::ACCENT,
    }
}

fn show_effect(ui: &mut Ui, controls: Controls, group: Group, signs: &Signs, body: Rect) {
    let members = layout::members(controls.params, group, |_| true);
    let mut buttons = Buttons::new(body, members.iter().filter(|p| !layout::is_knob(p)).count());
    buttons.show(ui, controls, &members, theme::colour_of(group));
    let colour = layout::knob_colour(controls.params, group);
    let rest = layout::show_knobs(ui, controls, &members, buttons.rest(), colour);
    match group {
        Group::Level => return level::paint_gain(ui, controls, signs, rest),
        Group::AutoEq => return voices::paint_curve(ui, signs, rest),
        Group::Debleed => return voices::paint_microphones(ui, controls, signs, rest),
        Group::Dereverb => {
            signs.of(controls, group).paint(ui, rest.left_center() + vec2(28.0, 0.0), group)
        }
        _ => {}
    }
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
