//! An all-pole model of a sound: each sample as a weighted sum of those before it, and an error.

use multiversion::multiversion;

use super::algebra::{Banded, correlate, dot, dots};

pub(super) struct Predictor {
    /// The filter that leaves the error, from the oldest sample to the predicted one, whose weight is 1.
    taps: Vec<f64>,
    /// Sums of products of the samples under the taps: of the first with each, then from row to row.
    products: Vec<f64>,
    system: Banded,
}

impl Predictor {
    pub fn new(order: usize) -> Self {
        let (taps, products) = (vec![0.0; order + 1], vec![0.0; order + 1]);
        Self { taps, products, system: Banded::new(order, order) }
    }

    pub fn order(&self) -> usize {
        self.taps.len() - 1
    }

    /// Finds the least squared error within stretches that are longer than the order. The model takes the sound to
    /// have white noise of `floor` times its power. Silence gives the model that predicts nothing.
    pub fn fit(&mut self, stretches: &[&[f64]], floor: f64) {
        let order = self.order();
        first_products(stretches, &mut self.products);
        let ridge = floor
            * self.products[0]
                .max(stretches.iter().map(|it| energy(&it[it.len() - order..])).sum());
        self.system.clear(order);
        for index in 0..order {
            let length = order - index;
            let row = self.system.add_row(length);
            row.copy_from_slice(&self.products[..length]);
            row[0] += ridge;
            self.taps[index] = -self.products[length];
            for stretch in stretches {
                let (leaving, entering) = (&stretch[index..], &stretch[stretch.len() - length..]);
                for ((sum, old), new) in self.products.iter_mut().zip(leaving).zip(entering) {
                    *sum += entering[0] * new - leaving[0] * old;
                }
            }
        }
        if !self.system.solve(&mut self.taps[..order]) {
            self.taps.fill(0.0);
        }
        self.taps[order] = 1.0;
    }

    /// The errors of the samples from `signal[order]` on.
    pub fn errors(&self, signal: &[f64], errors: &mut [f64]) {
        correlate(signal, &self.taps, errors);
    }

    pub fn taps(&self) -> &[f64] {
        &self.taps
    }

    /// How the squared errors tie two samples together, for each distance.
    pub fn coupling(&self, by_distance: &mut [f64]) {
        for (distance, tie) in by_distance.iter_mut().enumerate() {
            *tie = dot(self.taps.get(distance..).unwrap_or_default(), &self.taps);
        }
    }
}

#[multiversion(targets = "simd")]
pub(super) fn energy(samples: &[f64]) -> f64 {
    dot(samples, samples)
}

fn first_products(stretches: &[&[f64]], products: &mut [f64]) {
    let order = products.len() - 1;
    products.fill(0.0);
    for stretch in stretches {
        let (samples, (fours, rest)) =
            (&stretch[..stretch.len() - order], products.as_chunks_mut::<4>());
        for (sums, lag) in fours.iter_mut().zip((0..).step_by(4)) {
            let more = dots::<4>(samples, &stretch[lag..]);
            (0..4).for_each(|k| sums[k] += more[k]);
        }
        rest.iter_mut()
            .zip(4 * fours.len()..)
            .for_each(|(sum, lag)| *sum += dot(samples, &stretch[lag..]));
    }
}
