//! Undo, redo and the comparison of two sounds.

use fustft::NoiseProfile;
use serde::{Deserialize, Serialize};

use crate::params::{PluginParams, Values};

const MOST_STEPS: usize = 200;

/// The preset that a sound started from.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    pub name: String,
    /// Those that are not at their default.
    values: Values,
    /// A profile has been learned, opened or forgotten since.
    pub has_other_profile: bool,
}

impl Origin {
    pub fn new(name: String, params: &PluginParams, values: &Values) -> Self {
        let unusual = params.lasting().filter_map(|parameter| {
            let value = *values.get(&parameter.id)?;
            (value != parameter.default).then(|| (parameter.id.clone(), value))
        });
        Self { name, values: unusual.collect(), has_other_profile: false }
    }

    pub fn is_changed(&self, params: &PluginParams) -> bool {
        // A value comes back from the host a little rounded.
        const SAME_POSITION: f32 = 2e-5;
        self.has_other_profile
            || params.lasting().any(|parameter| {
                let first = self.values.get(&parameter.id).map_or(parameter.default, |&v| v);
                let [first, now] = [first, parameter.value()].map(|v| parameter.position_of(v));
                (first - now).abs() > SAME_POSITION
            })
    }
}

/// The part of a sound that is no parameter.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Extras {
    pub profile: Option<NoiseProfile>,
    /// `None` until a preset is chosen.
    pub origin: Option<Origin>,
}

/// Values to set: a whole sound, or just what takes one step back.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Change {
    pub values: Values,
    pub extras: Option<Extras>,
}

impl Change {
    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.extras.is_none()
    }

    /// Makes this way back undo a later step too.
    fn absorb(&mut self, later: Self) {
        for (id, value) in later.values {
            self.values.entry(id).or_insert(value);
        }
        self.extras = self.extras.take().or(later.extras);
    }
}

#[derive(Clone, Copy)]
pub enum Direction {
    Undo,
    Redo,
}

#[derive(Default)]
pub struct History {
    undo: Vec<Change>,
    redo: Vec<Change>,
}

impl History {
    /// Takes the way back from a new step.
    pub fn record(&mut self, way_back: Change) {
        if self.undo.len() == MOST_STEPS {
            self.undo.remove(0);
        }
        self.undo.push(way_back);
        self.redo.clear();
    }

    /// Like `record`, but one undo takes back this step and the last together.
    pub fn amend(&mut self, way_back: Change) {
        match self.undo.last_mut().filter(|_| self.redo.is_empty()) {
            Some(last) => last.absorb(way_back),
            None => self.record(way_back),
        }
    }

    pub fn can_go(&self, direction: Direction) -> bool {
        !match direction {
            Direction::Undo => self.undo.is_empty(),
            Direction::Redo => self.redo.is_empty(),
        }
    }

    /// The change to make. The way back from it belongs in [`Self::went`].
    pub fn go(&mut self, direction: Direction) -> Option<Change> {
        match direction {
            Direction::Undo => self.undo.pop(),
            Direction::Redo => self.redo.pop(),
        }
    }

    pub fn went(&mut self, direction: Direction, way_back: Change) {
        match direction {
            Direction::Undo => self.redo.push(way_back),
            Direction::Redo => self.undo.push(way_back),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Side {
    #[default]
    A,
    B,
}

impl Side {
    pub fn other(self) -> Self {
        if self == Self::A { Self::B } else { Self::A }
    }
}

/// Which of two sounds is playing, and the other one. Each has its own history.
#[derive(Default, Serialize, Deserialize)]
pub struct Comparison {
    pub side: Side,
    /// `None` until the other side is first used, when it starts as a copy.
    pub other: Option<Change>,
    #[serde(skip)]
    pub other_history: History,
}
