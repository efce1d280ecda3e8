//! The controls that each band of the equaliser has.

use super::{ControlInfo, ControlKind, Group, Unit};

macro_rules! band_ids {
    ($($number:literal)*) => {
        [$([
            concat!("eq.band", $number, ".enabled"),
            concat!("eq.band", $number, ".shape"),
            concat!("eq.band", $number, ".frequency_hz"),
            concat!("eq.band", $number, ".gain_db"),
            concat!("eq.band", $number, ".width_octaves"),
            concat!("eq.band", $number, ".slope_db_per_octave"),
            concat!("eq.band", $number, ".channels"),
        ]),*]
    };
}

const IDS: [[&str; BandControl::ALL.len()]; EqBandIndex::COUNT] =
    band_ids!(1 2 3 4 5 6 7 8 9 10 11 12);
const DEFAULT_FREQUENCIES_HZ: [f32; EqBandIndex::COUNT] =
    [40.0, 80.0, 150.0, 250.0, 400.0, 650.0, 1000.0, 1600.0, 2500.0, 4000.0, 7000.0, 12_000.0];

/// One of the equaliser's bands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct EqBandIndex(u8);

impl EqBandIndex {
    pub(crate) const COUNT: usize = 12;

    /// The band with this index, counted from 0.
    pub fn new(index: usize) -> Option<Self> {
        (index < Self::COUNT).then_some(Self(index as u8))
    }

    /// Every band. There are at least twelve.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..Self::COUNT as u8).map(Self)
    }

    /// The index, counted from 0. Ids and labels count from 1.
    pub fn get(self) -> usize {
        self.0.into()
    }
}

/// The curve of a band. Its index in [`ALL`](Self::ALL) is the value of [`BandControl::Shape`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EqShape {
    /// A peak or dip.
    Bell,
    /// A gain below the frequency.
    LowShelf,
    /// A gain above the frequency.
    HighShelf,
    /// Falls at the slope below the frequency, where it is at −3 dB.
    LowCut,
    /// Falls at the slope above the frequency, where it is at −3 dB.
    HighCut,
    /// Removes everything below the frequency.
    LowWall,
    /// Removes everything above the frequency.
    HighWall,
}

impl EqShape {
    /// Every shape.
    pub const ALL: &'static [Self] = &[
        Self::Bell,
        Self::LowShelf,
        Self::HighShelf,
        Self::LowCut,
        Self::HighCut,
        Self::LowWall,
        Self::HighWall,
    ];
    const NAMES: &'static [&'static str] =
        &["bell", "lowshelf", "highshelf", "lowcut", "highcut", "lowwall", "highwall"];

    /// The value of [`BandControl::Shape`] that selects this shape.
    pub fn value(self) -> f32 {
        f32::from(self as u8)
    }

    /// Whether this control of a band has any effect on a band of this shape.
    pub fn uses(self, control: BandControl) -> bool {
        match control {
            BandControl::GainDb | BandControl::WidthOctaves => {
                matches!(self, Self::Bell | Self::LowShelf | Self::HighShelf)
            }
            BandControl::SlopeDbPerOctave => matches!(self, Self::LowCut | Self::HighCut),
            BandControl::Enabled
            | BandControl::Shape
            | BandControl::FrequencyHz
            | BandControl::Channels => true,
        }
    }
}

/// One control of a band.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BandControl {
    /// Whether the band is on.
    Enabled,
    /// An [`EqShape`].
    Shape,
    /// The centre or corner.
    FrequencyHz,
    /// The gain of a bell or shelf.
    GainDb,
    /// The width of a bell, or of a shelf's transition.
    WidthOctaves,
    /// The steepness of a sloped cut.
    SlopeDbPerOctave,
    /// The part of the sound that the band acts on: `all`, `left`, `right`, `mid` or `side`.
    Channels,
}

impl BandControl {
    /// Every control of a band.
    pub const ALL: &'static [Self] = &[
        Self::Enabled,
        Self::Shape,
        Self::FrequencyHz,
        Self::GainDb,
        Self::WidthOctaves,
        Self::SlopeDbPerOctave,
        Self::Channels,
    ];

    pub(super) fn info(self, band: EqBandIndex) -> ControlInfo {
        let (name, kind, default, help) = match self {
            Self::Enabled => ("On", ControlKind::Switch, 0.0, "Applies this band."),
            Self::Shape => (
                "Shape",
                ControlKind::Choice(EqShape::NAMES),
                0.0,
                "A bell, a shelf, a cut with a slope, or a brick wall.",
            ),
            Self::FrequencyHz => (
                "Frequency",
                ControlKind::logarithmic(10.0, 48_000.0, Unit::Hertz),
                DEFAULT_FREQUENCIES_HZ[band.get()],
                "The centre of a bell, the middle of a shelf's transition, or the corner of a cut.",
            ),
            Self::Channels => (
                "Channels",
                ControlKind::CHANNELS,
                0.0,
                "The part of the sound that is acted on: all of it, one side, or the mid or side of a stereo pair.",
            ),
            Self::GainDb => (
                "Gain",
                ControlKind::linear(-60.0, 60.0, Unit::Decibels),
                0.0,
                "The boost or cut of a bell or shelf.",
            ),
            Self::WidthOctaves => (
                "Width",
                ControlKind::logarithmic(0.02, 10.0, Unit::Octaves),
                1.0,
                "A bell's width at half its gain in decibels, or the span in which a shelf goes from 10% to 90% of it.",
            ),
            Self::SlopeDbPerOctave => (
                "Slope",
                ControlKind::logarithmic(3.0, 192.0, Unit::DecibelsPerOctave),
                24.0,
                "The steepness of a cut.",
            ),
        };
        ControlInfo {
            id: IDS[band.get()][self as usize],
            name,
            group: Group::Eq,
            help,
            default,
            kind,
            release: if self == Self::Channels { 2 } else { 1 },
        }
    }
}
