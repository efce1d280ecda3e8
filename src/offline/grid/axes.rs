//! The times and frequencies of a grid.

use super::super::limits::MAX_FFT_LENGTH;
use super::super::{GridError, Scalar};
use super::{Frequencies, Grid};

pub(super) struct FrequencyAxis {
    pub hz: Vec<f64>,
    pub cycles_per_sample: Vec<f64>,
    /// In cycles per sample, if it is even.
    pub spacing: Option<f64>,
}

impl FrequencyAxis {
    pub fn new(grid: &Grid, is_complex: bool) -> Result<Self, GridError> {
        let rate_hz = grid.sample_rate_hz;
        let (hz, spacing): (Vec<f64>, _) = match grid.frequencies {
            Frequencies::Bins { fft_length } => {
                if !(grid.window_length..=MAX_FFT_LENGTH).contains(&fft_length) {
                    return Err(GridError::FftLength {
                        fft_length,
                        window_length: grid.window_length,
                    });
                }
                let count = if is_complex { fft_length } else { fft_length / 2 + 1 };
                let hz = (0..count).map(|bin| bin as f64 * rate_hz / fft_length as f64).collect();
                (hz, Some(1.0 / fft_length as f64))
            }
            Frequencies::Band { low_hz, high_hz, count } => {
                if count > MAX_FFT_LENGTH {
                    return Err(GridError::FrequencyCount(count));
                }
                let step_hz = (high_hz - low_hz) / (count.max(2) - 1) as f64;
                (
                    (0..count).map(|index| low_hz + index as f64 * step_hz).collect(),
                    Some(step_hz / rate_hz),
                )
            }
            Frequencies::At(ref hz) => (hz.clone(), None),
        };
        if hz.is_empty() {
            return Err(GridError::FrequencyCount(0));
        }
        if let Some(&bad) = hz.iter().find(|hz| !hz.is_finite()) {
            return Err(GridError::Frequency(bad));
        }
        Ok(Self { cycles_per_sample: hz.iter().map(|hz| hz / rate_hz).collect(), hz, spacing })
    }
}

/// Beyond this, an `f64` no longer tells one sample from the next.
const LAST_EXACT_SAMPLE: f64 = (1_u64 << 52) as f64;

impl Grid {
    /// The frequencies that a signal of type `S` is evaluated at.
    pub fn frequencies_hz<S: Scalar>(&self) -> Result<Vec<f64>, GridError> {
        Ok(self.frequency_axis::<S>()?.hz)
    }

    pub(super) fn frequency_axis<S: Scalar>(&self) -> Result<FrequencyAxis, GridError> {
        if !(self.sample_rate_hz.is_finite() && self.sample_rate_hz > 0.0) {
            return Err(GridError::SampleRate(self.sample_rate_hz));
        }
        if !(1..=MAX_FFT_LENGTH).contains(&self.window_length) {
            return Err(GridError::WindowLength(self.window_length));
        }
        self.window.validated()?;
        FrequencyAxis::new(self, S::IS_COMPLEX)
    }

    /// A time in samples, not yet rounded.
    pub(super) fn position(&self, time_s: f64) -> Result<f64, GridError> {
        let position = time_s * self.sample_rate_hz;
        if position.abs() <= LAST_EXACT_SAMPLE {
            Ok(position)
        } else {
            Err(GridError::Time(time_s))
        }
    }

    /// A step in samples.
    pub(super) fn step(&self, step_s: f64) -> Result<f64, GridError> {
        // The slack lets 1/rate through, however it was rounded.
        match self.position(step_s) {
            Ok(step) if step > 1.0 - 1e-9 => Ok(step.max(1.0)),
            _ => Err(GridError::Step { step_s, sample_period_s: 1.0 / self.sample_rate_hz }),
        }
    }

    /// The centres of the windows at even steps over the span.
    pub(super) fn even_centers(
        &self,
        step: f64,
        samples: usize,
    ) -> Result<impl Iterator<Item = i64> + Clone + use<>, GridError> {
        let (from, to) = match self.span_s {
            Some((from_s, to_s)) if from_s > to_s => return Err(GridError::Span { from_s, to_s }),
            Some((from_s, to_s)) => (self.position(from_s)?, self.position(to_s)?),
            None => (0.0, samples.saturating_sub(1) as f64),
        };
        let center = move |index: u64| (from + index as f64 * step).round() as i64;
        Ok((0..)
            .take_while(move |&index| index == 0 || center(index - 1) < to.round() as i64)
            .map(center))
    }
}
