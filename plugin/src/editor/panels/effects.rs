//! A tab for each effect, in the order of the signal, over the chosen effect's controls.

use egui::{Align2, Color32, CornerRadius, Id, Rect, Sense, Ui, pos2, vec2};
use fustft::{BandControl, Control, EqBandIndex, Group};

use super::{Controls, Files, Selection, theme, transform_panel, widgets};
use crate::params::{Domain, Parameter};

pub const HEIGHT: f32 = 168.0;
const TAB_HEIGHT: f32 = 38.0;
const OUTPUT_WIDTH: f32 = 164.0;
const COLUMN_WIDTH: f32 = 106.0;
const WIDEST_KNOB: f32 = 104.0;
const ROW_PITCH: f32 = theme::BUTTON_HEIGHT + 6.0;
const NO_SIDECHAIN_HELP: &str = "For a sidechain, use the CLAP or the VST3 named FUSTFT Sidechain.";

#[derive(Clone, Copy, PartialEq)]
pub enum Tab {
    Effect(Group),
    Advanced,
}

impl Default for Tab {
    fn default() -> Self {
        Self::Effect(Group::Denoise)
    }
}

pub fn show(
    ui: &mut Ui,
    controls: Controls,
    selection: &mut Selection,
    files: &mut Files,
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
        Tab::Effect(Group::Eq) => show_eq(ui, controls, selection, body),
        Tab::Effect(group) => show_effect(ui, controls, group, files, body),
        Tab::Advanced => transform_panel::show(ui, controls, body),
    }
    show_output(ui, controls, output);
}

fn show_tabs(ui: &Ui, Controls { params, edits }: Controls, selection: &mut Selection, row: Rect) {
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
        Tab::Effect(Group::Eq) => theme::EQ,
        Tab::Effect(Group::Denoise) => theme::NOISE,
        _ => theme::ACCENT,
    }
}

fn show_effect(ui: &mut Ui, controls: Controls, group: Group, files: &mut Files, body: Rect) {
    let Controls { params, edits } = controls;
    let switch = group.switch();
    let is_on = switch.is_none_or(|switch| params.control(switch).is_on());
    // A switch that is played, like the freeze's hold, gets a large button beside the tab's small one.
    let belongs = |control: Control| {
        control.info().group == group && (Some(control) != switch || control.is_momentary())
    };
    let members: Vec<_> = params.effects().filter(|(c, _)| belongs(*c)).map(|(_, p)| p).collect();
    let colour = colour_of(Tab::Effect(group));
    let was_learning = params.control(Control::DenoiseLearn).is_on();
    let extra_rows = usize::from(group == Group::Denoise);
    let (free_row, rest) = show_buttons(ui, controls, &members, extra_rows, body, colour);
    let rest =
        show_knobs(ui, controls, &members, rest, if is_on { colour } else { theme::TEXT_FAINT });
    switch.into_iter().for_each(|switch| paint_blurb(ui, switch.info().help, rest));

    if group == Group::Denoise {
        let text = match (was_learning, params.session().profile().is_some()) {
            (true, _) => "Listening…",
            (false, true) => "Has profile",
            (false, false) => "No profile",
        };
        widgets::menu(ui, Id::unique("profile"), free_row, text, |ui| files.profile_menu(ui, controls))
            .on_hover_text("The learned noise, which is saved with the song. Without one, the noise is followed as it changes.");
        // Whoever finishes learning wants to hear the result.
        if was_learning && edits.is_editing(params.control(Control::DenoiseLearn)) {
            edits.switch(params.control(Control::DenoiseUseProfile), true);
            edits.switch(params.control(Control::DenoiseEnabled), true);
        }
    }
}

