//! A computed grid, and the way back to a signal.

use super::super::dft::{Dft, phasor};
use super::super::{GridError, Scalar};
use super::sweep::Sweep;
use super::{Frequencies, Grid};
use crate::Complex;

/// Below this sum of windows, dividing by it would return mostly rounding error.
const LEAST_COVER: f64 = 1e-9;

/// The STFT of a signal with samples of type `S` on a [`Grid`]: one column of frequencies for each time.
#[derive(Debug, Clone)]
pub struct GridValues<S: Scalar> {
    grid: Grid,
    samples: usize,
    times_s: Vec<f64>,
    frequencies_hz: Vec<f64>,
    values: Vec<Complex<S::Real>>,
}

impl<S: Scalar> GridValues<S> {
    fn collect(grid: &Grid, signal: &[S]) -> Result<Self, GridError> {
        let (mut times_s, mut values) = (Vec::new(), Vec::new());
        Sweep::new(grid, signal)?.run(&mut |center, column| {
            values.try_reserve(column.len()).map_err(|_| GridError::OutOfMemory)?;
            values.extend(column.iter().copied().map(<Complex<S::Real>>::narrow));
            times_s.push(center as f64 / grid.sample_rate_hz);
            Ok(())
        })?;
        let frequencies_hz = grid.frequencies_hz::<S>()?;
        Ok(Self { grid: grid.clone(), samples: signal.len(), times_s, frequencies_hz, values })
    }

    /// The time of each column's centre sample.
    pub fn times_s(&self) -> &[f64] {
        &self.times_s
    }

    /// The frequency of each value in a column.
    pub fn frequencies_hz(&self) -> &[f64] {
        &self.frequencies_hz
    }

    /// The spectrum at one time. Panics if there is no such column.
    pub fn column(&self, index: usize) -> &[Complex<S::Real>] {
        let len = self.frequencies_hz.len();
        &self.values[index * len..][..len]
    }

    /// The spectrum at one time, to edit. Panics if there is no such column.
    pub fn column_mut(&mut self, index: usize) -> &mut [Complex<S::Real>] {
        let len = self.frequencies_hz.len();
        &mut self.values[index * len..][..len]
    }

    /// Plain overlap-add: sums the inverse FFTs with no synthesis window, and divides by the sum of the windows.
    ///
    /// The zero padding is added too, half on each side, so it holds the tails of a filter that was applied to
    /// the columns. Needs [`Frequencies::Bins`], and windows that cover every sample.
    pub fn overlap_add(&self) -> Result<Vec<S>, GridError> {
        let grid = &self.grid;
        let Frequencies::Bins { fft_length } = grid.frequencies else {
            return Err(GridError::OverlapAddNeedsBins);
        };
        let window = grid.window.samples(grid.window_length);
        let padding_before = (fft_length - window.len()) / 2;
        let mut dft = Dft::<f64>::new(fft_length);
        let mut sums = vec![(Complex::<f64>::ZERO, 0.0); self.samples];
        for (index, time_s) in self.times_s.iter().enumerate() {
            let center = grid.position(*time_s)?.round() as i64;
            let offset = grid.phase_offset(center);
            let bins = self.column(index).iter().zip(&self.frequencies_hz);
            dft.load(
                bins.map(|(value, hz)| value.widen() * phasor(hz / grid.sample_rate_hz, -offset)),
            );
            for bin in self.frequencies_hz.len()..fft_length {
                dft.values[bin] = dft.values[fft_length - bin].conj();
            }
            dft.inverse();
            for (tau, value) in dft.values.iter().enumerate() {
                let wrap = if tau < fft_length - padding_before { 0 } else { fft_length as i64 };
                let n = grid.window_start(center) + tau as i64 - wrap;
                if let Some((sum, cover)) = usize::try_from(n).ok().and_then(|n| sums.get_mut(n)) {
                    *sum += value / fft_length as f64;
                    *cover += window.get(tau).unwrap_or(&0.0);
                }
            }
        }
        match sums.iter().position(|&(_, cover)| cover < LEAST_COVER) {
            Some(sample) => Err(GridError::Uncovered { sample }),
            None => Ok(sums.iter().map(|(sum, cover)| S::narrow(sum / cover)).collect()),
        }
    }
}

impl Grid {
    /// Computes the whole grid.
    pub fn evaluate<S: Scalar>(&self, signal: &[S]) -> Result<GridValues<S>, GridError> {
        GridValues::collect(self, signal)
    }
}
