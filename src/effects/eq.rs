//! The linear-phase equaliser. Its curves are drawn against octaves, so they keep their shape up to Nyquist.

use multiversion::multiversion;

use super::grid::{Grid, octaves_from_1_khz};
use super::math::{DB_PER_DOUBLING, db_to_gain, exp2, log2, max};
use super::ramps::{Ramps, approach, ramp_frames};
use super::stage::{Stage, StageInput};
use crate::settings::{BandControl, Control, EqBandIndex, EqShape, Group, Settings};
use crate::transform::{Buffer, Planes};

/// At and below this a bin is removed altogether.
const REMOVED_DB: f32 = -200.0;
/// `2·log2(9)`: the logistic curve then goes from 10% to 90% in one unit.
const SHELF_STEEPNESS: f32 = 6.339_85;

#[derive(Clone, Copy, PartialEq)]
struct Band {
    shape: EqShape,
    octaves: f32,
    gain_db: f32,
    width_octaves: f32,
    slope_db_per_octave: f32,
}

type Bands = [Option<Band>; EqBandIndex::COUNT];

fn bands_of(settings: &Settings) -> Bands {
    let mut bands = Bands::default();
    for (band, index) in bands.iter_mut().zip(EqBandIndex::all()) {
        let get = |control| settings.get(Control::Eq(index, control));
        *band = settings.is_on(Control::Eq(index, BandControl::Enabled)).then(|| Band {
            shape: settings.eq_shape(index),
            octaves: octaves_from_1_khz(get(BandControl::FrequencyHz)),
            gain_db: get(BandControl::GainDb),
            width_octaves: get(BandControl::WidthOctaves),
            slope_db_per_octave: get(BandControl::SlopeDbPerOctave),
        });
    }
    bands
}

#[multiversion(targets = "simd")]
fn add_band_db(band: Band, octaves: &[f32], sum_db: &mut [f32]) {
    let is_low = matches!(band.shape, EqShape::LowShelf | EqShape::LowCut | EqShape::LowWall);
    let side = if is_low { -1.0 } else { 1.0 };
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
fn to_gains(decibels: &mut [f32]) {
    decibels
        .iter_mut()
        .for_each(|value| *value = if *value > REMOVED_DB { db_to_gain(*value) } else { 0.0 });
}

impl Settings {
    /// The equaliser's gain at a frequency, for drawing. Where a cut removes everything it is −200.
    pub fn eq_response_db(&self, hz: f32) -> f32 {
        let mut sum_db = [0.0];
        for &band in bands_of(self).iter().flatten().filter(|_| self.is_on(Control::EqEnabled)) {
            add_band_db(band, &[octaves_from_1_khz(hz)], &mut sum_db);
        }
        sum_db[0].max(REMOVED_DB)
    }
}

/// Crossfades whole curves rather than ramping controls, which also covers a change of shape.
pub(super) struct Equalizer {
    bands: Bands,
    target: Buffer<f32>,
    current: Buffer<f32>,
    frames_left: u32,
    /// The curve that the stream starts with applies at once.
    skips_fade: bool,
}

impl Equalizer {
    pub fn new(grid: &Grid) -> Self {
        Self {
            bands: Bands::default(),
            target: grid.buffer(),
            current: grid.buffer(),
            frames_left: 0,
            skips_fade: true,
        }
    }
}

impl Stage for Equalizer {
    fn group(&self) -> Group {
        Group::Eq
    }

    fn is_idle(&self, controls: &Ramps) -> bool {
        let has_faded_out = self.frames_left == 0 && self.bands.iter().all(Option::is_none);
        has_faded_out && !controls.target().is_active(Group::Eq)
    }

    fn compute_gain(&mut self, input: &StageInput, gain: &mut Planes<f32>) {
        let bands = bands_of(input.controls.target());
        if bands != self.bands {
            self.bands = bands;
            self.target.fill(0.0);
            bands
                .iter()
                .flatten()
                .for_each(|&band| add_band_db(band, &input.grid.octaves, &mut self.target));
            to_gains(&mut self.target);
            self.frames_left = if self.skips_fade { 1 } else { ramp_frames(input.grid) };
        }
        self.skips_fade = false;
        if self.frames_left > 0 {
            for (current, &target) in self.current.iter_mut().zip(self.target.iter()) {
                *current = approach(*current, target, self.frames_left);
            }
            self.frames_left -= 1;
        }
        gain.iter_mut().for_each(|gain| gain.copy_from_slice(&self.current));
    }

    fn reset(&mut self, controls: &Ramps) {
        self.bands = Bands::default();
        self.current.fill(1.0);
        self.frames_left = 0;
        self.skips_fade = controls.is_first_frame();
    }
}
