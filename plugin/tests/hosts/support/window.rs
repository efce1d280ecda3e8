//! Embeds the editor in an X11 window, as a host does, and loops audio through the plugin.

use std::thread;
use std::time::{Duration, Instant};

use clack_extensions::gui::{self, GuiApiType, GuiConfiguration, GuiSize, PluginGui};

use super::host::Host;
use super::screen::HostWindow;
use super::signal::{self, Audio};

const BLOCK: usize = 512;

pub struct Window {
    pub host: Host,
    pub size: GuiSize,
    pub frame: HostWindow,
    pub audio: Audio,
    /// At least as long as `audio`.
    pub sidechain: Option<Audio>,
    pub ignores_restarts: bool,
    position: usize,
}

impl Window {
    pub fn open(host: Host, audio: Audio) -> Self {
        let (size, frame) = (GuiSize { width: 1, height: 1 }, HostWindow::open());
        let mut window = Self {
            host,
            size,
            frame,
            audio,
            sidechain: None,
            ignores_restarts: false,
            position: 0,
        };
        window.create_editor();
        window
    }

    fn create_editor(&mut self) {
        let (gui, handle) = (self.host.extension::<PluginGui>(), self.host.handle());
        let embedded = GuiConfiguration { api_type: GuiApiType::X11, is_floating: false };
        gui.create(&handle, embedded).unwrap();
        // SAFETY: the parent window lasts until `drop` has destroyed the editor.
        unsafe { gui.set_parent(&handle, gui::Window::from_x11_handle(self.frame.id.into())) }
            .unwrap();
        // Real hosts take their time here, and a frame asked for meanwhile must not get lost.
        thread::sleep(Duration::from_millis(200));
        gui.show(&handle).unwrap();
        let size = gui.get_size(&handle).unwrap();
        self.resize_frame(size);
    }

    /// A host may unload the plugin next, so nothing of the editor may be left.
    fn destroy_editor(&mut self) {
        self.host.extension::<PluginGui>().destroy(&self.host.handle());
        assert!(
            self.frame.sizes().len() == 1 || thread::panicking(),
            "the editor is still closing"
        );
    }

    pub fn reopen(&mut self) {
        self.destroy_editor();
        self.create_editor();
    }

    fn resize_frame(&mut self, size: GuiSize) {
        self.frame.resize([size.width, size.height]);
        self.size = size;
    }

    /// Plays until the moving picture has been redrawn a few times, however busy the machine is.
    pub fn await_redraws(&mut self) {
        let mut pictures = Vec::new();
        for _ in 0..2000 {
            pictures.push(self.frame.pixels((820, 100), [40, 390]));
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
            let block_of = |audio| signal::slice(audio, self.position..self.position + BLOCK);
            let key = self.sidechain.as_ref().map(block_of);
            self.host.play_with(&block_of(&self.audio), key.as_ref(), &[], || BLOCK);
            self.position += BLOCK;
            if !self.ignores_restarts {
                self.host.restart_if_asked();
            }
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
