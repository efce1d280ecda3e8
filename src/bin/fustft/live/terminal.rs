//! Takes the terminal over, and gives it back.

use std::io::{self, IsTerminal, Stdout};
use std::mem::ManuallyDrop;
use std::thread;

use crossbeam_channel::{Receiver, unbounded};
use ratatui::backend::CrosstermBackend;
use ratatui::crossterm::event::{self, Event};
use ratatui::crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::crossterm::{cursor, execute};
use ratatui::widgets::Widget;

use super::keys::Action;

/// Whether somebody is there to see a view and press keys.
pub fn is_available() -> bool {
    io::stdin().is_terminal()
        && io::stdout().is_terminal()
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
        && is_in_foreground()
}

/// A background job that changes the terminal's mode is stopped, sound and all.
#[cfg(unix)]
fn is_in_foreground() -> bool {
    // SAFETY: neither call takes a pointer or has a precondition.
    unsafe { libc::tcgetpgrp(libc::STDIN_FILENO) == libc::getpgrp() }
}

#[cfg(not(unix))]
fn is_in_foreground() -> bool {
    true
}

/// The terminal in raw mode, on its alternate screen, until this is dropped.
pub struct Screen {
    /// Its own `drop` prints a complaint if the terminal has gone, and panics over that.
    terminal: ManuallyDrop<ratatui::Terminal<CrosstermBackend<Stdout>>>,
    actions: Receiver<Action>,
}

impl Screen {
    pub fn open() -> io::Result<Self> {
        let terminal = ratatui::Terminal::new(CrosstermBackend::new(io::stdout()))?;
        let (sender, actions) = unbounded();
        let screen = Self { terminal: ManuallyDrop::new(terminal), actions };
        terminal::enable_raw_mode()?;
        execute!(io::stdout(), EnterAlternateScreen, terminal::Clear(terminal::ClearType::All))?;
        // Reading from a terminal that has been closed never returns, and must not hold up the end.
        thread::spawn(move || {
            while let Ok(event) = event::read() {
                if let Event::Key(key) = event
                    && let Some(action) = Action::for_key(key)
                    && sender.send(action).is_err()
                {
                    break;
                }
            }
        });
        Ok(screen)
    }

    pub fn next_action(&self) -> Option<Action> {
        self.actions.try_recv().ok()
    }

    pub fn draw(&mut self, view: impl Widget) -> io::Result<()> {
        self.terminal.draw(|frame| frame.render_widget(view, frame.area())).map(drop)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // These fail only if there is no terminal left to restore.
        let _ = execute!(io::stdout(), LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
    }
}
