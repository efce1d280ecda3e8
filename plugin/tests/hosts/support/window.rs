//! Embeds the editor in an X11 window, as a host does, and loops audio through the plugin.

use std::thread;
use std::time::{Duration, Instant};

use clack_extensions::gui::{self, GuiApiType, GuiConfiguration, GuiSize, PluginGui};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    ConfigureWindowAux, ConnectionExt, CreateWindowAux, ImageFormat, WindowClass,
};
use x11rb::rust_connection::RustConnection;

use super::Host;
use super::signal::{self, Audio};

const BLOCK: usize = 512;

/// Sits in the screen's top left corner, so that its coordinates are the screen's.
pub struct Window {
    pub host: Host,
    pub size: GuiSize,
    connection: RustConnection,
    id: u32,
    audio: Audio,
    position: usize,
}

impl Window {
    pub fn open(host: Host, audio: Audio) -> Self {
        let (connection, screen) = x11rb::connect(None).unwrap();
        let (id, root) = (connection.generate_id().unwrap(), connection.setup().roots[screen].root);
        let (class, plain) = (WindowClass::INPUT_OUTPUT, CreateWindowAux::new());
        connection.create_window(0, id, root, 0, 0, 1, 1, 0, class, 0, &plain).unwrap();
        connection.map_window(id).unwrap().check().unwrap();
        let size = GuiSize { width: 1, height: 1 };
        let mut window = Self { host, size, connection, id, audio, position: 0 };
        window.create_editor();
        window
    }

    fn create_editor(&mut self) {
        let (gui, handle) = (self.host.extension::<PluginGui>(), self.host.handle());
        let embedded = GuiConfiguration { api_type: GuiApiType::X11, is_floating: false };
        gui.create(&handle, embedded).unwrap();
        // SAFETY: the parent window lasts until `drop` has destroyed the editor.
        unsafe { gui.set_parent(&handle, gui::Window::from_x11_handle(self.id.into())) }.unwrap();
        // Real hosts take their time here, and a frame asked for meanwhile must not get lost.
        thread::sleep(Duration::from_millis(200));
        gui.show(&handle).unwrap();
        let size = gui.get_size(&handle).unwrap();
        self.resize_frame(size);
    }

    /// A host may unload the plugin next, so nothing of the editor may be left.
    fn destroy_editor(&mut self) {
        self.host.extension::<PluginGui>().destroy(&self.host.handle());
        let children = self.connection.query_tree(self.id).unwrap().reply().unwrap().children;
        assert!(children.is_empty() || thread::panicking(), "the editor is still closing");
    }

    pub fn reopen(&mut self) {
        self.destroy_editor();
        self.create_editor();
    }

    fn resize_frame(&mut self, size: GuiSize) {
        let change = ConfigureWindowAux::new().width(size.width).height(size.height);
        self.connection.configure_window(self.id, &change).unwrap().check().unwrap();
        self.size = size;
    }

    /// Plays until the moving picture has been redrawn a few times, however busy the machine is.
    pub fn await_redraws(&mut self) {
        let mut pictures = Vec::new();
        for _ in 0..2000 {
            let strip =
                self.connection.get_image(ImageFormat::Z_PIXMAP, self.id, 820, 100, 40, 390, !0);
            pictures.push(strip.unwrap().reply().unwrap().data);
            pictures.dedup();
            if pictures.len() > 5 {
                return;
            }
            self.run_for(0.03);
        }
        panic!("the picture does not move");
    }

    /// Plays at about the pace of real time, and serves the plugin's requests.
    pub fn run_for(&mut self, seconds: f64) {
        let start = Instant::now();
        let block_time = Duration::from_secs_f64(BLOCK as f64 / self.host.rate_hz);
        for block in 1..=(seconds / block_time.as_secs_f64()).ceil() as u32 {
            if self.position + BLOCK > self.audio[0].len() {
                self.position = 0;
            }
            self.host.play(&signal::slice(&self.audio, self.position..self.position + BLOCK));
            self.position += BLOCK;
            self.host.restart_if_asked();
            let wanted = self.host.requests().size.lock().unwrap().take();
            wanted.into_iter().for_each(|size| self.resize_frame(size));
            thread::sleep((block * block_time).saturating_sub(start.elapsed()));
        }
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        self.destroy_editor();
    }
}
