//! The editor in the VST3 test host, on a virtual screen.

use std::time::Duration;
use std::{mem, ptr, thread};

use vst3::ComPtr;
use vst3::Steinberg::Vst::{IEditControllerTrait, ViewType};
use vst3::Steinberg::*;

use super::callbacks::Call;
use super::host::{Key, Vst3Host};
use crate::support::screen::{self, HostWindow, spots, xdotool};
use crate::support::signal;

struct View<'a> {
    host: &'a Vst3Host,
    view: ComPtr<IPlugView>,
    window: &'a HostWindow,
    calls: Vec<Call>,
}

impl<'a> View<'a> {
    /// As most hosts do, it asks for the size before it gives the editor a parent, and not again.
    fn open(host: &'a Vst3Host, window: &'a HostWindow, scale: Option<f32>) -> Self {
        // SAFETY: VST3's order of calls. The window and the host outlive the view.
        unsafe {
            let view = ComPtr::from_raw(host.controller.createView(ViewType::kEditor)).unwrap();
            view.setFrame(host.callbacks.as_com_ref().unwrap().as_ptr());
            if let Some(scale) = scale {
                let scaling = view.cast::<IPlugViewContentScaleSupport>().unwrap();
                assert_eq!(scaling.setContentScaleFactor(scale), kResultOk);
            }
            let mut size: ViewRect = mem::zeroed();
            view.getSize(&mut size);
            window.resize([size.right as u32, size.bottom as u32]);
            let parent = ptr::without_provenance_mut(window.id as usize);
            assert_eq!(view.attached(parent, kPlatformTypeX11EmbedWindowID), kResultOk);
            Self { host, view, window, calls: Vec::new() }
        }
    }

    /// Plays, and serves the plugin's requests, until something holds.
    fn run_until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) {
        for _ in 0..3000 {
            self.host.play(&signal::music(2, 480), Key::NoChannels);
            for call in self.host.take_calls() {
                if let Call::Resize([right, bottom]) = call {
                    self.window.resize([right as u32, bottom as u32]);
                    // SAFETY: the view is attached.
                    unsafe { self.view.onSize(&mut ViewRect { left: 0, top: 0, right, bottom }) };
                }
                self.calls.push(call);
            }
            if holds(self) {
                return;
            }
            thread::sleep(Duration::from_millis(10));
        }
        panic!("never saw {what}");
    }

    /// Clicks a mode's button, once it has been drawn, and waits for the host to hear of it.
    fn choose_mode(&mut self, (x, y): screen::Point, scale: i32) {
        let before = self.host.latency();
        let corner = (x * scale, (y - 10) * scale);
        self.run_until("the button", |view| view.window.brightness_at(corner) > 40);
        xdotool(&["mousemove", &(x * scale).to_string(), &(y * scale).to_string()]);
        self.run_until("the pointer on it", |view| view.window.brightness_at(corner) > 80);
        xdotool(&["click", "1"]);
        self.run_until("a new latency", |view| view.host.latency() != before);
        self.run_until("the edit's end", |view| view.calls.contains(&Call::EndEdit));
    }
}

impl Drop for View<'_> {
    fn drop(&mut self) {
        // SAFETY: the view is attached.
        unsafe {
            self.view.removed();
            self.view.setFrame(ptr::null_mut());
        }
    }
}

#[test]
#[ignore = "needs the patches, xvfb and xdotool"]
fn a_mode_button_works_in_a_host_that_drops_the_edit_and_every_call_is_on_the_ui_thread() {
    screen::run_on_virtual_screen(|| {
        let (host, window) = (Vst3Host::start(&[]), HostWindow::open());
        host.take_calls();
        let mut view = View::open(&host, &window, None);
        view.choose_mode(spots::LOW_LATENCY, 1);
        assert_eq!(host.normalized("transform.mode"), 0.0);
        for call in [Call::BeginEdit, Call::PerformEdit, Call::SetDirty, Call::Restart] {
            assert!(view.calls.contains(&call), "no {call:?} in {:?}", view.calls);
        }
    });
}

#[test]
#[ignore = "needs the patches, xvfb and xdotool"]
fn the_host_frame_fits_the_editor_at_200_percent() {
    screen::run_on_virtual_screen(|| {
        let window = HostWindow::open();
        // First the host gives the scale, and then the desktop does.
        for hosts_scale in [Some(2.0), None] {
            if hosts_scale.is_none() {
                window.set_desktop_dpi(192);
            }
            let host = Vst3Host::start(&[]);
            for button in [spots::LOW_LATENCY, spots::STUDIO] {
                xdotool(&["mousemove", "0", "0"]);
                let mut view = View::open(&host, &window, hosts_scale);
                view.run_until("the whole editor", |view| view.window.sizes() == [[2240, 1400]; 2]);
                view.choose_mode(button, 2);
            }
        }
    });
}
