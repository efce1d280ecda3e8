//! The preset's name, and the menu of built-in presets and the user's own.

use std::path::PathBuf;

use egui::{Id, Rect, RichText, ScrollArea, Ui};
use fustft::FactoryPreset;

use super::edits::Controls;
use super::files::{self, Files, Task};
use super::{theme, widgets};
use crate::history::Origin;
use crate::params::{Values, choice_text};

const ARROW_WIDTH: f32 = 22.0;
const HELP: &str =
    "Presets, which the command line can use too. A star marks one that has been changed.";

enum Entry {
    Factory(FactoryPreset),
    Own(PathBuf),
}

impl Entry {
    fn all(own: &[PathBuf]) -> Vec<Self> {
        let factory = FactoryPreset::ALL.iter().copied().map(Self::Factory);
        factory.chain(own.iter().cloned().map(Self::Own)).collect()
    }

    fn name(&self) -> String {
        match self {
            Self::Factory(preset) => factory_name(*preset),
            Self::Own(path) => files::preset_name(path),
        }
    }

    fn choose(&self, controls: Controls) {
        match self {
            Self::Factory(preset) => choose_factory(controls, *preset),
            Self::Own(path) => files::carry_out(Task::OpenPreset, path, controls),
        }
    }
}

pub fn choose_factory(controls: Controls, preset: FactoryPreset) {
    controls.shared.session().notice = None;
    files::apply_preset(controls, factory_name(preset), preset.preset());
}

fn factory_name(preset: FactoryPreset) -> String {
    choice_text(&preset.to_string()).replace("De ess", "De-ess")
}

pub fn show(ui: &Ui, controls: Controls, files: &mut Files, rect: Rect) {
    let Controls { shared, params, .. } = controls;
    let origin =
        shared.session().origin.clone().unwrap_or_else(|| {
            Origin::new(factory_name(FactoryPreset::Flat), params, &Values::new())
        });
    let shown = format!("{}{}", origin.name, if origin.is_changed(params) { " *" } else { "" });

    let (previous, rest) = rect.split_left_right_at_x(rect.left() + ARROW_WIDTH);
    let (middle, next) = rest.split_left_right_at_x(rest.right() - ARROW_WIDTH);
    for (rect, arrow, help, places) in
        [(previous, "‹", "The previous preset", -1), (next, "›", "The next preset", 1)]
    {
        if widgets::button(ui, Id::unique(help), rect, arrow, None).on_hover_text(help).clicked() {
            files.list_own_presets();
            let entries = Entry::all(files.own_presets());
            let place = entries.iter().rposition(|entry| entry.name() == origin.name).unwrap_or(0);
            entries[(place + entries.len()).saturating_add_signed(places) % entries.len()]
                .choose(controls);
        }
    }
    let middle = middle.shrink2(egui::vec2(2.0, 0.0));
    let button = widgets::menu(ui, Id::unique("presets"), middle, &shown, |ui| {
        show_menu(ui, controls, files, &origin.name);
    });
    if button.on_hover_text(HELP).clicked() {
        files.list_own_presets();
    }
}

fn show_menu(ui: &mut Ui, controls: Controls, files: &mut Files, chosen: &str) {
    for (text, task) in [("Open…", Task::OpenPreset), ("Save as…", Task::SavePreset)] {
        if ui.button(text).clicked() {
            files.browse(task, controls);
        }
    }
    ui.separator();
    let height = ui.content_rect().height() - 140.0;
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for (place, entry) in Entry::all(files.own_presets()).iter().enumerate() {
            if place == FactoryPreset::ALL.len() {
                ui.separator();
                ui.label(RichText::new("Your presets").font(theme::SMALL).color(theme::TEXT_FAINT));
            }
            let help = match entry {
                Entry::Factory(preset) => preset.description().into(),
                Entry::Own(path) => path.display().to_string(),
            };
            let label = ui.selectable_label(entry.name() == chosen, entry.name());
            if label.on_hover_text(help).clicked() {
                entry.choose(controls);
            }
        }
    });
}
