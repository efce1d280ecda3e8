//! What the keys do.

use fustft::{Control, Settings};
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

const REDUCTION_STEP_DB: f32 = 2.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Bypass,
    Learn,
    Delta,
    ReduceMore,
    ReduceLess,
    Quit,
}

impl Action {
    pub fn for_key(key: KeyEvent) -> Option<Self> {
        let code = match key.code {
            _ if key.kind == KeyEventKind::Release => return None,
            KeyCode::Char(letter) => KeyCode::Char(letter.to_ascii_lowercase()),
            code => code,
        };
        // In raw mode Ctrl-C is a key and no signal.
        if key.modifiers.contains(KeyModifiers::CONTROL) {
            return (code == KeyCode::Char('c')).then_some(Self::Quit);
        }
        match code {
            KeyCode::Char('b') => Some(Self::Bypass),
            KeyCode::Char('l') => Some(Self::Learn),
            KeyCode::Char('d') => Some(Self::Delta),
            KeyCode::Up | KeyCode::Char('+' | '=') => Some(Self::ReduceMore),
            KeyCode::Down | KeyCode::Char('-') => Some(Self::ReduceLess),
            KeyCode::Char('q') => Some(Self::Quit),
            _ => None,
        }
    }

    pub fn apply(self, settings: &mut Settings) {
        let mut toggle = |control| settings.switch(control, !settings.is_on(control));
        match self {
            Self::Bypass => toggle(Control::Bypass),
            Self::Delta => toggle(Control::Delta),
            Self::Learn => {
                toggle(Control::DenoiseLearn);
                settings.switch(Control::DenoiseEnabled, true);
                settings.switch(Control::DenoiseUseProfile, true);
            }
            Self::ReduceMore => step_reduction(settings, REDUCTION_STEP_DB),
            Self::ReduceLess => step_reduction(settings, -REDUCTION_STEP_DB),
            Self::Quit => {}
        }
    }
}

/// The most that noise is turned down by, which is 0 while the denoiser is off.
pub fn reduction_db(settings: &Settings) -> f32 {
    match settings.is_on(Control::DenoiseEnabled) {
        true => settings.get(Control::DenoiseReductionDb),
        false => 0.0,
    }
}

fn step_reduction(settings: &mut Settings, step_db: f32) {
    settings.set_clamped(Control::DenoiseReductionDb, reduction_db(settings) + step_db);
    settings.switch(Control::DenoiseEnabled, true);
}
