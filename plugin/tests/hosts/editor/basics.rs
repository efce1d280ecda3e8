//! The editor, embedded in a window on a virtual screen and worked with xdotool.
//!
//! The coordinates are those of the editor at its usual size.

use std::process::Command;
use std::{env, fs};

use fustft::{Control, Mode, NoiseProfile, Preset};
use serde_json::Value;

use crate::support::window::Window;
use crate::support::{Host, Layout, parameter_id, signal};
use crate::{RATE_HZ, state};

const ON_VIRTUAL_SCREEN: &str = "FUSTFT_TEST_ON_VIRTUAL_SCREEN";

type Point = (i32, i32);

const PRESETS: Point = (214, 24);
const FIRST_PRESET: Point = (214, 55);
const OPEN_PRESET: Point = (214, 143);
const SAVE_PRESET: Point = (214, 169);
const LOW_LATENCY: Point = (455, 24);
const DELTA: Point = (988, 24);
const PICTURE: Point = (562, 329);
const DENOISE_TAB: Point = (90, 541);
const LEARN: Point = (75, 625);
const PROFILE: Point = (75, 657);
const GAIN_KNOB: Point = (990, 626);
const GAIN_VALUE: Point = (990, 661);
const CORNER: Point = (1115, 695);

struct User(Window);

impl User {
    /// Sends one command, and waits for the editor to act on it.
    fn act(&mut self, words: &[&str]) {
        assert!(Command::new("xdotool").args(words).status().unwrap().success());
        self.0.await_redraws();
    }

    fn point(&mut self, (x, y): Point) {
        self.act(&["mousemove", &x.to_string(), &y.to_string()]);
    }

    fn click(&mut self, at: Point) {
        self.point(at);
        self.act(&["click", "1"]);
    }

    fn double_click(&mut self, at: Point) {
        self.point(at);
        self.act(&["click", "--repeat", "2", "--delay", "10", "1"]);
    }

    fn drag(&mut self, from: Point, (right, down): Point) {
        self.point(from);
        self.act(&["mousedown", "1"]);
        self.point((from.0 + right, from.1 + down));
        self.act(&["mouseup", "1"]);
    }

    fn enter(&mut self, text: &str) {
        self.act(&["type", "--delay", "2", "--", text]);
        self.act(&["key", "Return"]);
    }

    fn expect(&mut self, what: &str, holds: impl Fn(&mut Window) -> bool) {
        for _ in 0..100 {
            if holds(&mut self.0) {
                return;
            }
            self.0.run_for(0.1);
        }
        panic!("never saw {what}");
    }

    fn expect_value(&mut self, id: &str, text: &str) {
        self.expect(&format!("{id} = {text}"), |window| window.host.shown(id) == text);
        assert!(self.0.host.edits.contains(&parameter_id(id)), "the host was not told of {id}");
    }
}

fn saved_profile(window: &mut Window) -> Option<NoiseProfile> {
    let song = state::parse(&window.host.save());
    song["fields"]
        .get("noise_profile")
        .and_then(Value::as_str)
        .map(|text| NoiseProfile::from_json(text).unwrap())
}

#[test]
#[ignore = "needs xvfb and xdotool"]
fn the_editor_works_with_mouse_and_keyboard() {
    if env::var_os(ON_VIRTUAL_SCREEN).is_none() {
        let status = Command::new("xvfb-run")
            .args(["--auto-servernum", "--server-args=-screen 0 1280x800x24"])
            .arg(env::current_exe().unwrap())
            .args(["--ignored", "--nocapture", "editor::"])
            .env(ON_VIRTUAL_SCREEN, "1")
            .status();
        return assert!(status.unwrap().success());
    }
    let host = Host::start(Layout::Stereo, RATE_HZ, &[]);
    let mut user = User(Window::open(host, signal::music(2, 48_000)));
    user.0.await_redraws();
    turn_knobs_and_switches(&mut user);
    shape_the_eq(&mut user);
    learn_and_exchange_files(&mut user);
    resize_and_reopen(&mut user);
}

