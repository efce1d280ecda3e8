//! The types [`Control`] and [`Group`], as the table of effects defines them.

use super::control::GroupInfo;
use super::effect_table::effect_table;
use super::{BandControl, ControlInfo, ControlKind, EqBandIndex, Flag, Unit};

const SWITCH: ControlKind = ControlKind::Switch;
const DIRECTION: ControlKind = ControlKind::Choice(&["downward", "upward"]);
const METHOD: ControlKind = ControlKind::Choice(&["classic", "neural"]);
const BAND_OR_OFF: ControlKind =
    ControlKind::Choice(&["off", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12"]);
const PERCENT: ControlKind = ControlKind::linear(0.0, 100.0, Unit::Percent);
const THRESHOLD: ControlKind = ControlKind::linear(-120.0, 0.0, Unit::DecibelsFullScale);
const RATIO: ControlKind = ControlKind::logarithmic(1.0, 100.0, Unit::Ratio);
const TILT: ControlKind = ControlKind::linear(-12.0, 12.0, Unit::DecibelsPerOctave);
const ATTACK: ControlKind = ControlKind::logarithmic(0.1, 2000.0, Unit::Milliseconds);
const RELEASE: ControlKind = ControlKind::logarithmic(1.0, 10_000.0, Unit::Milliseconds);
const FREQUENCY: ControlKind = ControlKind::logarithmic(20.0, 24_000.0, Unit::Hertz);
const WIDTH: ControlKind = ControlKind::logarithmic(0.25, 4.0, Unit::Octaves);

const fn decibels(min: f32, max: f32) -> ControlKind {
    ControlKind::linear(min, max, Unit::Decibels)
}

macro_rules! controls {
    ($($group:ident = $number:literal, $group_name:literal, $summary:literal { $place:expr; $info:expr; $($variant:ident: $id:literal, $name:literal, $kind:expr, $default:literal, $release:literal, $help:literal;)* })*) => {
        /// One effect's controls.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Group {
            $(#[doc = $summary] $group = $number,)*
        }

        impl Group {
            /// Every group, in the order in which the sound passes through them.
            pub const ALL: &'static [Self] = &[$(Self::$group,)*];

            /// The label to show.
            pub fn name(self) -> &'static str {
                match self { $(Self::$group => $group_name,)* }
            }

            pub(super) fn info(self) -> &'static GroupInfo {
                use Control::*;
                match self { $(Self::$group => &const { $info },)* }
            }
        }

        /// One setting of the built-in effects. [`info`](Self::info) describes it.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Control {
            $($(#[doc = $help] $variant,)*)*
            /// One control of one band of the equaliser.
            Eq(EqBandIndex, BandControl),
        }

        enum Slot {
            $($($variant,)*)*
        }

        impl Control {
            const PLAIN: &'static [Self] = &[$($(Self::$variant,)*)*];

            /// The control's id, name, unit, range and default.
            pub fn info(self) -> ControlInfo {
                match self {
                    $($(Self::$variant => ControlInfo {
                        id: $id, name: $name, group: Group::$group, help: $help, default: $default, kind: $kind,
                        release: $release,
                    },)*)*
                    Self::Eq(band, control) => control.info(band),
                }
            }

            /// The control's place in [`Self::all`].
            #[inline(always)]
            pub(crate) fn slot(self) -> usize {
                match self {
                    $($(Self::$variant => Slot::$variant as usize,)*)*
                    Self::Eq(band, control) => Self::PLAIN.len() + band.get() * BandControl::ALL.len() + control as usize,
                }
            }
        }
    };
}

effect_table!(controls);

impl Control {
    pub(crate) const COUNT: usize = Self::PLAIN.len() + EqBandIndex::COUNT * BandControl::ALL.len();

    /// Every control: group by group, then the equaliser's bands.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        let bands = EqBandIndex::all()
            .flat_map(|band| BandControl::ALL.iter().map(move |&part| Self::Eq(band, part)));
        Self::PLAIN.iter().copied().chain(bands)
    }

    /// The control with this [id](ControlInfo::id).
    pub fn from_id(id: &str) -> Option<Self> {
        Self::all().find(|control| control.info().id == id)
    }

    /// Whether the control is an action rather than part of a sound. Presets do not store these.
    pub fn is_momentary(self) -> bool {
        matches!(self, Self::DenoiseLearn | Self::FreezeHold | Self::EqListen | Self::Bypass)
    }

    /// Whether the control has a say in an [`Engine`](crate::Engine)'s latency, which is fixed when that is built.
    pub fn changes_latency(self) -> bool {
        self.info().group.info().latency.contains(&self)
    }
}

impl Group {
    /// The control that turns the effect on. The output has none.
    pub fn switch(self) -> Option<Control> {
        self.info().switch
    }

    /// The program's option for the effect, if that takes at most one number.
    pub fn flag(self) -> Option<Flag> {
        self.info().flag
    }
}
