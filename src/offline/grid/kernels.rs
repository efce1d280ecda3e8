//! Three ways from one windowed frame to its spectrum, with phase measured from the frame's first sample.

use super::super::GridError;
use super::super::dft::{Dft, phasor};
use super::axes::FrequencyAxis;
use super::{Frequencies, Grid, Method};
use crate::Complex;

pub(super) enum Kernel {
    Direct(Direct),
    Fft(Dft<f64>),
    ChirpZ(ChirpZ),
}

impl Kernel {
    /// The recursive method needs a kernel too, to start from.
    pub fn new(grid: &Grid, axis: &FrequencyAxis) -> Result<Self, GridError> {
        match (grid.method, &grid.frequencies, axis.spacing) {
            (
                None | Some(Method::Fft | Method::Recursive),
                &Frequencies::Bins { fft_length },
                _,
            ) => Ok(Self::Fft(Dft::new(fft_length))),
            (Some(Method::Fft), ..) => Err(GridError::FftNeedsBins),
            (Some(Method::ChirpZ), _, None) => Err(GridError::ChirpZNeedsEvenSpacing),
            (Some(Method::Direct), ..) | (.., None) => {
                Ok(Self::Direct(Direct::new(axis, grid.window_length)))
            }
            (.., Some(spacing)) => Ok(Self::ChirpZ(ChirpZ::new(axis, spacing, grid.window_length))),
        }
    }

    pub fn transform(&mut self, frame: &[Complex<f64>], spectrum: &mut [Complex<f64>]) {
        match self {
            Self::Direct(direct) => direct.transform(frame, spectrum),
            Self::Fft(dft) => {
                dft.load(frame.iter().copied());
                dft.forward();
                spectrum.copy_from_slice(&dft.values[..spectrum.len()]);
            }
            Self::ChirpZ(chirp_z) => chirp_z.transform(frame, spectrum),
        }
    }
}

/// The defining sum. Each phasor is the product of one for the run of samples and one for the place in
/// the run, which takes two short tables for each frequency, and no recurrence that could lose accuracy.
pub(super) struct Direct {
    run_length: usize,
    within_run: Vec<Complex<f64>>,
    run_starts: Vec<Complex<f64>>,
}

impl Direct {
    fn new(axis: &FrequencyAxis, window_length: usize) -> Self {
        let run_length = window_length.isqrt() + 1;
        let table = |stride: usize| {
            let row = |&frequency: &f64| {
                (0..run_length).map(move |index| phasor(frequency, (index * stride) as f64))
            };
            axis.cycles_per_sample.iter().flat_map(row).collect()
        };
        Self { run_length, within_run: table(1), run_starts: table(run_length) }
    }

    fn transform(&self, frame: &[Complex<f64>], spectrum: &mut [Complex<f64>]) {
        let tables =
            self.within_run.chunks(self.run_length).zip(self.run_starts.chunks(self.run_length));
        for (value, (within_run, run_starts)) in spectrum.iter_mut().zip(tables) {
            let run_sum = |run: &[Complex<f64>]| {
                run.iter().zip(within_run).map(|(x, p)| x * p).sum::<Complex<f64>>()
            };
            *value = frame
                .chunks(self.run_length)
                .zip(run_starts)
                .map(|(run, start)| run_sum(run) * start)
                .sum();
        }
    }
}

/// Writing τ·k as (τ² + k² − (k − τ)²)/2 turns the sum into a convolution between two multiplications.
pub(super) struct ChirpZ {
    before: Vec<Complex<f64>>,
    chirp_spectrum: Vec<Complex<f64>>,
    after: Vec<Complex<f64>>,
    dft: Dft<f64>,
}

impl ChirpZ {
    fn new(axis: &FrequencyAxis, spacing: f64, window_length: usize) -> Self {
        let count = axis.hz.len();
        let chirp = |index: usize| phasor(spacing / 2.0, (index as f64).powi(2));
        // Lags run from 1 − L to F − 1, and must not meet around the ring.
        let len = (window_length + count - 1).next_power_of_two();
        let mut dft = Dft::new(len);
        dft.load(
            (0..len)
                .map(|lag| chirp(if lag < count { lag } else { len - lag }).conj() / len as f64),
        );
        dft.forward();
        Self {
            before: (0..window_length)
                .map(|tau| phasor(axis.cycles_per_sample[0], tau as f64) * chirp(tau))
                .collect(),
            chirp_spectrum: dft.values.clone(),
            after: (0..count).map(chirp).collect(),
            dft,
        }
    }

    fn transform(&mut self, frame: &[Complex<f64>], spectrum: &mut [Complex<f64>]) {
        self.dft.load(frame.iter().zip(&self.before).map(|(x, chirp)| x * chirp));
        self.dft.forward();
        self.dft
            .values
            .iter_mut()
            .zip(&self.chirp_spectrum)
            .for_each(|(value, chirp)| *value *= chirp);
        self.dft.inverse();
        for ((value, convolved), chirp) in
            spectrum.iter_mut().zip(&self.dft.values).zip(&self.after)
        {
            *value = convolved * chirp;
        }
    }
}
