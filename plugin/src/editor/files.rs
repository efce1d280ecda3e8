//! Presets and noise profiles: the built-in ones, and files shared with the command line.

use std::io::{self, Write};
use std::path::Path;

use egui::{Button, Ui};
use fustft::{Control, FactoryPreset, LoadError, NoiseProfile, Preset};

use super::Controls;
use super::browser::{Browser, Outcome, Purpose};
use crate::params::choice_text;

#[derive(Clone, Copy)]
enum Task {
    OpenPreset,
    SavePreset,
    OpenProfile,
    SaveProfile,
}

#[derive(Debug, thiserror::Error)]
enum FileError {
    #[error("Cannot load {0}: {1}")]
    Load(String, LoadError),
    #[error("Cannot load {0}: {1}")]
    Transform(String, fustft::ConfigError),
    #[error("Cannot save {0}: {1}")]
    Save(String, io::Error),
}

#[derive(Default)]
pub struct Files {
    browsing: Option<(Task, Browser)>,
}

impl Files {
    pub fn preset_menu(&mut self, ui: &mut Ui, controls: Controls) {
        for factory in FactoryPreset::ALL {
            if ui.button(choice_text(&factory.to_string())).clicked() {
                apply(controls, factory.preset());
            }
        }
        ui.separator();
        if ui.button("Open…").clicked() {
            self.browse(Task::OpenPreset, controls);
        }
        if ui.button("Save as…").clicked() {
            self.browse(Task::SavePreset, controls);
        }
    }

    pub fn profile_menu(&mut self, ui: &mut Ui, controls: Controls) {
        let has_profile = controls.params.session().profile().is_some();
        if ui.button("Open…").clicked() {
            self.browse(Task::OpenProfile, controls);
        }
        if ui.add_enabled(has_profile, Button::new("Save as…")).clicked() {
            self.browse(Task::SaveProfile, controls);
        }
        if ui.add_enabled(has_profile, Button::new("Forget")).clicked() {
            controls.params.session().set_profile(None);
        }
    }

    fn browse(&mut self, task: Task, controls: Controls) {
        let (title, extension, purpose) = match task {
            Task::OpenPreset => ("Open a preset", "toml", Purpose::Open),
            Task::SavePreset => ("Save the preset", "toml", Purpose::Save),
            Task::OpenProfile => ("Open a noise profile", "json", Purpose::Open),
            Task::SaveProfile => ("Save the noise profile", "json", Purpose::Save),
        };
        let folder = controls.params.session().folder.clone();
        self.browsing = Some((task, Browser::new(title, extension, purpose, folder)));
    }

    pub fn show_browser(&mut self, ui: &Ui, controls: Controls) {
        let Some((task, browser)) = &mut self.browsing else { return };
        match browser.show(ui.ctx()) {
            Outcome::Browsing => return,
            Outcome::Cancelled => {}
            Outcome::Chosen(path) => {
                controls.params.session().notice = None;
                if let Err(error) = carry_out(*task, &path, controls) {
                    controls.params.session().notice = Some(error.to_string());
                }
                controls.params.session().folder = path.parent().map(Path::to_owned);
            }
        }
        self.browsing = None;
    }
}

fn carry_out(task: Task, path: &Path, controls: Controls) -> Result<(), FileError> {
    let Controls { params, edits } = controls;
    let name = || path.display().to_string();
    let save =
        |text: String| write_whole(path, &text).map_err(|error| FileError::Save(name(), error));
    match task {
        Task::OpenPreset => {
            let preset = Preset::load(path).map_err(|error| FileError::Load(name(), error))?;
            let config = preset.transform.stream_config(params.rate_hz(), 1);
            config.map_err(|error| FileError::Transform(name(), error))?;
            apply(controls, preset);
        }
        Task::OpenProfile => {
            let profile =
                NoiseProfile::load(path).map_err(|error| FileError::Load(name(), error))?;
            params.session().set_profile(Some(profile));
            edits.switch(params.control(Control::DenoiseUseProfile), true);
            edits.switch(params.control(Control::DenoiseEnabled), true);
        }
        Task::SavePreset => save(params.preset().to_toml())?,
        Task::SaveProfile => params.preset().profile.map_or(Ok(()), |p| save(p.to_json()))?,
    }
    Ok(())
}

/// A preset without a profile leaves the learned one in place, as that may be hard to learn again.
fn apply(Controls { params, edits }: Controls, preset: Preset) {
    for (parameter, value) in params.values_for(&preset) {
        if value > parameter.highest() {
            let highest = parameter.text_of(value);
            let notice = format!("{} is limited to {highest} in the plugin.", parameter.name);
            params.session().notice = Some(notice);
        }
        edits.set(parameter, value);
    }
    if preset.profile.is_some() {
        params.session().set_profile(preset.profile);
    }
}

/// Writes beside the file and renames, so that a failure leaves an existing file as it was.
fn write_whole(path: &Path, text: &str) -> io::Result<()> {
    // Through a link, it is the file at the far end that is replaced.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().unwrap_or(&path);
    // Opened by hand because temporary files are otherwise private to their owner.
    let mut file =
        tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|error| error.error)
}