/// Stacks the switches and choices at the left, three to a column.
/// Returns the first of the `extra_rows` after them, and the room that is left for knobs.
fn show_buttons(
    ui: &Ui,
    Controls { params, edits }: Controls,
    members: &[&Parameter],
    extra_rows: usize,
    body: Rect,
    colour: Color32,
) -> (Rect, Rect) {
    let buttons: Vec<_> = members.iter().filter(|parameter| !is_knob(parameter)).collect();
    let count = buttons.len() + extra_rows;
    let lacks_sidechain = params.session().config.is_some_and(|c| c.sidechain_channels() == 0);
    let slot = |index: usize| {
        let x = body.left() + (index / 3) as f32 * (COLUMN_WIDTH + theme::GAP) + COLUMN_WIDTH / 2.0;
        let y =
            body.center().y + ((index % 3) as f32 - (count.min(3) as f32 - 1.0) / 2.0) * ROW_PITCH;
        Rect::from_center_size(pos2(x, y), vec2(COLUMN_WIDTH, theme::BUTTON_HEIGHT))
    };
    for (index, parameter) in buttons.iter().enumerate() {
        if lacks_sidechain && parameter.id.ends_with(".sidechain") {
            let (id, at) = (Id::unique(&parameter.id), slot(index).center());
            ui.painter().text(
                at,
                Align2::CENTER_CENTER,
                "No sidechain",
                theme::BODY,
                theme::TEXT_FAINT,
            );
            ui.interact(slot(index), id, Sense::hover()).on_hover_text(NO_SIDECHAIN_HELP);
        } else if matches!(parameter.domain, Domain::Switch) {
            widgets::toggle(ui, edits, parameter, slot(index), colour);
        } else {
            widgets::dropdown(
                ui,
                edits,
                parameter,
                slot(index),
                &parameter.text_of(parameter.value()),
            );
        }
    }
    let used = count.div_ceil(3) as f32 * (COLUMN_WIDTH + theme::GAP);
    (slot(buttons.len()), body.with_min_x(body.left() + used))
}

fn is_knob(parameter: &Parameter) -> bool {
    matches!(parameter.domain, Domain::Number { .. })
}

/// Returns the room that is left.
fn show_knobs(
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
fn paint_blurb(ui: &Ui, text: &str, room: Rect) {
    let width = (room.width() - 32.0).min(260.0);
    if width >= 150.0 {
        let galley = ui.painter().layout(text.into(), theme::BODY, theme::TEXT_FAINT, width);
        let corner = room.right_center() - vec2(galley.size().x + 8.0, galley.size().y / 2.0);
        ui.painter().galley(corner, galley, theme::TEXT_FAINT);
    }
}

fn show_eq(ui: &mut Ui, controls: Controls, selection: &mut Selection, body: Rect) {
    const CHIP: f32 = theme::BUTTON_HEIGHT;
    let params = controls.params;
    let settings = params.settings();
    let is_on = |band| settings.is_on(Control::Eq(band, BandControl::Enabled));
    let Some(chosen) = selection.band.or(EqBandIndex::new(0)) else { return };
    let columns = EqBandIndex::all().len().div_ceil(3);
    for band in EqBandIndex::all() {
        let (column, row) = ((band.get() % columns) as f32, (band.get() / columns) as f32);
        let centre =
            body.left_center() + vec2(CHIP / 2.0 + column * ROW_PITCH, (row - 1.0) * ROW_PITCH);
        let chip = Rect::from_center_size(centre, vec2(CHIP, CHIP));
        let (id, number) = (Id::unique(("band", band.get())), (band.get() + 1).to_string());
        let response = widgets::button(ui, id, chip, &number, is_on(band).then_some(theme::EQ));
        if response
            .on_hover_text("Shows this band. To add one, double-click the picture.")
            .clicked()
        {
            selection.band = Some(band);
        }
        if band == chosen {
            ui.painter().rect_stroke(chip, 4, (1.5, theme::TEXT), egui::StrokeKind::Outside);
        }
    }

    let used = BandControl::ALL.iter().filter(|&&part| settings.eq_shape(chosen).uses(part));
    let members: Vec<_> = used.map(|&part| params.control(Control::Eq(chosen, part))).collect();
    let room = body.with_min_x(body.left() + columns as f32 * ROW_PITCH + 16.0);
    let (_, rest) = show_buttons(ui, controls, &members, 0, room, theme::EQ);
    let is_heard = is_on(chosen) && settings.is_on(Control::EqEnabled);
    show_knobs(ui, controls, &members, rest, if is_heard { theme::EQ } else { theme::TEXT_FAINT });
}

/// The output's switches are in the header.
fn show_output(ui: &mut Ui, controls: Controls, rect: Rect) {
    ui.painter().rect_filled(rect, theme::ROUNDING, theme::PANEL);
    let (title, body) = rect.split_top_bottom_at_y(rect.top() + TAB_HEIGHT);
    let name = Group::Output.name();
    ui.painter().text(title.center(), Align2::CENTER_CENTER, name, theme::BODY, theme::TEXT);
    let members =
        controls.params.effects().filter(|(control, _)| control.info().group == Group::Output);
    let members: Vec<_> = members.map(|(_, parameter)| parameter).collect();
    show_knobs(ui, controls, &members, body.shrink2(vec2(6.0, 0.0)), theme::ACCENT);
}
