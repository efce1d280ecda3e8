//! One opening of the editor: its layout, and what it does in each frame.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use egui::{Context, Rect, Ui, Vec2, ViewportCommand, vec2};
use fustft::{BandControl, Control, EqBandIndex, Group};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::PhysicalSize;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{Frame, KeyCapture, NiceEguiApp};
use parking_lot::Mutex;

use super::closing::WindowThread;
use super::edits::{Controls, Edits};
use super::files::Files;
use super::learning::Learning;
use super::meters::{self, Meters};
use super::plot::Picture;
use super::selection::{Selection, Tab};
use super::signs::Signs;
use super::{header, jobs, notice, panels, theme};
use crate::shared::Shared;

pub const USUAL_SIZE: Vec2 = vec2(1120.0, 700.0);
pub const SMALLEST_SIZE: Vec2 = vec2(960.0, 540.0);
pub const LARGEST_SIZE: Vec2 = vec2(2400.0, 1400.0);
const FRAME_INTERVAL: Duration = Duration::from_millis(33);

/// The scale of the latest window, and its size while it is open.
pub struct Screen(Mutex<(f64, Option<PhysicalSize<u32>>)>);

impl Default for Screen {
    fn default() -> Self {
        Self(Mutex::new((1.0, None)))
    }
}

impl Screen {
    pub fn get(&self) -> (f64, Option<PhysicalSize<u32>>) {
        *self.0.lock()
    }

    fn set(&self, size: WindowSize) {
        *self.0.lock() = (size.scale_factor, Some(size.physical));
    }
}

pub struct App {
    shared: Arc<Shared>,
    screen: Arc<Screen>,
    thread: WindowThread,
    edits: Edits,
    selection: Selection,
    files: Files,
    learning: Learning,
    signs: Signs,
    picture: Picture,
    meters: Meters,
}

impl App {
    pub fn new(
        shared: Arc<Shared>,
        host: GuiContext,
        screen: Arc<Screen>,
        thread: WindowThread,
    ) -> Self {
        // The peaks that gathered while the window was closed.
        shared.levels.take();
        shared.is_editor_hidden.store(false, SeqCst);
        Self {
            edits: Edits::new(host, shared.clone()),
            selection: Selection::default(),
            files: Files::default(),
            learning: Learning::default(),
            signs: Signs::default(),
            picture: Picture::default(),
            meters: Meters::default(),
            shared,
            screen,
            thread,
        }
    }

    fn show(&mut self, ui: &mut Ui) {
        let (shared, edits) = (&*self.shared, &self.edits);
        let controls = Controls { shared, params: &shared.params, edits };
        // Some hosts ignore the limits, and then the edges are cut off rather than the layout folded.
        let size = ui.max_rect().size().max(SMALLEST_SIZE);
        let whole = Rect::from_min_size(ui.max_rect().min, size).shrink(theme::GAP + 2.0);
        let (header, rest) = whole.split_top_bottom_at_y(whole.top() + header::HEIGHT);
        let (middle, panels) = rest.split_top_bottom_at_y(rest.bottom() - panels::HEIGHT);
        let middle = middle.shrink2(vec2(0.0, theme::GAP));
        let (plot, meters) = middle.split_left_right_at_x(middle.right() - meters::WIDTH);

        let elapsed_s = ui.input(|input| input.unstable_dt);
        let signal = self.meters.update(shared.levels.take(), elapsed_s);
        edits.begin_frame(signal.is_passing());
        self.learning.update(controls, signal, elapsed_s);
        self.signs.update(shared.session().readings(), signal, elapsed_s);
        // Asked in every frame, as an old window may outlive the opening of a new one.
        shared.session().watch(!shared.is_editor_hidden.load(SeqCst));
        self.picture.update(&mut shared.session(), signal, elapsed_s);
        shared.session().has_denoised |= shared.params.control(Control::DenoiseEnabled).is_on();

        let was_chosen = (self.selection.tab, self.selection.band);
        header::show(ui, controls, &mut self.files, header);
        let picture = plot.with_max_x(plot.right() - theme::GAP);
        self.picture.show(ui, controls, &mut self.selection, picture);
        self.meters.show(ui, shared.config().map_or(2, |config| config.channels()), meters);
        panels::show(
            ui,
            controls,
            &mut self.selection,
            &mut self.files,
            &mut self.learning,
            &self.signs,
            panels,
        );
        let mut free = plot;
        if jobs::are_offered(controls) {
            jobs::show(ui, controls, picture);
            free.min.y += jobs::HEIGHT;
        }
        notice::show(ui, shared, self.learning.warning(shared), free);
        self.files.show_browser(ui, controls);
        if (self.selection.tab, self.selection.band) != was_chosen {
            move_listening(controls, &self.selection);
        }
        edits.end_frame(ui);
    }
}

/// Listening to a band alone follows the chosen band, and ends once its button is out of sight.
fn move_listening(Controls { params, edits, .. }: Controls, selection: &Selection) {
    let listen = params.control(Control::EqListen);
    let is_on =
        |&band: &EqBandIndex| params.control(Control::Eq(band, BandControl::Enabled)).is_on();
    let band = selection.band.filter(|band| selection.tab == Tab::Effect(Group::Eq) && is_on(band));
    if listen.is_on() {
        edits.set(listen, band.map_or(0.0, |band| (band.get() + 1) as f32));
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.thread.register();
        #[cfg(target_os = "linux")]
        if let Err(error) = super::x11::subscribe_to_frames(frame.baseview_window()) {
            // Without the Present extension baseview draws on a timer, and needs no help.
            nice_plug::nice_log!("not subscribed to X11 frames: {error}");
        }
        self.screen.set(frame.baseview_window().size());
        frame.set_clear_color(theme::BACKGROUND.into());
        theme::apply(&context);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        let window = ResizableWindow::new("window").min_size(SMALLEST_SIZE).max_size(LARGEST_SIZE);
        window.show(ui, |ui| self.show(ui));
        // Ardour lets no window shrink below the size that it opened with. Storing what the corner
        // asks for lets the next opening be smaller.
        if let Some(&ViewportCommand::InnerSize(size)) =
            ui.viewport(|port| port.commands.last().cloned()).as_ref()
        {
            self.shared.session().editor_size = Some(size.into());
        }
        // Otherwise one press of Tab would focus a button, which would then keep Space from the host.
        let is_typing = ui.text_edit_focused();
        frame.set_key_capture(if is_typing {
            KeyCapture::CaptureAll
        } else {
            KeyCapture::IgnoreAll
        });
        if !self.shared.is_editor_hidden.load(SeqCst) {
            ui.request_repaint_after(FRAME_INTERVAL);
        }
    }

    fn resized(&mut self, size: WindowSize) {
        self.screen.set(size);
        let logical = [size.logical.width as f32, size.logical.height as f32];
        self.shared.session().editor_size = Some(logical);
    }
}

/// nice-plug-egui never calls `editor_closed`. The host may be gone by now, so it is not called.
impl Drop for App {
    fn drop(&mut self) {
        self.screen.0.lock().1 = None;
        self.shared.session().watch(false);
        self.shared.params.control(Control::EqListen).fall_dormant();
    }
}
