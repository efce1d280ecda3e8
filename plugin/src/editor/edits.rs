//! Changes parameters in the way that lets hosts record automation and undo.

use std::cell::RefCell;

use nice_plug::context::gui::GuiContext;

use crate::params::Parameter;

pub struct Edits {
    context: GuiContext,
    /// The ids of the parameters in a gesture that has not ended.
    held: RefCell<Vec<String>>,
}

impl Edits {
    pub fn new(context: GuiContext) -> Self {
        Self { context, held: RefCell::default() }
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
