//! Both formats on Windows, and the editor inside a window of the host's.

use std::ptr::{null, null_mut};
use std::time::Duration;
use std::{env, mem, thread};

use clack_extensions::gui::{self, GuiApiType, GuiConfiguration, PluginGui};
use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CreateWindowExW, DestroyWindow, DispatchMessageW, GW_CHILD, GetClientRect, GetWindow,
    IsWindowVisible, PM_REMOVE, PeekMessageW, WS_CLIPCHILDREN, WS_POPUP, WS_VISIBLE,
};
use windows_sys::core::w;

use crate::RATE_HZ;
use crate::support::{Host, Layout, paths, signal};

/// The window that a host gives the editor.
struct Frame(HWND);

impl Frame {
    fn new(width: i32, height: i32) -> Self {
        let (class, style) = (w!("STATIC"), WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN);
        let none = null_mut();
        // SAFETY: the class is one of the system's, and every other pointer may be null.
        let window = unsafe {
            CreateWindowExW(0, class, null(), style, 0, 0, width, height, none, none, none, null())
        };
        assert!(!window.is_null());
        Self(window)
    }

    fn serve_messages(&self) {
        // SAFETY: all zeros is a valid message, and the pointers are to that local.
        unsafe {
            let mut message = mem::zeroed();
            // A slow editor's timer is always due, so the queue may never be empty.
            for _ in 0..20 {
                if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0 {
                    DispatchMessageW(&message);
                }
            }
        }
    }

    fn child_size(&self) -> Option<(i32, i32)> {
        let mut area = RECT::default();
        // SAFETY: the frame is a live window, and a null child only makes the other calls fail.
        let is_shown = unsafe {
            let child = GetWindow(self.0, GW_CHILD);
            IsWindowVisible(child) != 0 && GetClientRect(child, &mut area) != 0
        };
        is_shown.then_some((area.right, area.bottom))
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        // SAFETY: this thread made the window.
        unsafe { DestroyWindow(self.0) };
    }
}

/// `scripts/check-windows` looks at the picture meanwhile.
#[test]
#[ignore = "needs a screen with OpenGL"]
fn the_editor_opens_fills_its_frame_and_closes_while_sound_plays() {
    let mut host = Host::start(Layout::Stereo, RATE_HZ, &[]);
    let (gui, music) = (host.extension::<PluginGui>(), signal::music(2, 2048));
    for _opening in 0..2 {
        let embedded = GuiConfiguration { api_type: GuiApiType::WIN32, is_floating: false };
        gui.create(&host.handle(), embedded).unwrap();
        let size = gui.get_size(&host.handle()).unwrap();
        let (width, height) = (size.width as i32, size.height as i32);
        let frame = Frame::new(width, height);
        // SAFETY: the frame lasts until the editor has been destroyed.
        unsafe { gui.set_parent(&host.handle(), gui::Window::from_win32_hwnd(frame.0)) }.unwrap();
        gui.show(&host.handle()).unwrap();
        for _ in 0..10 {
            host.play(&music);
            frame.serve_messages();
            thread::sleep(Duration::from_millis(300));
        }
        assert_eq!(frame.child_size(), Some((width, height)));
        gui.destroy(&host.handle());
        assert_eq!(frame.child_size(), None);
    }
}

#[test]
#[ignore = "needs FUSTFT_BUNDLES"]
fn the_vst3_is_where_hosts_look_and_has_a_factory() {
    let system = if env::consts::ARCH == "aarch64" { "arm64-win" } else { "x86_64-win" };
    let path = paths::vst3(&env::temp_dir()).join("Contents").join(system).join("FUSTFT.vst3");
    // SAFETY: the library is this project's own plugin, and VST3 gives the functions these types.
    unsafe {
        let library = libloading::Library::new(path).unwrap();
        assert!(library.get::<extern "system" fn() -> bool>(b"InitDll").unwrap()());
        let factory = library.get::<extern "system" fn() -> *mut ()>(b"GetPluginFactory").unwrap();
        assert!(!factory().is_null());
        mem::forget(library);
    }
}
