//! Presets and noise profiles as files, which are shared with the command line.

use std::path::{Path, PathBuf};
use std::{env, fs};

use egui::Ui;
use fustft::{Control, DenoiseMethod, LoadError, NoiseProfile, OutputFile, Overwrite, Preset};

use super::browser::{self, Browser, Outcome, Purpose};
use super::edits::Controls;
use crate::history::{Change, Extras, Origin};

#[derive(Clone, Copy)]
pub enum Task {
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
    #[error("Not saved: {0}")]
    Save(#[from] fustft::FileError),
}

#[derive(Default)]
pub struct Files {
    browsing: Option<(Task, Browser)>,
    own_presets: Vec<PathBuf>,
}

impl Files {
    /// Reads the folder of the user's presets again.
    pub fn list_own_presets(&mut self) {
        let found = own_presets_folder().map(|folder| browser::files_in(&folder, "toml"));
        self.own_presets = found.unwrap_or_default();
    }

    pub fn own_presets(&self) -> &[PathBuf] {
        &self.own_presets
    }

    pub fn browse(&mut self, task: Task, controls: Controls) {
        let (title, extension, purpose) = match task {
            Task::OpenPreset => ("Open a preset", "toml", Purpose::Open),
            Task::SavePreset => ("Save the preset", "toml", Purpose::Save),
            Task::OpenProfile => ("Open a noise profile", "json", Purpose::Open),
            Task::SaveProfile => ("Save the noise profile", "json", Purpose::Save),
        };
        // Only what is saved there appears in the menu.
        let own = own_presets_folder().filter(|folder| {
            matches!(task, Task::SavePreset) && fs::create_dir_all(folder).is_ok()
        });
        let folder = own.or_else(|| controls.shared.session().folder.clone());
        self.browsing = Some((task, Browser::new(title, extension, purpose, folder)));
    }

    pub fn show_browser(&mut self, ui: &Ui, controls: Controls) {
        let Some((task, browser)) = &mut self.browsing else { return };
        match browser.show(ui.ctx()) {
            Outcome::Browsing => return,
            Outcome::Cancelled => {}
            Outcome::Chosen(path) => {
                carry_out(*task, &path, controls);
                controls.shared.session().folder = path.parent().map(Path::to_owned);
            }
        }
        self.browsing = None;
    }
}

fn own_presets_folder() -> Option<PathBuf> {
    let absolute = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let settings = if cfg!(windows) {
        absolute("APPDATA")?
    } else if cfg!(target_os = "macos") {
        env::home_dir()?.join("Library/Application Support")
    } else {
        absolute("XDG_CONFIG_HOME").or_else(|| Some(env::home_dir()?.join(".config")))?
    };
    Some(settings.join("fustft").join("presets"))
}

pub fn preset_name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}

/// A failure becomes a notice.
pub fn carry_out(task: Task, path: &Path, controls: Controls) {
    controls.shared.session().notice = None;
    if let Err(error) = attempt(task, path, controls) {
        controls.shared.session().notice = Some(error.to_string());
    }
}

fn attempt(task: Task, path: &Path, controls: Controls) -> Result<(), FileError> {
    let Controls { shared, params, edits } = controls;
    let name = || path.display().to_string();
    // The browser has asked before it chose a file that exists.
    let save = |text: String| OutputFile::save(path, text, Overwrite::Replace);
    match task {
        Task::OpenPreset => {
            let preset = Preset::load(path).map_err(|error| FileError::Load(name(), error))?;
            let config = preset.transform.stream_config(shared.rate_hz(), 1);
            config.map_err(|error| FileError::Transform(name(), error))?;
            apply_preset(controls, preset_name(path), preset);
        }
        Task::OpenProfile => {
            let profile =
                NoiseProfile::load(path).map_err(|error| FileError::Load(name(), error))?;
            edits.set_profile(Some(profile));
            edits.switch(params.control(Control::DenoiseUseProfile), true);
            edits.switch(params.control(Control::DenoiseEnabled), true);
        }
        Task::SavePreset => {
            save(shared.preset().to_toml())?;
            shared.session().origin =
                Some(Origin::new(preset_name(path), params, &params.values()));
            edits.mark_project_changed();
        }
        Task::SaveProfile => shared.preset().profile.map_or(Ok(()), |p| save(p.to_json()))?,
    }
    Ok(())
}

/// A preset without a profile leaves the learned one in place, as that may be hard to learn again.
/// But a profile in use would put Classic in the place of a preset's Neural.
pub fn apply_preset(
    Controls { shared, params, edits }: Controls,
    name: String,
    mut preset: Preset,
) {
    let keeps_profile = preset.profile.is_none() && shared.session().profile().is_some();
    if keeps_profile && preset.settings.denoise_method() == DenoiseMethod::Neural {
        preset.settings.switch(Control::DenoiseUseProfile, false);
    }
    let values = params.values_for(&preset, shared.rate_hz());
    for parameter in params.lasting().filter(|p| values[&p.id] > p.highest()) {
        let highest = parameter.text_of(parameter.highest());
        let notice = format!("{} is limited to {highest} in the plugin.", parameter.name);
        shared.session().notice = Some(notice);
    }
    let profile = preset.profile.or_else(|| shared.session().profile().cloned());
    let origin = Some(Origin::new(name, params, &values));
    edits.apply(Change { values, extras: Some(Extras { profile, origin }) });
}
