//! The EQ's curve, with a handle for each band that is on.

use egui::{Align2, CursorIcon, Id, Pos2, Rect, Response, Sense, Shape, Stroke, Ui, Vec2, pos2};
use fustft::{BandControl, Control, EqBandIndex, EqResponse, EqShape, Group, Settings};

use super::axes::Axes;
use super::shading::fill;
use crate::editor::edits::Controls;
use crate::editor::selection::{Selection, Tab};
use crate::editor::{theme, widgets};
use crate::params::Parameter;
use crate::view::ALL_HZ;

const HANDLE_RADIUS: f32 = 9.0;
/// Beside a handle, for each value of a band's channels.
const PART_MARKS: [&str; 5] = ["", "L", "R", "M", "S"];
const HANDLE_HELP: &str =
    "Drag to move, scroll for width or slope, double-click for 0 dB, right-click for more.";

/// One band's parameters.
#[derive(Clone, Copy)]
struct Band<'a> {
    controls: Controls<'a>,
    index: EqBandIndex,
}

pub fn show(
    ui: &Ui,
    controls: Controls,
    selection: &mut Selection,
    axes: Axes,
    background: &Response,
) {
    let settings = controls.params.settings();
    if settings.is_active(Group::Eq) {
        paint_curves(ui, controls, &settings, axes);
    }

    let bands = EqBandIndex::all().map(|index| Band { controls, index });
    let (used, unused): (Vec<_>, Vec<_>) =
        bands.partition(|band| band.part(BandControl::Enabled).is_on());
    for band in used {
        let is_chosen =
            selection.tab == Tab::Effect(Group::Eq) && selection.band == Some(band.index);
        if band.show_handle(ui, axes, &settings, is_chosen) {
            band.choose(selection);
        }
    }
    if let Some(pointer) = background.interact_pointer_pos().filter(|_| background.double_clicked())
    {
        // A band that was set up and then switched off is taken last.
        match unused.into_iter().min_by_key(|band| band.part(BandControl::GainDb).is_on()) {
            Some(band) => {
                band.add_at(axes, pointer);
                band.choose(selection);
            }
            None => controls.shared.session().notice = Some("Every EQ band is in use.".into()),
        }
    }
}

/// One curve for the bands on all channels, and a dashed one for each part that has bands of its own.
fn paint_curves(ui: &Ui, controls: Controls, settings: &Settings, axes: Axes) {
    let (painter, config) = (ui.painter_at(axes.rect), controls.shared.config());
    let part_of = |band| settings.get(Control::Eq(band, BandControl::Channels)) as usize;
    let is_on = |band| settings.is_on(Control::Eq(band, BandControl::Enabled));
    for part in (0..PART_MARKS.len()).rev() {
        if part != 0 && !EqBandIndex::all().any(|band| is_on(band) && part_of(band) == part) {
            continue;
        }
        let mut heard = *settings;
        for band in EqBandIndex::all().filter(|&band| ![0, part].contains(&part_of(band))) {
            heard.switch(Control::Eq(band, BandControl::Enabled), false);
        }
        // What the transform really applies, which in the bass is smoother than what is asked for.
        let applied = config.map(|config| EqResponse::new(&config, &heard));
        let gain_db =
            |hz| applied.as_ref().map_or_else(|| heard.eq_response_db(hz), |a| a.gain_db(hz));
        let curve = axes.trace(axes.columns().map(|x| axes.y_of_gain(gain_db(axes.hz_at(x)))));
        if part == 0 {
            fill(&painter, &curve, axes.y_of_gain(0.0), [theme::EQ.gamma_multiply(0.06); 2]);
            painter.line(curve, Stroke::new(2.0, theme::EQ));
        } else {
            painter.add(Shape::dashed_line(&curve, Stroke::new(1.4, theme::EQ), 4.0, 3.0));
        }
    }
}

