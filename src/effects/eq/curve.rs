//! The bands and their curves, which are drawn against octaves, so they keep their shape up to Nyquist.

use multiversion::multiversion;

use crate::effects::grid::octaves_from_1_khz;
use crate::effects::math::{DB_PER_DOUBLING, db_to_gain, exp2, log2, max};
use crate::settings::{BandControl, Control, EqBandIndex, EqShape, Route, Settings};
use crate::stream::{StreamConfig, SynthesisWindow};

/// At and below this a bin is removed altogether.
pub(super) const REMOVED_DB: f32 = -200.0;
/// `2·log2(9)`: the logistic curve then goes from 10% to 90% in one unit.
const SHELF_STEEPNESS: f32 = 6.339_85;

/// The slope of the cuts that frame a band while it is heard alone.
const LISTEN_SLOPE_DB_PER_OCTAVE: f32 = 24.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Band {
    pub shape: EqShape,
    pub route: Route,
    pub octaves: f32,
    pub gain_db: f32,
    pub width_octaves: f32,
    pub slope_db_per_octave: f32,
}

pub(super) type Bands = [Option<Band>; EqBandIndex::COUNT];

impl Band {
    fn new(settings: &Settings, index: EqBandIndex) -> Self {
        let get = |control| settings.get(Control::Eq(index, control));
        Self {
            shape: settings.eq_shape(index),
            route: settings.band_route(index),
            octaves: octaves_from_1_khz(get(BandControl::FrequencyHz)),
            gain_db: get(BandControl::GainDb),
            width_octaves: get(BandControl::WidthOctaves),
            slope_db_per_octave: get(BandControl::SlopeDbPerOctave),
        }
    }

    /// −1 if the band changes what lies below its frequency, otherwise 1.
    pub fn side(self) -> f32 {
        if matches!(self.shape, EqShape::LowShelf | EqShape::LowCut | EqShape::LowWall) {
            -1.0
        } else {
            1.0
        }
    }

    /// Whether the band is left to a recursive filter, because the window would blur its curve by a decibel or more.
    pub fn is_recursive_in(self, config: &StreamConfig) -> bool {
        let hz = 1000.0 * exp2(self.octaves);
        let bins = hz / config.frequency_hz(2);
        let needed_bins = match self.shape {
            EqShape::Bell | EqShape::LowShelf | EqShape::HighShelf => {
                let sharpness = (self.gain_db.abs() / 12.0).max(1.0) / self.width_octaves;
                4.0 * sharpness.max(1.0) * f32::from(self.gain_db != 0.0)
            }
            EqShape::LowCut | EqShape::HighCut => (self.slope_db_per_octave / 4.0).clamp(5.0, 16.0),
            EqShape::LowWall | EqShape::HighWall => 5.0,
        };
        // Whatever its frequency, a gentle band may still be changing within the lowest bin.
        let mut lowest_db = [0.0; 2];
        add_band_db(
            self,
            &[0.15, 1.0].map(|bins| octaves_from_1_khz(bins * config.frequency_hz(2))),
            &mut lowest_db,
        );
        let [bottom_db, top_db] = lowest_db.map(|db| db.max(-35.0));
        let is_unresolved = bins < needed_bins || (top_db - bottom_db).abs() > 2.0;
        // Nearer to Nyquist a recursive filter's curve is the more distorted of the two.
        let is_low = f64::from(hz) < 0.25 * config.sample_rate_hz();
        config.synthesis_window() == SynthesisWindow::Matched && is_unresolved && is_low
    }

    /// The bands that leave only what this one acts on.
    fn alone(self) -> [Option<Self>; 3] {
        let cut = |shape, octaves| {
            let slope_db_per_octave = LISTEN_SLOPE_DB_PER_OCTAVE;
            Self { shape, octaves, slope_db_per_octave, route: Route::All, ..self }
        };
        let is_bell = self.shape == EqShape::Bell;
        let reach = if is_bell { 0.5 * self.width_octaves.max(0.3) } else { 0.0 };
        [
            (self.side() > 0.0).then(|| cut(EqShape::LowCut, self.octaves - reach)),
            (self.side() < 0.0 || is_bell).then(|| cut(EqShape::HighCut, self.octaves + reach)),
            self.route.opposite().map(|route| Self { route, ..cut(EqShape::LowWall, f32::MAX) }),
        ]
    }
}

/// The band, if it and the equaliser are on.
pub(super) fn band_of(settings: &Settings, index: EqBandIndex) -> Option<Band> {
    let is_on = settings.is_on(Control::EqEnabled)
        && settings.is_on(Control::Eq(index, BandControl::Enabled));
    is_on.then(|| Band::new(settings, index))
}

/// The bands that a stream of this many channels is to play.
pub(super) fn bands_of(settings: &Settings, channels: usize) -> Bands {
    let mut bands = Bands::default();
    match settings.listened_band() {
        Some(index) => bands[..3].copy_from_slice(&Band::new(settings, index).alone()),
        None => bands
            .iter_mut()
            .zip(EqBandIndex::all())
            .for_each(|(band, index)| *band = band_of(settings, index)),
    }
    bands.map(|band| {
        band.and_then(|band| Some(Band { route: band.route.within(channels)?, ..band }))
    })
}

#[multiversion(targets = "simd")]
pub(super) fn add_band_db(band: Band, octaves: &[f32], sum_db: &mut [f32]) {
    let side = band.side();
    // How many octaves each bin lies inside the side that the band changes.
    let bins = sum_db.iter_mut().zip(octaves.iter().map(|octaves| side * (octaves - band.octaves)));
    match band.shape {
        EqShape::Bell => {
            let scale = 2.0 / band.width_octaves;
            for (sum_db, inside) in bins {
                *sum_db += band.gain_db * exp2(max(-(inside * scale) * (inside * scale), -60.0));
            }
        }
        EqShape::LowShelf | EqShape::HighShelf => {
            let scale = SHELF_STEEPNESS / band.width_octaves;
            for (sum_db, inside) in bins {
                *sum_db += band.gain_db / (1.0 + exp2(-max(inside * scale, -60.0)));
            }
        }
        // The magnitude of a Butterworth filter, of any real order.
        EqShape::LowCut | EqShape::HighCut => {
            let scale = band.slope_db_per_octave / DB_PER_DOUBLING;
            for (sum_db, inside) in bins {
                *sum_db -= DB_PER_DOUBLING * log2(1.0 + exp2(inside * scale));
            }
        }
        EqShape::LowWall | EqShape::HighWall => {
            for (sum_db, inside) in bins {
                *sum_db += if inside > 0.0 { 10.0 * REMOVED_DB } else { 0.0 };
            }
        }
    }
}

#[multiversion(targets = "simd")]
pub(super) fn to_gains(decibels: &mut [f32]) {
    decibels
        .iter_mut()
        .for_each(|value| *value = if *value > REMOVED_DB { db_to_gain(*value) } else { 0.0 });
}

impl Settings {
    /// The gain that the equaliser's bands ask for at a frequency. Where a cut removes everything it is −200.
    /// [`EqResponse`](crate::EqResponse) gives what a stream makes of that.
    pub fn eq_response_db(&self, hz: f32) -> f32 {
        let mut sum_db = [0.0];
        for band in EqBandIndex::all().filter_map(|index| band_of(self, index)) {
            add_band_db(band, &[octaves_from_1_khz(hz)], &mut sum_db);
        }
        sum_db[0].max(REMOVED_DB)
    }
}
