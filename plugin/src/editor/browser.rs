//! Picks a file inside the editor's own window.
//!
//! A system dialog would block the host's interface or outlive the plugin on a thread of its own,
//! and many Linux studios have no service to show one.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use egui::{Align, Button, Context, Id, Key, Layout, Modal, RichText, ScrollArea, TextEdit, Ui};

use super::theme;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Open,
    Save,
}

pub enum Outcome {
    Browsing,
    Cancelled,
    Chosen(PathBuf),
}

struct Entry {
    path: PathBuf,
    name: String,
    is_folder: bool,
}

pub struct Browser {
    title: &'static str,
    extension: &'static str,
    purpose: Purpose,
    folder: PathBuf,
    entries: io::Result<Vec<Entry>>,
    /// A name in the folder, or a whole path.
    typed: String,
    /// The existing file that the user has been warned about.
    replacing: Option<PathBuf>,
}

impl Browser {
    pub fn new(
        title: &'static str,
        extension: &'static str,
        purpose: Purpose,
        folder: Option<PathBuf>,
    ) -> Self {
        let folder = folder.or_else(env::home_dir).unwrap_or_else(|| "/".into());
        let entries = list(&folder, extension);
        Self { title, extension, purpose, folder, entries, typed: String::new(), replacing: None }
    }

    pub fn show(&mut self, context: &Context) -> Outcome {
        let frame = egui::Frame::popup(&context.global_style()).inner_margin(14);
        let modal = Modal::new(Id::unique("browser")).frame(frame).show(context, |ui| {
            ui.set_width(520.0);
            ui.spacing_mut().item_spacing.y = theme::GAP;
            ui.label(RichText::new(self.title).font(theme::TITLE));
            ui.horizontal(|ui| {
                let parent = self.folder.parent().map(Path::to_owned);
                if ui.add_enabled(parent.is_some(), Button::new("Up")).clicked() {
                    parent.into_iter().for_each(|parent| self.enter(parent));
                }
                let folder = RichText::new(self.folder.to_string_lossy()).color(theme::TEXT_DIM);
                ui.add(egui::Label::new(folder).truncate());
            });
            let picked = self.show_entries(ui);
            self.show_footer(ui, picked)
        });
        if modal.should_close() { Outcome::Cancelled } else { modal.inner }
    }

    /// Returns whether a file was double-clicked.
    fn show_entries(&mut self, ui: &mut Ui) -> bool {
        let (mut entered, mut picked) = (None, false);
        let well = egui::Frame::new().fill(theme::WELL).corner_radius(4).inner_margin(4);
        well.show(ui, |ui| {
            let area = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
            area.max_height(250.0).min_scrolled_height(250.0).show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                ui.with_layout(Layout::top_down_justified(Align::Min), |ui| match &self.entries {
                    Err(error) => drop(ui.colored_label(theme::WARNING, error.to_string())),
                    Ok(entries) => entries.iter().for_each(|entry| {
                        let text = match entry.is_folder {
                            true => RichText::new(format!("{}/", entry.name)).color(theme::ACCENT),
                            false => RichText::new(&entry.name),
                        };
                        let response = ui.selectable_label(self.typed == entry.name, text);
                        if entry.is_folder && response.double_clicked() {
                            entered = Some(entry.path.clone());
                        } else if response.clicked() {
                            self.typed.clone_from(&entry.name);
                            picked = response.double_clicked();
                        }
                    }),
                });
            });
        });
        entered.into_iter().for_each(|folder| self.enter(folder));
        picked
    }

    fn show_footer(&mut self, ui: &mut Ui, picked: bool) -> Outcome {
        let hint = format!("A name, or the whole path of a folder or a .{} file", self.extension);
        let field = TextEdit::singleline(&mut self.typed).hint_text(hint).margin(5);
        let field = ui.add(field.desired_width(f32::INFINITY));
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if !field.lost_focus() && ui.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }
        let is_warned = self.replacing == Some(self.typed_path());
        let verb = match self.purpose {
            Purpose::Open => "Open",
            Purpose::Save if is_warned => "Replace",
            Purpose::Save => "Save",
        };
        let row = egui::vec2(ui.available_width(), theme::BUTTON_HEIGHT);
        let buttons = ui.allocate_ui_with_layout(row, Layout::right_to_left(Align::Center), |ui| {
            let (confirmed, cancelled) = (ui.button(verb).clicked(), ui.button("Cancel").clicked());
            if is_warned {
                ui.colored_label(theme::WARNING, "This file exists already.");
            }
            (confirmed, cancelled)
        });
        match buttons.inner {
            (_, true) => Outcome::Cancelled,
            (confirmed, _) if confirmed || entered || picked => self.confirm(),
            _ => Outcome::Browsing,
        }
    }

    fn typed_path(&self) -> PathBuf {
        // File managers copy paths in quotes.
        let typed = Path::new(self.typed.trim().trim_matches('"'));
        let mut path = match (typed.strip_prefix("~"), env::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => self.folder.join(typed),
        };
        if self.purpose == Purpose::Save && !path.is_dir() && !has_extension(&path, self.extension)
        {
            path.add_extension(self.extension);
        }
        path
    }

    fn confirm(&mut self) -> Outcome {
        let path = self.typed_path();
        if path.is_dir() {
            self.enter(path);
        } else if self.purpose == Purpose::Save
            && path.exists()
            && self.replacing != Some(path.clone())
        {
            self.replacing = Some(path);
        } else {
            return Outcome::Chosen(path);
        }
        Outcome::Browsing
    }

    fn enter(&mut self, folder: PathBuf) {
        // A name typed for a new file goes along; the name of the folder itself does not.
        if self.purpose == Purpose::Open || self.typed_path().is_dir() {
            self.typed.clear();
        }
        self.entries = list(&folder, self.extension);
        self.folder = folder;
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// In alphabetical order. A folder that cannot be read has none.
pub fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = list(folder, extension).unwrap_or_default().into_iter();
    entries.filter(|entry| !entry.is_folder).map(|entry| entry.path).collect()
}

/// The visible folders and then the matching files, each in alphabetical order.
fn list(folder: &Path, extension: &str) -> io::Result<Vec<Entry>> {
    let describe = |found: fs::DirEntry| Entry {
        name: found.file_name().to_string_lossy().into(),
        is_folder: found.path().is_dir(),
        path: found.path(),
    };
    let mut entries: Vec<Entry> = fs::read_dir(folder)?.flatten().map(describe).collect();
    entries.retain(|entry| {
        !entry.name.starts_with('.') && (entry.is_folder || has_extension(&entry.path, extension))
    });
    entries.sort_by_cached_key(|entry| (!entry.is_folder, entry.name.to_lowercase()));
    Ok(entries)
}