impl<'a> Band<'a> {
    fn part(self, part: BandControl) -> &'a Parameter {
        self.controls.params.control(Control::Eq(self.index, part))
    }

    fn choose(self, selection: &mut Selection) {
        *selection = Selection { tab: Tab::Effect(Group::Eq), band: Some(self.index) };
    }

    fn add_at(self, axes: Axes, pointer: Pos2) {
        let Controls { params, edits, .. } = self.controls;
        edits.reset(self.part(BandControl::Shape));
        edits.reset(self.part(BandControl::Channels));
        edits.reset(self.part(BandControl::WidthOctaves));
        self.move_to(axes, pointer, EqShape::Bell);
        edits.switch(self.part(BandControl::Enabled), true);
        edits.switch(params.control(Control::EqEnabled), true);
    }

    fn move_to(self, axes: Axes, point: Pos2, shape: EqShape) {
        let values = [
            (BandControl::FrequencyHz, axes.hz_at(point.x)),
            (BandControl::GainDb, axes.gain_at(point.y)),
        ];
        for (part, value) in values.into_iter().filter(|&(part, _)| shape.uses(part)) {
            self.controls.edits.set(self.part(part), self.part(part).as_shown(value));
        }
    }

    /// Returns whether the handle was touched.
    fn show_handle(self, ui: &Ui, axes: Axes, settings: &Settings, is_chosen: bool) -> bool {
        let (edits, shape) = (self.controls.edits, settings.eq_shape(self.index));
        let (frequency, gain) =
            (self.part(BandControl::FrequencyHz), self.part(BandControl::GainDb));
        let has_gain = shape.uses(BandControl::GainDb);
        let gain_db = if has_gain { gain.value() } else { 0.0 };
        let is_zoomed_past =
            !axes.rect.x_range().contains(axes.x_of(frequency.value().clamp(ALL_HZ[0], ALL_HZ[1])));
        let id = Id::unique(("handle", self.index.get()));
        if is_zoomed_past && axes.view.hz != ALL_HZ && !ui.is_being_dragged(id) {
            return false;
        }
        let centre = axes.rect.clamp(pos2(axes.x_of(frequency.value()), axes.y_of_gain(gain_db)));
        let area = Rect::from_center_size(centre, Vec2::splat(2.0 * HANDLE_RADIUS + 6.0));
        let response = ui.interact(area, id, Sense::CLICK | Sense::DRAG);

        if response.dragged_by(egui::PointerButton::Primary) {
            let point = widgets::dragged_point(ui, &response, centre);
            self.move_to(axes, axes.rect.clamp(point), shape);
        } else if response.double_clicked() {
            edits.reset(gain);
        } else if response.hovered() {
            let breadths = [BandControl::WidthOctaves, BandControl::SlopeDbPerOctave];
            for part in breadths.into_iter().filter(|&part| shape.uses(part)) {
                widgets::turn_with_wheel(ui, edits, self.part(part));
            }
        }
        response.context_menu(|ui| self.menu(ui));

        let painter = ui.painter();
        let colour = if settings.is_on(Control::EqEnabled) { theme::EQ } else { theme::TEXT_FAINT };
        let is_hot = response.hovered() || response.dragged();
        let (fill, ink) =
            if is_chosen || is_hot { (colour, theme::WELL) } else { (theme::WELL, colour) };
        painter.circle(centre, HANDLE_RADIUS, fill, Stroke::new(1.5, colour));
        painter.text(centre, Align2::CENTER_CENTER, self.index.get() + 1, theme::SMALL, ink);
        let mark = PART_MARKS[self.part(BandControl::Channels).value() as usize];
        if !mark.is_empty() {
            let at = centre + Vec2::splat(HANDLE_RADIUS + 1.0);
            painter.circle_filled(at, 7.0, theme::RAISED);
            painter.text(at, Align2::CENTER_CENTER, mark, theme::SMALL, theme::TEXT);
        }
        if is_hot {
            let mut text = frequency.text_of(frequency.value());
            if has_gain {
                text += &format!("   {}", gain.text_of(gain_db));
            }
            let at = axes.rect.shrink2(egui::vec2(40.0, 8.0)).clamp(centre - egui::vec2(0.0, 22.0));
            let galley = painter.layout_no_wrap(text, theme::BODY, theme::TEXT);
            let place = Rect::from_center_size(at, galley.size());
            painter.rect_filled(place.expand2(egui::vec2(5.0, 2.0)), 4, theme::PANEL);
            painter.galley(place.min, galley, theme::TEXT);
        }
        let response = response.on_hover_cursor(CursorIcon::Grab).on_hover_text(HANDLE_HELP);
        response.is_pointer_button_down_on() || response.clicked() || response.secondary_clicked()
    }

    fn menu(self, ui: &mut Ui) {
        let edits = self.controls.edits;
        for choice in [BandControl::Shape, BandControl::Channels].map(|part| self.part(part)) {
            widgets::options(ui, edits, choice);
            ui.separator();
        }
        if ui.button("Remove").clicked() {
            BandControl::ALL.iter().for_each(|&part| edits.reset(self.part(part)));
        }
    }
}
