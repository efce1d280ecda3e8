//! The EQ's panel: a chip for each band, and the chosen band's controls.

use egui::{Id, Rect, Ui, vec2};
use fustft::{BandControl, Control, EqBandIndex};

use super::layout::{self, Buttons, ROW_PITCH};
use crate::editor::edits::Controls;
use crate::editor::selection::Selection;
use crate::editor::{theme, widgets};

pub fn show(ui: &mut Ui, controls: Controls, selection: &mut Selection, body: Rect) {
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
    let mut buttons =
        Buttons::new(body.with_min_x(body.left() + columns as f32 * ROW_PITCH + 16.0), 3);
    buttons.show(ui, controls, &members, theme::EQ);
    show_listen(ui, controls, chosen, is_on(chosen), buttons.next_place());
    let is_heard = is_on(chosen) && settings.is_on(Control::EqEnabled);
    let colour = if is_heard { theme::EQ } else { theme::TEXT_FAINT };
    layout::show_knobs(ui, controls, &members, buttons.rest(), colour);
}

fn show_listen(ui: &Ui, controls: Controls, band: EqBandIndex, is_band_on: bool, place: Rect) {
    let listen = controls.params.control(Control::EqListen);
    let id = Id::unique(&listen.id);
    if !is_band_on && !listen.is_on() {
        widgets::idle_button(ui, id, place, &listen.label).on_hover_text("This band is off.");
        return;
    }
    let button =
        widgets::button(ui, id, place, &listen.label, listen.is_on().then_some(theme::WARNING));
    if button.on_hover_text(&listen.help).clicked() {
        controls.edits.set(listen, if listen.is_on() { 0.0 } else { (band.get() + 1) as f32 });
    }
}
