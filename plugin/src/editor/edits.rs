//! Changes parameters in the way that lets hosts record automation and undo.

use std::cell::{Cell, RefCell};

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::PluginApi;

use crate::params::Parameter;

pub struct Edits {
    context: GuiContext,
    /// The ids of the parameters in a gesture that has not ended.
    held: RefCell<Vec<String>>,
    /// Whether the host is sending audio.
    pub is_playing: Cell<bool>,
}

impl Edits {
    pub fn new(context: GuiContext) -> Self {
        Self { context, held: RefCell::default(), is_playing: Cell::new(true) }
    }

    /// Changes a parameter. All changes until the mouse button goes up are one gesture.
    pub fn set(&self, parameter: &Parameter, value: f32) {
        let setter = self.context.param_setter();
        if !self.is_editing(parameter) {
            if parameter.value() == value {
                return;
            }
            self.held.borrow_mut().push(parameter.id.clone());
            parameter.begin_gesture(&setter);
        }
        parameter.set(&setter, value);
        // A VST3 host passes an edit back with the next block. Some send none while stopped or
        // bypassed, without saying so, and every control would seem dead.
        if !self.is_playing.get() && self.context.plugin_api() == PluginApi::Vst3 {
            parameter.set_without_host(value);
        }
    }

    pub fn is_editing(&self, parameter: &Parameter) -> bool {
        self.held.borrow().contains(&parameter.id)
    }

    pub fn switch(&self, parameter: &Parameter, on: bool) {
        self.set(parameter, f32::from(on));
    }

    pub fn reset(&self, parameter: &Parameter) {
        self.set(parameter, parameter.default);
    }

    pub fn end_gestures<'a>(&self, parameters: impl Iterator<Item = &'a Parameter>) {
        let held = self.held.take();
        for parameter in parameters.filter(|parameter| held.contains(&parameter.id)) {
            parameter.end_gesture(&self.context.param_setter());
        }
    }
}
