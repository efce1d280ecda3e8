//! Works around a race in baseview 0.4.2 that can crash the host when the editor closes.
//!
//! On X11, baseview often returns from closing a window without joining the window's thread. That thread is
//! then still taking OpenGL down while the host destroys the parent window, unloads the plugin or exits.

use std::cell::OnceCell;
use std::error::Error;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{
    Editor, HostCallbacks, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor,
};
use parking_lot::Mutex;

/// A stuck graphics driver must not freeze the host.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// The folder in `/proc` of the newest window's thread, which is there until the thread has wholly ended.
#[derive(Clone, Default)]
pub struct WindowThread(Arc<Mutex<Option<PathBuf>>>);

impl WindowThread {
    /// Call this on the window's thread, while the window is being built.
    pub fn register(&self) {
        if cfg!(target_os = "linux") {
            *self.0.lock() = std::fs::canonicalize("/proc/thread-self").ok();
        }
    }
}

/// An editor whose windows have ended their threads by the time they are closed.
pub struct ClosesWhole<E> {
    pub editor: E,
    pub thread: WindowThread,
}

impl<E: Editor> Editor for ClosesWhole<E> {
    type Handle = E::Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let thread = Rc::new(OnceCell::new());
        let host = host.map(|host| HostMethods {
            callbacks: Box::new(WaitOnDrop { callbacks: host.callbacks, thread: thread.clone() }),
            ..host
        });
        let spawned =
            self.editor.spawn(parent, wait_for_parent, fallback_scale_factor, gui_context, host);
        if let Some(folder) = self.thread.0.lock().take() {
            thread.get_or_init(|| folder);
        }
        spawned
    }

    fn size(&self) -> NativeSize<u32> {
        self.editor.size()
    }

    fn resize_hint(&self) -> ResizeHint {
        self.editor.resize_hint()
    }
}

/// baseview drops the host's callbacks on the main thread, just after it has told the window to close.
struct WaitOnDrop {
    callbacks: Box<dyn HostCallbacks>,
    thread: Rc<OnceCell<PathBuf>>,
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
        while self.thread.get().is_some_and(|folder| folder.exists()) && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}
