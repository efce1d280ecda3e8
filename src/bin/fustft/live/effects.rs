//! The settings as the keys change them, and which effects they really run.

use fustft::live::StreamInfo;
use fustft::{Control, DenoiseMethod, Group, NoiseProfile, Notice, Preset, Settings, SignalPath};

use super::keys::Action;
use crate::usage::{check_workload, usage_error};

const STEP_DB: f32 = 2.0;
/// Stands in until the input's own rate is known.
const USUAL_RATE_HZ: f64 = 48_000.0;
const NO_NEURAL: &str = "the neural denoiser needs a mode's own window and hop";

pub struct Effects {
    preset: Preset,
    sample_rate_hz: f64,
    channels: usize,
}

impl Effects {
    /// Refuses a transform that cannot be run, before any device is opened.
    pub fn check(preset: Preset) -> anyhow::Result<Self> {
        let check_at = |sample_rate_hz: f64| {
            let config = preset.transform.stream_config(sample_rate_hz, 1).map_err(usage_error)?;
            check_workload(&config)
        };
        // A mode's window grows with the rate. The session checks again once it knows the input's.
        check_at(8000.0).or_else(|_| check_at(192_000.0)).or_else(|_| check_at(USUAL_RATE_HZ))?;
        Ok(Self { preset, sample_rate_hz: USUAL_RATE_HZ, channels: 2 })
    }

    pub fn settings(&self) -> &Settings {
        &self.preset.settings
    }

    pub fn note_input(&mut self, input: Option<&StreamInfo>) {
        self.sample_rate_hz = input.map_or(USUAL_RATE_HZ, |it| it.format.sample_rate_hz.into());
        self.channels = input.map_or(2, |it| it.format.channels.min(2));
    }

    /// Takes in a learned profile, and says what comes of it.
    pub fn note_profile(&mut self, profile: NoiseProfile) -> &'static str {
        self.preset.profile = Some(profile);
        match self.can_run_network() && self.method() == Some(DenoiseMethod::Classic) {
            true => "learned the noise, so the classic denoiser runs; press n for the neural one",
            false => "learned the noise",
        }
    }

    /// What was asked for, and does not run as asked.
    pub fn warnings(&self) -> impl Iterator<Item = Notice> {
        self.path().into_iter().flat_map(|path| path.notices().to_vec())
    }

    /// The denoiser that runs, if any.
    pub fn method(&self) -> Option<DenoiseMethod> {
        self.path()?.denoiser()
    }

    /// The most that noise is turned down by, which is 0 while the denoiser is off.
    pub fn denoise_db(&self) -> f32 {
        self.method().map_or(0.0, |_| self.settings().get(Control::DenoiseReductionDb))
    }

    /// The most that room echo is turned down by, while dereverb runs.
    pub fn dereverb_db(&self) -> Option<f32> {
        let runs = self.path().is_some_and(|path| path.runs(Group::Dereverb));
        runs.then(|| self.settings().get(Control::DereverbReductionDb))
    }

    /// Changes the settings, and returns anything that has to be said about it.
    pub fn obey(&mut self, action: Action) -> Option<String> {
        let (denoise_db, dereverb_db) = (self.denoise_db(), self.dereverb_db().unwrap_or(0.0));
        let (method, can_run_network) = (self.method(), self.can_run_network());
        let settings = &mut self.preset.settings;
        let mut toggle = |control| settings.switch(control, !settings.is_on(control));
        match action {
            Action::Bypass => toggle(Control::Bypass),
            Action::Delta => toggle(Control::Delta),
            Action::Learn => {
                toggle(Control::DenoiseLearn);
                settings.switch(Control::DenoiseEnabled, true);
                settings.switch(Control::DenoiseUseProfile, true);
            }
            Action::ReduceMore => {
                set_on(settings, Control::DenoiseReductionDb, denoise_db + STEP_DB)
            }
            Action::ReduceLess => {
                set_on(settings, Control::DenoiseReductionDb, denoise_db - STEP_DB)
            }
            Action::Method if !can_run_network => return Some(NO_NEURAL.into()),
            Action::Method => {
                let (next, text) = match method {
                    Some(DenoiseMethod::Neural) => {
                        (DenoiseMethod::Classic, "the classic denoiser runs now")
                    }
                    _ => (DenoiseMethod::Neural, "the neural denoiser runs now"),
                };
                set_on(settings, Control::DenoiseMethod, next.value());
                // The profile is kept, for the way back.
                settings.switch(Control::DenoiseUseProfile, next == DenoiseMethod::Classic);
                return Some(text.into());
            }
            Action::Dereverb | Action::DereverbMore | Action::DereverbLess if !can_run_network => {
                return Some(Notice::NoDereverb.to_string());
            }
            Action::Dereverb => toggle(Control::DereverbEnabled),
            Action::DereverbMore => {
                set_on(settings, Control::DereverbReductionDb, dereverb_db + STEP_DB)
            }
            Action::DereverbLess => {
                set_on(settings, Control::DereverbReductionDb, dereverb_db - STEP_DB)
            }
            Action::NextInput | Action::Quit => {}
        }
        None
    }

    fn can_run_network(&self) -> bool {
        self.path().is_some_and(|path| path.allows_network())
    }

    fn path(&self) -> Option<SignalPath> {
        let config =
            self.preset.transform.stream_config(self.sample_rate_hz, self.channels).ok()?;
        Some(SignalPath::on_stream(&self.preset, &config))
    }
}

/// Sets a control, and turns its effect on.
fn set_on(settings: &mut Settings, control: Control, value: f32) {
    settings.set_clamped(control, value);
    settings.turn_on_effect_of(control);
}
