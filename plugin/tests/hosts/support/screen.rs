//! A virtual screen, a host's window on it, and the places of the editor's controls.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::{env, iter, thread};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ConfigureWindowAux, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, PropMode,
    WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

const ON_VIRTUAL_SCREEN: &str = "FUSTFT_TEST_ON_VIRTUAL_SCREEN";

pub type Point = (i32, i32);

/// In the editor at its usual size.
pub mod spots {
    use super::Point;

    pub const UNDO: Point = (140, 24);
    pub const REDO: Point = (170, 24);
    pub const SIDE_A: Point = (206, 24);
    pub const SIDE_B: Point = (236, 24);
    pub const COPY: Point = (274, 24);
    pub const PRESETS: Point = (448, 24);
    pub const OPEN_PRESET: Point = (448, 55);
    pub const SAVE_PRESET: Point = (448, 81);
    pub const FIRST_PRESET: Point = (448, 117);
    pub const NEXT_PRESET: Point = (593, 24);
    pub const LOW_LATENCY: Point = (708, 24);
    pub const VOICE: Point = (770, 24);
    pub const STUDIO: Point = (832, 24);
    pub const DELTA: Point = (959, 24);
    pub const JOB_EDGE: Point = (job(0).0, 84);
    pub const REPAIR_TAB: Point = (60, 541);
    pub const DECLIP_POWER: Point = (38, 586);
    pub const DECLIP_LAMP: Point = (33, 616);
    pub const LEVEL_POWER: Point = (818, 541);
    pub const LEVEL_TAB: Point = (848, 541);
    pub const LEVEL_BAR: Point = (650, 626);
    pub const DENOISE_POWER: Point = (99, 541);
    /// At 1 kHz, and at 0 dB of the EQ or −60 dBFS.
    pub const PICTURE: Point = (564, 330);
    pub const DENOISE_TAB: Point = (137, 541);
    pub const LEARN: Point = button(1, 0);
    pub const USE_PROFILE: Point = button(1, 1);
    pub const PROFILE: Point = button(1, 2);
    pub const GAIN_KNOB: Point = (990, 626);
    pub const GAIN_VALUE: Point = (990, 661);
    pub const CORNER: Point = (1115, 695);

    pub const fn job(place: i32) -> Point {
        (240 + 205 * place, 103)
    }

    /// In an effect's panel.
    pub const fn button(column: i32, row: i32) -> Point {
        (77 + 118 * column, 593 + 32 * row)
    }
}

/// Runs the calling test again in a process of its own, with a screen and a home of its own.
pub fn run_on_virtual_screen(test: impl FnOnce()) {
    if env::var_os(ON_VIRTUAL_SCREEN).is_some() {
        return test();
    }
    let mut server = Command::new("Xvfb")
        .args(["-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "2300x1500x24"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let display = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let home = tempfile::tempdir().unwrap();
    let result = Command::new(env::current_exe().unwrap())
        .args(["--include-ignored", "--nocapture", "--exact", thread::current().name().unwrap()])
        .envs([(ON_VIRTUAL_SCREEN, "1"), ("DISPLAY", &format!(":{display}"))])
        .env("XDG_CONFIG_HOME", home.path())
        .output();
    server.kill().unwrap();
    server.wait().unwrap();
    let result = result.unwrap();
    let [printed, errors] =
        [result.stdout, result.stderr].map(|text| String::from_utf8(text).unwrap());
    assert!(printed.contains(" 1 passed"), "{}\n{printed}\n{errors}", result.status);
}

pub fn xdotool(words: &[&str]) {
    assert!(Command::new("xdotool").args(words).status().unwrap().success());
}

/// Sits in the screen's top left corner, so that its coordinates are the screen's.
pub struct HostWindow {
    connection: RustConnection,
    root: u32,
    pub id: u32,
}

impl HostWindow {
    pub fn open() -> Self {
        let (connection, screen) = x11rb::connect(None).unwrap();
        let (id, root) = (connection.generate_id().unwrap(), connection.setup().roots[screen].root);
        let options = CreateWindowAux::new().event_mask(EventMask::KEY_PRESS).background_pixel(0);
        let class = WindowClass::INPUT_OUTPUT;
        connection.create_window(0, id, root, 0, 0, 1, 1, 0, class, 0, &options).unwrap();
        connection.map_window(id).unwrap().check().unwrap();
        Self { connection, root, id }
    }

    pub fn resize(&self, [width, height]: [u32; 2]) {
        let change = ConfigureWindowAux::new().width(width).height(height);
        self.connection.configure_window(self.id, &change).unwrap().check().unwrap();
    }

    pub fn set_mapped(&self, is_mapped: bool) {
        let request = match is_mapped {
            true => self.connection.map_window(self.id),
            false => self.connection.unmap_window(self.id),
        };
        request.unwrap().check().unwrap();
    }

    /// This window's size, and then its children's.
    pub fn sizes(&self) -> Vec<[u16; 2]> {
        let children = self.connection.query_tree(self.id).unwrap().reply().unwrap().children;
        let measure = |id| self.connection.get_geometry(id).unwrap().reply().ok();
        let all = [self.id].into_iter().chain(children).filter_map(measure);
        all.map(|geometry| [geometry.width, geometry.height]).collect()
    }

    /// Four bytes for each pixel on the screen: blue, green, red and a spare.
    pub fn pixels(&self, (x, y): Point, [width, height]: [u16; 2]) -> Vec<u8> {
        let format = ImageFormat::Z_PIXMAP;
        let image =
            self.connection.get_image(format, self.root, x as i16, y as i16, width, height, !0);
        image.unwrap().reply().unwrap().data
    }

    pub fn brightness_at(&self, point: Point) -> u8 {
        *self.pixels(point, [1, 1])[..3].iter().max().unwrap()
    }

    /// The codes of the keys whose presses have reached the host since last time.
    pub fn take_keys(&self) -> Vec<u8> {
        let events = iter::from_fn(|| self.connection.poll_for_event().unwrap());
        let code = |event| if let Event::KeyPress(key) = event { Some(key.detail) } else { None };
        events.filter_map(code).collect()
    }

    pub fn set_desktop_dpi(&self, dpi: u32) {
        let (name, text) = (AtomEnum::RESOURCE_MANAGER, format!("Xft.dpi:\t{dpi}\n"));
        let change = self.connection.change_property8(
            PropMode::REPLACE,
            self.root,
            name,
            AtomEnum::STRING,
            text.as_bytes(),
        );
        change.unwrap().check().unwrap();
    }
}
