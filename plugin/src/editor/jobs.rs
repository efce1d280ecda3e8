//! The main jobs in one click each, offered for as long as the plugin does nothing.

use egui::{Align2, Id, Rect, Ui, vec2};
use fustft::FactoryPreset;

use super::edits::Controls;
use super::{presets, theme, widgets};

/// What the offer takes from the top of the picture, where there is no gain reduction to show yet.
pub const HEIGHT: f32 = 54.0;
const CAPTION_WIDTH: f32 = 84.0;
const JOBS: [(&str, FactoryPreset); 4] = [
    ("Clean a voice", FactoryPreset::Voice),
    ("Finish a podcast", FactoryPreset::Podcast),
    ("Remove steady noise", FactoryPreset::Music),
    ("Tame a mix", FactoryPreset::EvenMix),
];

/// Whether every effect's controls are as in a new instance.
pub fn are_offered(Controls { params, .. }: Controls) -> bool {
    params.effects().all(|(_, parameter)| parameter.value() == parameter.default)
}

pub fn show(ui: &Ui, controls: Controls, picture: Rect) {
    let corner = picture.min + vec2(38.0, 30.0);
    let card = Rect::from_min_size(corner, vec2(picture.width() - 76.0, HEIGHT));
    ui.painter().rect_filled(card, theme::ROUNDING, theme::PANEL);
    let (caption, row) =
        card.shrink(theme::GAP).split_left_right_at_x(card.left() + theme::GAP + CAPTION_WIDTH);
    let at = caption.left_center() + vec2(4.0, 0.0);
    ui.painter().text(at, Align2::LEFT_CENTER, "Start with", theme::TITLE, theme::TEXT);
    let pitch = (row.width() + theme::GAP) / JOBS.len() as f32;
    for (index, (name, preset)) in JOBS.into_iter().enumerate() {
        let corner = row.min + vec2(pitch * index as f32, 0.0);
        let rect = Rect::from_min_size(corner, vec2(pitch - theme::GAP, row.height()));
        let button = widgets::button(ui, Id::unique(name), rect, name, Some(theme::ACCENT));
        if button.on_hover_text(preset.description()).clicked() {
            presets::choose_factory(controls, preset);
        }
    }
}
