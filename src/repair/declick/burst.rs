//! Finds the likeliest click, taken as a burst of noise that was added to an all-pole sound. A spike is the bare burst.
//! Crackle is a shorter one that dies away, and a mouth's click one that sets a resonance ringing.
//!
//! Unlike plain interpolation, this keeps the sound under a faint tick.

use std::f64::consts::{PI, TAU};

use multiversion::multiversion;

use crate::repair::algebra::{correlate, dot, peak};
use crate::repair::lanes::Shape;

const RESONANCES_HZ: [f64; 6] = [2400.0, 3300.0, 4300.0, 5400.0, 6600.0, 8500.0];
const DECAYS_S: [f64; 2] = [0.000_06, 0.000_15];
const RING_S: f64 = 0.001;
/// The sizes of burst that are tried, as shares of that whose one sample would give the spike.
const SIZES: [f64; 3] = [0.2, 0.6, 1.8];
/// What each further sample of a burst must add to its score.
pub(super) const PRICE: f64 = 1.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Burst {
    /// Twice the logarithm of the odds, against there being no click.
    pub score: f64,
    pub start: usize,
    pub length: usize,
    ring: usize,
    /// The variance of the sound's errors over that of the burst.
    ridge: f64,
}

/// What is known of a suspect.
pub(super) struct Evidence<'a> {
    /// The predictor's, oldest first.
    pub taps: &'a [f64],
    /// The predictor's errors from the earliest start on, their highest, and their variance elsewhere.
    pub errors: &'a [f64],
    pub spike: f64,
    pub variance: f64,
}

pub(super) struct Bursts {
    longest: usize,
    /// What one sample of a burst sounds like. The first is that sample alone.
    rings: Vec<Vec<f64>>,
    /// What the ring at hand does to the errors, and then zeros.
    response: Vec<f64>,
    /// The response's product with the errors at each start, and with itself at each distance.
    slopes: Vec<f64>,
    coupling: Vec<f64>,
    /// Levinson's recursion, whose every order is a burst one sample longer. Row `n` finds what sample `n` adds.
    weights: Vec<f64>,
    remainders: Vec<f64>,
    /// For each start.
    parts: Vec<f64>,
    scores: Vec<f64>,
    click: Vec<f64>,
}

impl Bursts {
    pub fn new(shape: Shape, longest: usize, starts: usize, order: usize) -> Self {
        let length = shape.samples(RING_S);
        let ring = |hz: &f64| {
            let fade = |share: f64| (-2.0 * share).exp() * (0.5 * PI * share).cos();
            (1..=length)
                .map(|n| {
                    fade(n as f64 / (length + 1) as f64)
                        * (TAU * hz * n as f64 / shape.rate_hz).sin()
                })
                .collect()
        };
        let decay = |time_s: &f64| {
            (0..length).map(|n| (-(n as f64) / (time_s * shape.rate_hz)).exp()).collect()
        };
        let resonances = RESONANCES_HZ.iter().filter(|&&hz| hz < 0.45 * shape.rate_hz);
        Self {
            longest,
            rings: std::iter::once(vec![1.0])
                .chain(DECAYS_S.iter().map(decay))
                .chain(resonances.map(ring))
                .collect(),
            response: vec![0.0; order + longest],
            slopes: vec![0.0; starts + longest],
            coupling: vec![0.0; longest],
            weights: vec![0.0; longest * longest],
            remainders: vec![0.0; longest],
            parts: vec![0.0; starts],
            scores: vec![0.0; starts],
            click: vec![0.0; longest],
        }
    }

    pub fn likeliest(&mut self, evidence: &Evidence) -> Option<Burst> {
        let mut best = Burst::default();
        for ring in 0..self.rings.len() {
            let lengths = self.prepare(ring, evidence);
            let full_size = evidence.spike / peak(&self.response);
            for share in SIZES {
                let ridge = evidence.variance / (share * full_size).powi(2);
                recurse(&self.coupling[..lengths], ridge, &mut self.weights, &mut self.remainders);
                self.scores.fill(0.0);
                for (index, remainder) in self.remainders[..lengths].iter().enumerate() {
                    correlate(
                        &self.slopes,
                        &self.weights[index * self.longest..][..=index],
                        &mut self.parts,
                    );
                    let (scale, cost) =
                        ((remainder * evidence.variance).recip(), PRICE + (remainder / ridge).ln());
                    for (start, (score, part)) in
                        self.scores.iter_mut().zip(&self.parts).enumerate()
                    {
                        *score += scale * part * part - cost;
                        if *score > best.score {
                            best = Burst { score: *score, start, length: index + 1, ring, ridge };
                        }
                    }
                }
            }
        }
        (best.length > 0).then_some(best)
    }

    /// The click's samples, from the burst's start.
    pub fn click(&mut self, burst: Burst, evidence: &Evidence) -> &[f64] {
        self.prepare(burst.ring, evidence);
        recurse(
            &self.coupling[..burst.length],
            burst.ridge,
            &mut self.weights,
            &mut self.remainders,
        );
        let (noise, ring) = (&mut self.coupling[..burst.length], &self.rings[burst.ring]);
        noise.fill(0.0);
        for index in 0..burst.length {
            let weights = &self.weights[index * self.longest..][..=index];
            add(noise, dot(weights, &self.slopes[burst.start..]) / self.remainders[index], weights);
        }
        self.click.fill(0.0);
        noise.iter().enumerate().for_each(|(n, &size)| add(&mut self.click[n..], size, ring));
        &self.click[..burst.length + ring.len() - 1]
    }

    /// Gives the longest burst that goes with this ring.
    fn prepare(&mut self, ring: usize, evidence: &Evidence) -> usize {
        let ring = &self.rings[ring];
        let (lengths, span) = (self.longest + 1 - ring.len(), ring.len() + evidence.taps.len() - 1);
        self.response.fill(0.0);
        evidence
            .taps
            .iter()
            .rev()
            .enumerate()
            .for_each(|(n, &tap)| add(&mut self.response[n..], tap, ring));
        correlate(
            evidence.errors,
            &self.response[..span],
            &mut self.slopes[..self.scores.len() + lengths],
        );
        correlate(&self.response, &self.response[..span], &mut self.coupling[..lengths]);
        lengths
    }
}

fn add(sums: &mut [f64], factor: f64, values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

#[multiversion(targets = "simd")]
fn recurse(coupling: &[f64], ridge: f64, weights: &mut [f64], remainders: &mut [f64]) {
    let stride = remainders.len();
    (weights[0], remainders[0]) = (1.0, coupling[0] + ridge);
    for index in 1..coupling.len() {
        let (last, row) = weights[(index - 1) * stride..].split_at_mut(stride);
        let last = &last[..index];
        let reflection = -dot(last, &coupling[1..]) / remainders[index - 1];
        (row[0], row[index]) = (reflection, 1.0);
        for ((weight, shifted), mirrored) in
            row[1..index].iter_mut().zip(last).zip(last[..index - 1].iter().rev())
        {
            *weight = shifted + reflection * mirrored;
        }
        remainders[index] = (remainders[index - 1] * (1.0 - reflection * reflection)).max(ridge);
    }
}
