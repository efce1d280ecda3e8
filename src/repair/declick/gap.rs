//! Fills a lost buffer, which is a run of zeros within a sound, by least-squares autoregressive interpolation
//! (Janssen, Veldhuis and Vries, 1986).

use crate::repair::algebra::{Banded, dot, peak};
use crate::repair::lanes::Shape;
use crate::repair::predictor::{Predictor, energy};

const LONGEST_S: f64 = 0.0031;
/// Long enough to tell the harmonics of a voice apart.
const ORDER_S: f64 = 0.0035;
const SHORTEST: usize = 4;
/// A run of zeros beside less is the rounding of a quiet sound.
const QUIETEST_POWER: f64 = 1e-6;
const FLOOR: f64 = 1e-6;

pub(super) struct Gaps {
    shape: Shape,
    longest: usize,
    model: Predictor,
    coupling: Vec<f64>,
    system: Banded,
    fill: Vec<f64>,
}

impl Gaps {
    pub fn new(shape: Shape) -> Self {
        let (longest, order) = (shape.samples(LONGEST_S), shape.samples(ORDER_S));
        let (coupling, system) = (vec![0.0; 2 * order + 1], Banded::new(longest, longest));
        Self {
            shape,
            longest,
            model: Predictor::new(order),
            coupling,
            system,
            fill: vec![0.0; longest],
        }
    }

    /// Fills a gap that begins in the step that leaves next, and says whether there was one.
    pub fn repair(&mut self, window: &mut [f64]) -> bool {
        let Shape { past, step, .. } = self.shape;
        let is_start =
            |at: &usize| window[*at] == 0.0 && window[*at..][..SHORTEST] == [0.0; SHORTEST];
        let Some(from) = (past..past + step).find(is_start) else { return false };
        let Some(length) = window[from..=from + self.longest].iter().position(|&it| it != 0.0)
        else {
            return false;
        };
        let (to, order) = (from + length, self.model.order());
        // A coarse or a synthetic sound has zeros elsewhere too.
        let is_sound = |side: &[f64]| {
            energy(side) > QUIETEST_POWER * step as f64
                && 8 * side.iter().filter(|&&it| it == 0.0).count() < step
        };
        let sides = [&window[from - step..from], &window[to..to + step]];
        let most = 4.0 * sides.map(peak).into_iter().fold(0.0, f64::max);
        if !sides.into_iter().all(is_sound) {
            return false;
        }
        self.model.fit(&[&window[..from], &window[to..]], FLOOR);
        self.model.coupling(&mut self.coupling[order..]);
        (0..order).for_each(|n| self.coupling[n] = self.coupling[2 * order - n]);
        self.system.clear(length);
        for (n, value) in self.fill[..length].iter_mut().enumerate() {
            self.system.add_row(length - n).copy_from_slice(&self.coupling[order..][..length - n]);
            *value = -dot(&self.coupling, &window[from + n - order..]);
        }
        let is_filled =
            self.system.solve(&mut self.fill[..length]) && peak(&self.fill[..length]) < most;
        if is_filled {
            window[from..to].copy_from_slice(&self.fill[..length]);
        }
        is_filled
    }
}
