//! Works around a race in baseview 0.4.2 that can crash the host when the editor closes.
//!
//! On X11, baseview often returns from closing a window without joining the window's thread. That thread is
//! then still taking OpenGL down while the host destroys the parent window, unloads the plugin or exits.

use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use nice_plug::editor::dpi::Size;
use nice_plug::editor::{HostCallbacks, HostMethods};
use parking_lot::Mutex;

/// A stuck graphics driver must not freeze the host.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// The folder in `/proc` of a window's thread, which is there until the thread has wholly ended.
#[derive(Clone, Default)]
pub struct WindowThread(Arc<Mutex<Option<PathBuf>>>);

impl WindowThread {
    /// Call this on the window's thread, while the window is being built.
    pub fn register(&self) {
        if cfg!(target_os = "linux") {
            *self.0.lock() = std::fs::canonicalize("/proc/thread-self").ok();
        }
    }

    /// Makes the closing of the window that gets these methods wait for the end of its thread.
    pub fn awaited_by(&self, host: HostMethods) -> HostMethods {
        let callbacks = Box::new(WaitOnDrop { callbacks: host.callbacks, thread: self.clone() });
        HostMethods { callbacks, ..host }
    }
}

/// baseview drops the host's callbacks on the main thread, just after it has told the window to close.
struct WaitOnDrop {
    callbacks: Box<dyn HostCallbacks>,
    thread: WindowThread,
}

impl HostCallbacks for WaitOnDrop {
    fn request_resize(&mut self, new_size: Size, scale_factor: f64) -> Result<(), Box<dyn Error>> {
        self.callbacks.request_resize(new_size, scale_factor)
    }

    fn destroyed(&mut self) {
        self.callbacks.destroyed();
    }
}

impl Drop for WaitOnDrop {
    fn drop(&mut self) {
        let deadline = Instant::now() + LONGEST_WAIT;
        let folder = self.thread.0.lock().take();
        while folder.as_ref().is_some_and(|folder| folder.exists()) && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}
