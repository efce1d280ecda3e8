//! A recursive filter with a band's curve: a textbook filter of the same kind, and a row of bells that is
//! fitted to what it misses.

use std::f64::consts::{LN_2, PI};

use super::curve::{Band, add_band_db};
use crate::effects::math::DB_PER_DOUBLING;
use crate::settings::EqShape;

const MAX_ORDER: usize = 32;
const CORRECTIONS: usize = 9;
pub(super) const MAX_SECTIONS: usize = MAX_ORDER / 2 + CORRECTIONS;
/// Steep, and still rings out within a third of a second at 80 Hz.
const WALL_ORDER: usize = 24;
/// The corrections are fitted at this many frequencies, which reach a little beyond them.
const POINTS: usize = 4 * (CORRECTIONS + 3);
/// A filter that is this close needs no correction.
const TOLERANCE_DB: f64 = 0.25;
/// As a share of the sample rate. The bilinear transform crowds what lies above.
const HIGHEST: f64 = 0.45;

/// `(high·s² + band·s + low) / (s² + damping·s + 1)`, where `s = i` at the frequency whose tangent is `warped`.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Section {
    pub warped: f64,
    pub damping: f64,
    pub high: f64,
    pub band: f64,
    pub low: f64,
}

impl Section {
    fn power_gain(&self, warped: f64) -> f64 {
        let x2 = (warped / self.warped).powi(2);
        ((self.low - self.high * x2).powi(2) + self.band * self.band * x2)
            / ((1.0 - x2).powi(2) + self.damping * self.damping * x2)
    }

