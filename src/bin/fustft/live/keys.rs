//! What each key stands for.

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Bypass,
    Learn,
    Delta,
    ReduceMore,
    ReduceLess,
    Method,
    Dereverb,
    DereverbMore,
    DereverbLess,
    NextInput,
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
            KeyCode::Char('n') => Some(Self::Method),
            KeyCode::Char('r') => Some(Self::Dereverb),
            KeyCode::Right => Some(Self::DereverbMore),
            KeyCode::Left => Some(Self::DereverbLess),
            KeyCode::Char('i') => Some(Self::NextInput),
            KeyCode::Char('q') => Some(Self::Quit),
            _ => None,
        }
    }
}
