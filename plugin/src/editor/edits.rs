//! Changes the sound in the way that lets hosts record automation, and notes the way back.

use std::cell::{Cell, RefCell};
use std::mem;
use std::sync::Arc;

use egui::Ui;
use fustft::NoiseProfile;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::PluginApi;

use crate::history::{Change, Direction, Extras, Side};
use crate::params::{Parameter, PluginParams, Role};
use crate::shared::Shared;

/// Notches of the mouse wheel that follow each other within this time are one step to undo.
pub const ONE_TURN_S: f64 = 0.7;

/// What every part of the editor reads and changes the sound through.
#[derive(Clone, Copy)]
pub struct Controls<'a> {
    pub shared: &'a Shared,
    pub params: &'a PluginParams,
    pub edits: &'a Edits,
}

/// Its methods call the host, so the session must not be locked around them.
pub struct Edits {
    host: GuiContext,
    shared: Arc<Shared>,
    /// The ids of the parameters in a gesture that has not ended.
    held: RefCell<Vec<String>>,
    /// What undoes the step that is under way.
    way_back: RefCell<Change>,
    /// The parameter that the last step turned with the wheel, and when.
    last_turn: RefCell<Option<(String, f64)>>,
    is_playing: Cell<bool>,
}

/// Parameters.
impl Edits {
    pub fn new(host: GuiContext, shared: Arc<Shared>) -> Self {
        Self {
            host,
            shared,
            held: RefCell::default(),
            way_back: RefCell::default(),
            last_turn: RefCell::default(),
            is_playing: Cell::new(true),
        }
    }

    /// `is_playing` says whether the host is sending audio.
    pub fn begin_frame(&self, is_playing: bool) {
        self.is_playing.set(is_playing);
        // While there are blocks, the audio thread asks.
        let (wanted, session) = (self.shared.params.structure(), self.shared.session());
        if !is_playing && session.running().is_some_and(|running| running.structure != wanted) {
            session.ask_for_engine();
        }
    }

    /// All changes until the mouse button goes up are one gesture, and one step to undo.
    pub fn end_frame(&self, ui: &Ui) {
        if ui.input(|input| input.pointer.any_down()) {
            return;
        }
        let way_back = self.end_step();
        if !way_back.is_empty() {
            let is_scrolling = |event: &_| matches!(event, egui::Event::MouseWheel { .. });
            let (now_s, scrolls) = ui.input(|i| (i.time, i.events.iter().any(is_scrolling)));
            let turned = way_back.values.keys().next().filter(|_| scrolls).cloned();
            let last = self.last_turn.replace(turned.clone().map(|id| (id, now_s)));
            let history = &mut self.shared.session().history;
            match last {
                Some((id, then_s))
                    if turned.as_ref() == Some(&id) && now_s - then_s < ONE_TURN_S =>
                {
                    history.amend(way_back);
                }
                _ => history.record(way_back),
            }
        }
    }

    /// Ends the gestures, and returns what undoes them.
    pub fn end_step(&self) -> Change {
        let held = self.held.take();
        for parameter in self.shared.params.all().filter(|parameter| held.contains(&parameter.id)) {
            parameter.end_gesture(&self.host.param_setter());
        }
        self.way_back.take()
    }

    pub fn set(&self, parameter: &Parameter, value: f32) {
        let setter = self.host.param_setter();
        if !self.held.borrow().contains(&parameter.id) {
            if parameter.value() == value {
                return;
            }
            self.held.borrow_mut().push(parameter.id.clone());
            if parameter.role.is_lasting() {
                self.way_back.borrow_mut().values.insert(parameter.id.clone(), parameter.value());
            }
            parameter.begin_gesture(&setter);
        }
        parameter.set(&setter, value);
        // A host passes an edit back with the next block. Some send none while stopped or bypassed,
        // without saying so, and Ardour drops edits of what cannot be automated.
        let is_vst3 = self.host.plugin_api() == PluginApi::Vst3;
        let is_structural = parameter.role == Role::Structural;
        if !self.is_playing.get() || is_vst3 && is_structural {
            parameter.set_without_host(value);
            if is_structural || !is_vst3 {
                self.mark_project_changed();
            }
        }
    }

    pub fn switch(&self, parameter: &Parameter, on: bool) {
        self.set(parameter, f32::from(on));
    }

    pub fn reset(&self, parameter: &Parameter) {
        self.set(parameter, parameter.default);
    }

    pub fn mark_project_changed(&self) {
        #[cfg(patched)]
        self.host.mark_state_changed();
    }
}

/// Whole sounds.
impl Edits {
    pub fn set_profile(&self, profile: Option<NoiseProfile>) {
        let mut origin = self.shared.session().origin.clone();
        origin.iter_mut().for_each(|origin| origin.has_other_profile = true);
        self.set_extras(Extras { profile, origin });
    }

    fn set_extras(&self, extras: Extras) {
        let before = self.shared.session().extras();
        self.way_back.borrow_mut().extras.get_or_insert(before);
        self.shared.session().set_extras(extras);
        self.mark_project_changed();
    }

    pub fn apply(&self, Change { values, extras }: Change) {
        for parameter in self.shared.params.lasting() {
            values.get(&parameter.id).into_iter().for_each(|&value| self.set(parameter, value));
        }
        extras.into_iter().for_each(|extras| self.set_extras(extras));
    }

    pub fn go(&self, direction: Direction) {
        let Some(change) = self.shared.session().history.go(direction) else { return };
        self.apply(change);
        let way_back = self.end_step();
        self.shared.session().history.went(direction, way_back);
        self.last_turn.take();
    }

    fn whole_sound(&self) -> Change {
        Change { values: self.shared.params.values(), extras: Some(self.shared.session().extras()) }
    }

    /// Plays the other sound of the comparison. That is no step to undo: each has its own history.
    pub fn choose_side(&self, side: Side) {
        if self.shared.session().comparison.side == side {
            return;
        }
        let present = self.whole_sound();
        let other = {
            let session = &mut *self.shared.session();
            session.comparison.side = side;
            mem::swap(&mut session.history, &mut session.comparison.other_history);
            session.comparison.other.replace(present)
        };
        self.apply(other.unwrap_or_default());
        self.end_step();
        self.mark_project_changed();
    }

    /// The other side can undo this.
    pub fn copy_to_other_side(&self) {
        let present = self.whole_sound();
        {
            let comparison = &mut self.shared.session().comparison;
            if let Some(replaced) = comparison.other.replace(present) {
                comparison.other_history.record(replaced);
            }
        }
        self.mark_project_changed();
    }
}
