//! The window: a header, the live picture with its meters, and a panel for each effect.

mod browser;
mod closing;
mod edits;
mod files;
mod header;
mod meters;
mod panels;
mod plot;
mod theme;
mod transform_panel;
mod widgets;
#[cfg(target_os = "linux")]
mod x11;

use std::sync::Arc;
use std::time::Duration;

use egui::{Context, Id, Rect, Ui, Vec2, ViewportCommand, vec2};
use fustft::EqBandIndex;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug::prelude::ResizeHint;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier,
    create_egui_editor,
};

use crate::params::PluginParams;
use closing::{ClosesWhole, WindowThread};
use edits::Edits;
use files::Files;
use meters::Meters;
use panels::Tab;
use plot::Plot;

const USUAL_SIZE: Vec2 = vec2(1120.0, 700.0);
const SMALLEST_SIZE: Vec2 = vec2(960.0, 540.0);
const LARGEST_SIZE: Vec2 = vec2(2400.0, 1400.0);
const FRAME_INTERVAL: Duration = Duration::from_millis(33);

pub type Window = ClosesWhole<EguiEditor<App>>;

pub fn create(params: Arc<PluginParams>) -> Option<Window> {
    let logical = |size: Vec2| LogicalSize::new(size.x, size.y);
    let limits = ResizeHint::resizable()
        .with_min_max_logical_size(Some(logical(SMALLEST_SIZE)), Some(logical(LARGEST_SIZE)));
    let thread = WindowThread::default();
    let app = App {
        params,
        thread: thread.clone(),
        edits: None,
        selection: Selection::default(),
        files: Files::default(),
        plot: Plot::default(),
        meters: Meters::default(),
        size_to_restore: None,
    };
    let editor = create_egui_editor(
        EguiEditorState::from_size(logical(USUAL_SIZE), 1.0),
        RepaintNotifier::new(),
        EguiNiceSettings::new().with_tile("FUSTFT").with_resize_hint(limits),
        app,
    )?;
    Some(ClosesWhole { editor, thread })
}

pub struct App {
    params: Arc<PluginParams>,
    thread: WindowThread,
    edits: Option<Edits>,
    selection: Selection,
    files: Files,
    plot: Plot,
    meters: Meters,
    size_to_restore: Option<Vec2>,
}

/// What every part of the editor reads and changes parameters through.
#[derive(Clone, Copy)]
struct Controls<'a> {
    params: &'a PluginParams,
    edits: &'a Edits,
}

#[derive(Default)]
struct Selection {
    tab: Tab,
    band: Option<EqBandIndex>,
}

/// Lives in the window's egui context, because nice-plug-egui never calls `editor_closed`.
struct Watching(Arc<PluginParams>);

impl Drop for Watching {
    fn drop(&mut self) {
        self.0.session().watch(false);
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: Context,
        host: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.thread.register();
        #[cfg(target_os = "linux")]
        if let Err(error) = x11::subscribe_to_frames(frame.baseview_window()) {
            // Without the Present extension baseview draws on a timer, and needs no help.
            nice_plug::nice_log!("not subscribed to X11 frames: {error}");
        }
        frame.set_clear_color(theme::BACKGROUND.into());
        theme::apply(&context);
        let watching = Arc::new(Watching(self.params.clone()));
        context.data_mut(|data| data.insert_temp(Id::unique("watching"), watching));
        self.edits = Some(Edits::new(host));
        (self.plot, self.meters) = (Plot::default(), Meters::cleared(&self.params));
        self.size_to_restore = self.params.session().editor_size.map(Vec2::from);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        if let Some(size) =
            self.size_to_restore.take().filter(|&size| size != ui.content_rect().size())
        {
            ui.send_viewport_cmd(ViewportCommand::InnerSize(
                size.clamp(SMALLEST_SIZE, LARGEST_SIZE),
            ));
        }
        let window = ResizableWindow::new("window").min_size(SMALLEST_SIZE).max_size(LARGEST_SIZE);
        window.show(ui, |ui| self.show(ui));
        ui.request_repaint_after(FRAME_INTERVAL);
    }

    fn resized(&mut self, size: WindowSize) {
        let logical = [size.logical.width as f32, size.logical.height as f32];
        self.params.session().editor_size = Some(logical);
    }
}

impl App {
    fn show(&mut self, ui: &mut Ui) {
        let Some(edits) = &self.edits else { return };
        let controls = Controls { params: &self.params, edits };
        // Some hosts ignore the limits, and then the edges are cut off rather than the layout folded.
        let size = ui.max_rect().size().max(SMALLEST_SIZE);
        let whole = Rect::from_min_size(ui.max_rect().min, size).shrink(theme::GAP + 2.0);
        let (header, rest) = whole.split_top_bottom_at_y(whole.top() + header::HEIGHT);
        let (middle, panels) = rest.split_top_bottom_at_y(rest.bottom() - panels::HEIGHT);
        let middle = middle.shrink2(vec2(0.0, theme::GAP));
        let (plot, meters) = middle.split_left_right_at_x(middle.right() - meters::WIDTH);

        let elapsed_s = ui.input(|input| input.unstable_dt);
        let is_playing = self.meters.update(&self.params, elapsed_s);
        edits.is_playing.set(is_playing);
        self.plot.update(&mut self.params.session(), is_playing, elapsed_s);

        header::show(ui, controls, &mut self.files, header);
        self.plot.show(
            ui,
            controls,
            &mut self.selection,
            plot.with_max_x(plot.right() - theme::GAP),
        );
        self.meters.show(ui, &self.params, meters);
        panels::show(ui, controls, &mut self.selection, &mut self.files, panels);
        header::show_notice(ui, &self.params, plot);
        self.files.show_browser(ui, controls);

        if !ui.input(|input| input.pointer.any_down()) {
            edits.end_gestures(self.params.all());
        }
    }
}
