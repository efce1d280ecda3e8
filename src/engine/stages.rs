//! Builds the effects that the table lists.

use super::frame_effects::FrameEffects;
use super::handle::{EngineHandle, Port};
use super::rack::{Rack, Switched};
use crate::effects::{self, Grid, SampleStage, SpectralEffects, SpectralHandle, Step};
use crate::settings::{Control, Group, Settings, effect_table};
use crate::stream::StreamConfig;
use crate::transform::Sample;
use crate::{loudness, repair};

/// Where an effect runs, and what builds it.
pub(super) enum Place {
    /// On samples, before the analyzer.
    Before(SampleStage),
    Frames(fn(&Grid) -> Step),
    After(SampleStage),
    /// It is part of another stage.
    Shared,
}

macro_rules! places {
    ($($group:ident = $number:literal, $name:literal, $summary:literal { $place:expr; $($rest:tt)* })*) => {
        pub(super) fn place_of(group: Group) -> Place {
            use Place::*;
            match group { $(Group::$group => $place,)* }
        }
    };
}

effect_table!(places);

/// An engine's stages, before they are joined into a stream.
pub(super) struct Stages<T: Sample> {
    pub config: StreamConfig,
    pub settings: Settings,
    pub before: Rack,
    pub spectral: FrameEffects<T>,
    pub after: Rack,
    pub link: (Port, EngineHandle),
}

/// The effects on samples that an engine holds: those that are on, and those that cost no latency.
pub(super) fn held(settings: &Settings) -> impl Iterator<Item = (Control, Place)> {
    let switched = Group::ALL.iter().filter_map(|&group| Some((group.switch()?, place_of(group))));
    switched.filter(|(switch, _)| settings.is_on(*switch) || !switch.changes_latency())
}

/// Those of the repairs whose switches are `wanted`.
pub(crate) fn repairs(
    config: &StreamConfig,
    settings: &Settings,
    wanted: impl Fn(Control) -> bool,
) -> impl Iterator<Item = Switched> {
    held(settings).filter_map(move |(switch, place)| match place {
        Place::Before(stage) if wanted(switch) => {
            Some((Some(switch), (stage.make)(config, settings)))
        }
        _ => None,
    })
}

pub(super) fn finishers(
    config: &StreamConfig,
    settings: &Settings,
) -> impl Iterator<Item = Switched> {
    held(settings).filter_map(|(switch, place)| match place {
        Place::After(stage) => Some((Some(switch), (stage.make)(config, settings))),
        _ => None,
    })
}

pub(crate) fn spectral_effects(
    config: &StreamConfig,
    settings: &Settings,
) -> (SpectralEffects, SpectralHandle) {
    let steps = held(settings).filter_map(|(_, place)| match place {
        Place::Frames(make) => Some(make),
        _ => None,
    });
    SpectralEffects::new(config, settings, steps)
}