fn turn_knobs_and_switches(user: &mut User) {
    user.drag(GAIN_KNOB, (0, 55));
    user.expect_value("output.gain_db", "-15.0 dB");
    user.double_click(GAIN_KNOB);
    user.expect_value("output.gain_db", "0.0 dB");
    user.click(GAIN_VALUE);
    user.enter("-4.5");
    user.expect_value("output.gain_db", "-4.5 dB");
    user.click(DELTA);
    user.expect_value("output.delta", "On");
    user.click(LOW_LATENCY);
    user.expect("a shorter latency", |window| window.host.latency() < 530);
}

fn shape_the_eq(user: &mut User) {
    user.double_click(PICTURE);
    user.expect_value("eq.band1.enabled", "On");
    user.drag(PICTURE, (86, 44));
    user.expect_value("eq.band1.frequency_hz", "1.97 kHz");
    user.expect_value("eq.band1.gain_db", "-7.0 dB");
    user.act(&["click", "4"]);
    user.expect_value("eq.band1.width_octaves", "1.17 oct");
}

fn learn_and_exchange_files(user: &mut User) {
    user.click(DENOISE_TAB);
    user.click(LEARN);
    user.expect_value("denoise.learn", "On");
    user.click(LEARN);
    user.expect_value("denoise.enabled", "On");
    user.expect("a profile", |window| saved_profile(window).is_some());

    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name).into_os_string().into_string().unwrap();
    user.click(PRESETS);
    user.click(SAVE_PRESET);
    user.enter(&path("mine"));
    user.expect("a preset file", |_| fs::exists(path("mine.toml")).unwrap());
    let preset = Preset::load(path("mine.toml")).unwrap();
    assert_eq!(
        (preset.transform.mode, preset.settings.get(Control::GainDb)),
        (Some(Mode::LowLatency), -4.5)
    );
    assert_eq!(preset.profile, saved_profile(&mut user.0));

    user.click(PRESETS);
    user.click(FIRST_PRESET);
    user.expect_value("transform.mode", "Voice");
    user.expect_value("eq.band1.enabled", "Off");

    let transform =
        "[transform]\ntype = 3\nwindow = 'kaiser:8.6'\nwindow_length = 2048\nhop = 300\n";
    fs::write(path("theirs.toml"), format!("{transform}[compressor]\nratio = 6\n")).unwrap();
    user.click(PRESETS);
    user.click(OPEN_PRESET);
    user.enter("theirs.toml");
    user.expect_value("compressor.ratio", "6.00:1");
    user.click(PRESETS);
    user.click(SAVE_PRESET);
    user.enter("again");
    user.expect("a second preset file", |_| fs::exists(path("again.toml")).unwrap());
    let [mut theirs, again] =
        ["theirs.toml", "again.toml"].map(|name| Preset::load(path(name)).unwrap());
    theirs.transform.mode = Some(Mode::Studio);
    assert_eq!((again.transform, again.settings), (theirs.transform, theirs.settings));

    let flat = r#"{"format_version": 1, "first_hz": 0, "step_hz": 100, "density_db": [[-90]]}"#;
    fs::write(path("flat.json"), flat).unwrap();
    user.click(PROFILE);
    user.click((PROFILE.0, PROFILE.1 - 83));
    user.enter("flat.json");
    user.expect("the new profile", |window| {
        saved_profile(window) == NoiseProfile::from_json(flat).ok()
    });
}

fn resize_and_reopen(user: &mut User) {
    let is_smallest = |window: &mut Window| (window.size.width, window.size.height) == (960, 540);
    user.drag(CORNER, (-400, -400));
    user.expect("the smallest size", is_smallest);
    user.0.reopen();
    user.expect("the same size again", is_smallest);

    let mut host = Host::new(Layout::Stereo);
    assert!(host.load(&user.0.host.save()));
    host.activate(RATE_HZ);
    User(Window::open(host, signal::music(2, 48_000))).expect("the song's size", is_smallest);
}
