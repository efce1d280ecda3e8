//! What the host opens, measures and closes.

use std::error::Error;
use std::sync::Arc;

use egui::Vec2;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{
    Editor, EditorHandle, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor,
};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, RepaintNotifier, create_egui_editor,
};

use super::app::{App, LARGEST_SIZE, SMALLEST_SIZE, Screen, USUAL_SIZE};
use super::closing::WindowThread;
use crate::shared::Shared;

/// Makes a new egui editor for each opening. nice-plug-egui's own cannot be given a project's size,
/// and reports its size at 100% until it is first resized, so that hosts crop it.
pub struct Window {
    shared: Arc<Shared>,
    screen: Arc<Screen>,
}

impl Window {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self { shared, screen: Arc::default() }
    }

    fn size_to_open(&self) -> LogicalSize<f32> {
        let stored = self.shared.session().editor_size;
        logical(stored.map_or(USUAL_SIZE, Vec2::from).clamp(SMALLEST_SIZE, LARGEST_SIZE))
    }
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        hosts_scale: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let thread = WindowThread::default();
        let editor = create_egui_editor(
            EguiEditorState::from_size(self.size_to_open(), 1.0),
            RepaintNotifier::new(),
            EguiNiceSettings::new().with_tile("FUSTFT").with_resize_hint(self.resize_hint()),
            App::new(self.shared.clone(), gui_context.clone(), self.screen.clone(), thread.clone()),
        );
        // On X11, baseview would draw at the host's scale in a window that is sized for 100%.
        let [early_scale, late_scale] =
            if cfg!(target_os = "linux") { [None, hosts_scale] } else { [hosts_scale, None] };
        let host = host.map(|host| thread.awaited_by(host));
        let editor = editor.ok_or("no editor")?;
        let spawned = editor.spawn(parent, wait_for_parent, early_scale, gui_context, host)?;
        if let Some(scale) = late_scale {
            spawned.handle.set_fallback_scale_factor(scale, &spawned.window)?;
        }
        Ok(spawned)
    }

    fn size(&self) -> NativeSize<u32> {
        let (scale, open_size) = self.screen.get();
        NativeSize::from_size(open_size.map_or(self.size_to_open().into(), Into::into), scale)
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable()
            .with_min_max_logical_size(Some(logical(SMALLEST_SIZE)), Some(logical(LARGEST_SIZE)))
    }
}