    /// `width_octaves` is between the frequencies with half the gain in decibels.
    fn bell(warped: f64, width_octaves: f64, gain_db: f64) -> Self {
        let (width, root) =
            (2.0 * (0.5 * LN_2 * width_octaves).sinh(), 10_f64.powf(gain_db / 40.0));
        Self { warped, damping: width / root, high: 1.0, band: width * root, low: 1.0 }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Design {
    sections: [Section; MAX_SECTIONS],
    count: usize,
    /// The band's frequency, as a share of the sample rate.
    centre: f64,
}

impl Design {
    /// Allocates nothing, and takes some microseconds.
    pub fn new(band: Band, rate_hz: f64) -> Self {
        let centre = (1000.0 * f64::from(band.octaves).exp2() / rate_hz).min(HIGHEST);
        let mut design = Self { centre, ..Self::default() };
        let (gain_db, width) = (f64::from(band.gain_db), f64::from(band.width_octaves));
        let side = f64::from(band.side());
        match band.shape {
            EqShape::Bell => {
                // A strong bell has another shape than a weak one, so it is made of several weak ones.
                let stages = (gain_db.abs() / 12.0).ceil();
                let stage = Section::bell(design.warp(0.0), 0.7 * width, gain_db / stages.max(1.0));
                (0..stages as usize).for_each(|_| design.push(stage));
                design.correct(band, [-1.5 * width, 1.5 * width]);
            }
            EqShape::LowShelf | EqShape::HighShelf => {
                design.add_shelf(side, gain_db, width);
                design.correct(band, [-1.2 * width, 1.2 * width]);
            }
            EqShape::LowCut | EqShape::HighCut => {
                let order = f64::from(band.slope_db_per_octave / (2.0 * DB_PER_DOUBLING));
                if order < 0.85 {
                    design.add_stairs(side, band.slope_db_per_octave.into());
                } else {
                    design.add_cut(side, (order.round() as usize).min(MAX_ORDER));
                }
                design.correct(band, [-side * 2.5 / order, side * (10.0 / order).min(7.0)]);
            }
            EqShape::LowWall | EqShape::HighWall => design.add_cut(side, WALL_ORDER),
        }
        design
    }

    /// Turns the phase as a cut does where that passes the sound: a Butterworth all-pass of half its order, with the
    /// same delay. It does nothing for other bands, whose phase turns only where they act.
    pub fn all_pass(band: Band, rate_hz: f64) -> Self {
        let centre = (1000.0 * f64::from(band.octaves).exp2() / rate_hz).min(HIGHEST);
        let (mut design, side) = (Self { centre, ..Self::default() }, f64::from(band.side()));
        let order = match band.shape {
            EqShape::LowWall | EqShape::HighWall => WALL_ORDER,
            EqShape::LowCut | EqShape::HighCut => {
                ((band.slope_db_per_octave / (2.0 * DB_PER_DOUBLING)).round() as usize)
                    .clamp(1, MAX_ORDER)
            }
            _ => return design,
        };
        let (half, delay) =
            (order.div_ceil(2), |order: usize| (0.5 * PI / order as f64).sin().recip());
        let warped = design.warp(0.0) * (2.0 * delay(half) / delay(order)).powf(side);
        design.add_poles(warped, half, |damping| [1.0, -damping, 1.0], [-side, 0.0, side]);
        design
    }

    pub fn sections(&self) -> &[Section] {
        &self.sections[..self.count]
    }

    /// The gain at a frequency that is given as a share of the sample rate.
    pub fn gain_db(&self, frequency: f64) -> f64 {
        self.warped_gain_db((PI * frequency.min(0.4999)).tan())
    }

    fn warped_gain_db(&self, warped: f64) -> f64 {
        let power: f64 = self.sections().iter().map(|section| section.power_gain(warped)).product();
        10.0 * power.max(1e-30).log10()
    }

    fn warp(&self, octaves_from_centre: f64) -> f64 {
        (PI * (self.centre * octaves_from_centre.exp2()).min(HIGHEST)).tan()
    }

    fn push(&mut self, section: Section) {
        if let Some(slot) = self.sections.get_mut(self.count) {
            *slot = section;
            self.count += 1;
        }
    }

    /// Butterworth's poles. An odd one is written as a double pole, and `lone` gives it a zero to cancel.
    fn add_poles(
        &mut self,
        warped: f64,
        order: usize,
        pair: impl Fn(f64) -> [f64; 3],
        lone: [f64; 3],
    ) {
        for k in 0..order.div_ceil(2) {
            let damping = 2.0 * (PI * (2 * k + 1) as f64 / (2 * order) as f64).sin();
            let [high, band, low] = if 2 * k + 1 == order { lone } else { pair(damping) };
            self.push(Section { warped, damping, high, band, low });
        }
    }

    fn add_cut(&mut self, side: f64, order: usize) {
        let [high, low] = if side < 0.0 { [1.0, 0.0] } else { [0.0, 1.0] };
        self.add_poles(self.warp(0.0), order, |_| [high, 0.0, low], [high, 1.0, low]);
    }

    fn add_shelf(&mut self, side: f64, gain_db: f64, width_octaves: f64) {
        /// From 10% to 90% of a weak first-order shelf.
        const FIRST_ORDER_OCTAVES: f64 = 3.17;
        // A wider one is several first-order steps, at the quantiles of its curve.
        let spread = (width_octaves.powi(2) - FIRST_ORDER_OCTAVES.powi(2)).max(0.0).sqrt();
        let steps: &[f64] =
            if spread > 0.0 { &[-0.55, -0.25, -0.08, 0.08, 0.25, 0.55] } else { &[0.0] };
        let step_db = gain_db / steps.len() as f64;
        let order = (FIRST_ORDER_OCTAVES.hypot(step_db / 7.0) / width_octaves).round() as usize;
        let order = order.clamp(1, MAX_ORDER);
        steps.iter().for_each(|step| self.add_step(side, step * spread, step_db, order));
    }

    /// A slope below that of one pole is a staircase of first-order shelves.
    fn add_stairs(&mut self, side: f64, slope_db_per_octave: f64) {
        const STAIR_OCTAVES: f64 = 1.5;
        for stair in 0..8 {
            let place = side * (f64::from(stair) + 0.5) * STAIR_OCTAVES;
            if self.centre * place.exp2() < HIGHEST {
                self.add_step(side, place, -slope_db_per_octave * STAIR_OCTAVES, 1);
            }
        }
    }

    /// A Butterworth shelf, `place` octaves from the centre.
    fn add_step(&mut self, side: f64, place: f64, gain_db: f64, order: usize) {
        // How far each zero lies from its pole. A high shelf is the opposite low one, scaled to 1 at the bottom.
        let ratio = 10_f64.powf(-side * gain_db / (20 * order) as f64);
        let scaled =
            |terms: [f64; 3]| terms.map(|term| if side < 0.0 { term } else { term / terms[2] });
        let pair = |damping| scaled([1.0, damping * ratio, ratio * ratio]);
        self.add_poles(
            self.warp(place) / ratio.sqrt(),
            order,
            pair,
            scaled([1.0, 1.0 + ratio, ratio]),
        );
    }

    /// Adds bells from one to the other of `span`, in octaves from the centre, with gains by least squares.
    fn correct(&mut self, band: Band, span: [f64; 2]) {
        let top = (HIGHEST / self.centre).log2();
        let (from, to) = (span[0].min(span[1]), span[0].max(span[1]).min(top));
        let spacing = (to - from) / (CORRECTIONS - 1) as f64;
        let places: [f64; POINTS] =
            std::array::from_fn(|i| (from + (i as f64 / 4.0 - 2.0) * spacing).min(top));
        let warped = places.map(|place| self.warp(place));
        let mut wanted_db = [0.0; POINTS];
        add_band_db(band, &places.map(|place| band.octaves + place as f32), &mut wanted_db);
        let errors_db = |design: &Self| -> [f64; POINTS] {
            std::array::from_fn(|i| f64::from(wanted_db[i]) - design.warped_gain_db(warped[i]))
        };
        if errors_db(self).iter().all(|error| error.abs() < TOLERANCE_DB) {
            return;
        }

        let (base, centres) =
            (*self, std::array::from_fn(|k| self.warp(from + k as f64 * spacing)));
        let bell = |centre, gain_db| Section::bell(centre, 1.8 * spacing, gain_db);
        // A weak bell's curve in decibels is in proportion to its gain.
        let shapes: [[f64; POINTS]; CORRECTIONS] = centres.map(|centre| {
            let width = bell(centre, 0.0).damping;
            warped.map(|point| 1.0 / (1.0 + ((point / centre - centre / point) / width).powi(2)))
        });
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let overlaps = shapes.map(|shape| shapes.map(|other| dot(&shape, &other)));
        let mut gains_db = [0.0; CORRECTIONS];
        for _ in 0..3 {
            let errors_db = errors_db(self);
            let (pulls, mut changes) =
                (shapes.map(|shape| dot(&shape, &errors_db)), [0.0; CORRECTIONS]);
            for k in (0..CORRECTIONS).cycle().take(20 * CORRECTIONS) {
                changes[k] += (pulls[k] - dot(&overlaps[k], &changes)) / overlaps[k][k];
            }
            *self = base;
            for ((gain_db, change), centre) in gains_db.iter_mut().zip(changes).zip(centres) {
                *gain_db = (*gain_db + change).clamp(-30.0, 30.0);
                self.push(bell(centre, *gain_db));
            }
        }
    }
}
