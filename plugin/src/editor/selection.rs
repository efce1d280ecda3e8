//! What the lower panel shows.

use fustft::{EqBandIndex, Group};

#[derive(Default)]
pub struct Selection {
    pub tab: Tab,
    pub band: Option<EqBandIndex>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Tab {
    Repair,
    Effect(Group),
    Advanced,
}

impl Default for Tab {
    fn default() -> Self {
        Self::Effect(Group::Denoise)
    }
}
