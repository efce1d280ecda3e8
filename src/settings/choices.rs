//! The values of the controls that are choices.

use super::{BandControl, Control, EqBandIndex, Group, Settings};
use crate::stream::StreamConfig;

/// How the denoiser tells noise from what is wanted: the value of [`Control::DenoiseMethod`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DenoiseMethod {
    /// Follows the noise floor, or removes a learned profile. For music, and for any steady noise.
    Classic,
    /// A small network that keeps voices and removes everything else.
    Neural,
}

impl DenoiseMethod {
    /// The value of [`Control::DenoiseMethod`] that selects this method.
    pub fn value(self) -> f32 {
        f32::from(self as u8)
    }

    /// Whether this control of the denoiser has any effect on this method.
    pub fn uses(self, control: Control) -> bool {
        use Control::{
            DenoiseKeepNotesPercent, DenoiseKeepOnsetsPercent, DenoiseLearn, DenoiseUseProfile,
        };
        self == Self::Classic
            || !matches!(
                control,
                DenoiseKeepNotesPercent
                    | DenoiseKeepOnsetsPercent
                    | DenoiseUseProfile
                    | DenoiseLearn
            )
    }

    /// The method that runs. The classic one takes over while a profile is in use, and with a transform that
    /// the network was not trained for: any but those of the [modes](super::Mode).
    pub fn in_effect(config: &StreamConfig, settings: &Settings, has_profile: bool) -> Self {
        let uses_profile = has_profile && settings.is_on(Control::DenoiseUseProfile);
        if uses_profile || super::Mode::with_frames_like(config).is_none() {
            Self::Classic
        } else {
            settings.denoise_method()
        }
    }
}

/// The part of the sound that an effect or a band acts on. With more than two channels, all but
/// [`All`](Self::All) refer to the first two. A mono stream is its own left and mid, and has no right or side.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Route {
    All,
    Left,
    Right,
    /// Half the sum of left and right.
    Mid,
    /// Half their difference.
    Side,
}

impl Route {
    /// In the order of the control's values.
    pub const ALL: [Self; 5] = [Self::All, Self::Left, Self::Right, Self::Mid, Self::Side];

    /// What the route comes to in a stream of this many channels, if it holds any sound.
    pub fn within(self, channels: usize) -> Option<Self> {
        match self {
            _ if channels > 1 => Some(self),
            Self::All | Self::Left | Self::Mid => Some(Self::All),
            Self::Right | Self::Side => None,
        }
    }

    /// The rest of the first two channels.
    pub fn opposite(self) -> Option<Self> {
        match self {
            Self::All => None,
            Self::Left => Some(Self::Right),
            Self::Right => Some(Self::Left),
            Self::Mid => Some(Self::Side),
            Self::Side => Some(Self::Mid),
        }
    }

    /// How much of left and right the part is made of, and how much of the part each of them holds.
    pub fn weights(self) -> Option<([f32; 2], [f32; 2])> {
        match self {
            Self::All => None,
            Self::Left => Some(([1.0, 0.0], [1.0, 0.0])),
            Self::Right => Some(([0.0, 1.0], [0.0, 1.0])),
            Self::Mid => Some(([0.5, 0.5], [1.0, 1.0])),
            Self::Side => Some(([0.5, -0.5], [1.0, -1.0])),
        }
    }
}

impl Settings {
    /// The method that is asked for. [`DenoiseMethod::in_effect`] says which one runs.
    pub fn denoise_method(&self) -> DenoiseMethod {
        if self.is_on(Control::DenoiseMethod) {
            DenoiseMethod::Neural
        } else {
            DenoiseMethod::Classic
        }
    }

    pub(crate) fn route(&self, group: Group) -> Route {
        group.info().channels.map_or(Route::All, |control| Route::ALL[self.get(control) as usize])
    }

    pub(crate) fn band_route(&self, band: EqBandIndex) -> Route {
        Route::ALL[self.get(Control::Eq(band, BandControl::Channels)) as usize]
    }

    /// The band that is heard alone, if any.
    pub(crate) fn listened_band(&self) -> Option<EqBandIndex> {
        (self.get(Control::EqListen) as usize).checked_sub(1).and_then(EqBandIndex::new)
    }
}
