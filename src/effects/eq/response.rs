//! What the equaliser really does to a steady tone.

use std::cell::RefCell;
use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex;

use super::curve::{Band, REMOVED_DB, add_band_db, band_of, to_gains};
use super::design::Design;
use crate::effects::grid::{grid_layout, octaves_from_1_khz};
use crate::effects::math::fourier_at;
use crate::settings::{EqBandIndex, Settings};
use crate::stream::{Frame, Solver, StreamConfig};
use crate::transform::ConfigError;
use crate::transform::{BinGrid, Transform};

/// How far from a tone a bin still has a share in it, in bins of the window-length DFT.
const REACH_BINS: usize = 8;
const POINTS_PER_BIN: usize = 32;
/// A bin's share depends on the window's shape and not on its length, so it is measured with a short one.
const MODEL_LENGTH: usize = 192;

/// The equaliser's gain as one stream applies it, for drawing.
///
/// [`Settings::eq_response_db`] is the curve that is asked for. This is that curve as the window smooths it, or
/// as a recursive filter follows it. Bands count whichever channels they act on.
#[derive(Clone)]
pub struct EqResponse {
    config: StreamConfig,
    layout: BinGrid,
    bands: Vec<(EqBandIndex, Band, Option<Design>)>,
    shares: Arc<[Complex<f64>]>,
}

impl EqResponse {
    /// It allocates, so keep it off the audio thread. It is quick enough to make for every picture.
    pub fn new(config: &StreamConfig, settings: &Settings) -> Self {
        let described = |index| {
            let band = band_of(settings, index)?;
            let design =
                band.is_recursive_in(config).then(|| Design::new(band, config.sample_rate_hz()));
            Some((index, band, design))
        };
        Self {
            config: *config,
            layout: grid_layout(&config.transform()),
            bands: EqBandIndex::all().filter_map(described).collect(),
            shares: cached_shares(config),
        }
    }

    /// The gain of all bands together. Where a cut removes everything it is −200.
    pub fn gain_db(&self, hz: f32) -> f32 {
        self.gain_of(hz, None)
    }

    /// The gain that this band would have alone; 0 if it is off.
    pub fn band_gain_db(&self, band: EqBandIndex, hz: f32) -> f32 {
        self.gain_of(hz, Some(band))
    }

    fn gain_of(&self, hz: f32, only: Option<EqBandIndex>) -> f32 {
        let bands = self.bands.iter().filter(|(index, ..)| only.is_none_or(|only| only == *index));
        let frequency = (f64::from(hz) / self.config.sample_rate_hz()).clamp(0.0, 0.5);
        let length = self.config.transform().window_length();
        let place = frequency * length as f64;
        // Bins beyond either end mirror those within.
        let first = place as isize + 1 - REACH_BINS as isize;
        let positions: [isize; 2 * REACH_BINS] = std::array::from_fn(|k| first + k as isize);
        let mirrored =
            |position: isize| position.unsigned_abs().min(length.abs_diff(position.unsigned_abs()));
        let octaves = positions
            .map(|position| octaves_from_1_khz(self.config.frequency_hz(mirrored(position))));
        let (mut gains, mut recursive_db) = ([0.0; 2 * REACH_BINS], 0.0);
        for (_, band, design) in bands {
            match design {
                Some(design) => recursive_db += design.gain_db(frequency),
                None => add_band_db(*band, &octaves, &mut gains),
            }
        }
        to_gains(&mut gains);

        let (mut passed, mut whole) = (Complex::<f64>::ZERO, Complex::<f64>::ZERO);
        for (position, gain) in positions.into_iter().zip(gains) {
            if position.unsigned_abs() % self.layout.step == self.layout.first {
                let point = (place - position as f64 + REACH_BINS as f64) * POINTS_PER_BIN as f64;
                let share = self.shares[(point.round() as usize).min(self.shares.len() - 1)];
                (passed, whole) = (passed + share * f64::from(gain), whole + share);
            }
        }
        ((recursive_db + 20.0 * (passed.norm() / whole.norm()).log10()) as f32).max(REMOVED_DB)
    }
}

fn cached_shares(config: &StreamConfig) -> Arc<[Complex<f64>]> {
    type Entry = (StreamConfig, Arc<[Complex<f64>]>);
    thread_local!(static LAST: RefCell<Option<Entry>> = const { RefCell::new(None) });
    LAST.with_borrow_mut(|last| {
        last.take_if(|(cached, _)| cached != config);
        last.get_or_insert_with(|| (*config, shares(config))).1.clone()
    })
}

/// How much of a tone passes through one bin, against the tone's distance from it.
fn shares(config: &StreamConfig) -> Arc<[Complex<f64>]> {
    let window = config.transform().window().samples(MODEL_LENGTH);
    let (synthesis, position) = one_bin_in_time(config).unwrap_or_else(|_| (window.clone(), 0));
    let transform_at = |samples: &[f64], bins: f64| fourier_at(samples, bins / MODEL_LENGTH as f64);
    let lead_samples = if position == 0 { 0 } else { config.look_ahead() * MODEL_LENGTH / 2 };
    let share = |point: usize| {
        let distance = point as f64 / POINTS_PER_BIN as f64 - REACH_BINS as f64;
        let bins = position as f64 + distance;
        let advance =
            Complex::from_polar(1.0, TAU * bins * lead_samples as f64 / MODEL_LENGTH as f64);
        transform_at(&window, -distance) * transform_at(&synthesis, bins) * advance
    };
    (0..=2 * REACH_BINS * POINTS_PER_BIN).map(share).collect()
}

/// What the inverse makes of one bin of one frame, and that bin's position.
fn one_bin_in_time(config: &StreamConfig) -> Result<(Vec<f64>, usize), ConfigError> {
    let real = config.transform();
    let hop = (MODEL_LENGTH * real.hop() / real.window_length()).max(1);
    let transform = Transform::new(real.transform_type(), real.window(), MODEL_LENGTH, hop)?;
    let model = StreamConfig::new(config.sample_rate_hz(), 1, transform)?
        .with_look_ahead(config.look_ahead())?
        .with_seams(config.seams())
        .with_synthesis_window(config.synthesis_window())?;
    let (mut solver, mut frame) = (Solver::<f64>::new(&model)?, Frame::new(&model));
    let (grid, mut samples) = (frame.bin_grid(), Vec::new());
    for index in 0..(model.latency_samples() + 3 * MODEL_LENGTH) / hop {
        frame.set_index(index as u64);
        frame.channel_mut(0)[grid.count / 2] = f64::from(index == 0).into();
        if solver.push(&frame).is_ok() {
            samples.extend_from_slice(solver.output(0));
        }
    }
    Ok((samples, grid.first + grid.count / 2 * grid.step))
}
