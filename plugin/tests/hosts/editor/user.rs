//! Works the editor of a CLAP that is playing.

use fustft::NoiseProfile;
use serde_json::Value;

use crate::support::screen::{Point, run_on_virtual_screen, xdotool};
use crate::support::window::Window;
use crate::support::{Host, Layout, parameter_id, signal};
use crate::{RATE_HZ, state};

pub struct User(pub Window);

/// Opens the editor with these parameters typed in beforehand, and music playing.
pub fn at_the_editor(settings: &[(&str, &str)], work: impl FnOnce(&mut User)) {
    run_on_virtual_screen(|| {
        let host = Host::start(Layout::Stereo, RATE_HZ, settings);
        let mut user = User(Window::open(host, signal::music(2, 48_000)));
        user.0.await_redraws();
        work(&mut user);
    });
}

impl User {
    /// Sends one command, and waits for the editor to act on it.
    pub fn act(&mut self, words: &[&str]) {
        xdotool(words);
        self.0.await_redraws();
    }

    pub fn point(&mut self, (x, y): Point) {
        self.act(&["mousemove", &x.to_string(), &y.to_string()]);
    }

    pub fn click(&mut self, at: Point) {
        self.point(at);
        self.act(&["click", "1"]);
    }

    pub fn double_click(&mut self, at: Point) {
        self.point(at);
        self.act(&["click", "--repeat", "2", "--delay", "10", "1"]);
    }

    pub fn drag(&mut self, from: Point, (right, down): Point) {
        self.point(from);
        self.act(&["mousedown", "1"]);
        self.point((from.0 + right, from.1 + down));
        self.act(&["mouseup", "1"]);
    }

    pub fn enter(&mut self, text: &str) {
        self.act(&["type", "--delay", "2", "--", text]);
        self.act(&["key", "Return"]);
    }

    #[track_caller]
    pub fn expect(&mut self, what: &str, mut holds: impl FnMut(&mut Window) -> bool) {
        for _ in 0..100 {
            if holds(&mut self.0) {
                return;
            }
            self.0.run_for(0.1);
        }
        panic!("never saw {what}");
    }

    #[track_caller]
    pub fn expect_value(&mut self, id: &str, text: &str) {
        self.expect(&format!("{id} = {text}"), |window| window.host.shown(id) == text);
        assert!(self.0.host.edits.contains(&parameter_id(id)), "the host was not told of {id}");
    }
}

/// A lit button has a bright outline.
pub fn is_lit(window: &Window, (x, y): Point) -> bool {
    [13, 14].iter().any(|rise| window.frame.brightness_at((x, y - rise)) > 200)
}

/// One of the texts that a project stores beside the parameters.
pub fn saved_field(window: &mut Window, name: &str) -> Option<String> {
    state::parse(&window.host.save())["fields"].get(name).and_then(Value::as_str).map(String::from)
}

pub fn saved_profile(window: &mut Window) -> Option<NoiseProfile> {
    saved_field(window, "noise_profile").map(|text| NoiseProfile::from_json(text).unwrap())
}
