//! The periodic LU factors of the streaming inverse, worked out once in `f64`.

use super::StreamConfig;
use crate::error::ConfigError;
use crate::transform::{Buffer, FrameCodec, NormalEquations, Sample, TransformType, buffer_from};

/// Well-conditioned systems settle in a few dozen sweeps; any that need this many are refused anyway.
const MAX_SWEEPS: usize = 2000;
/// Keeps the rounding noise of unedited `f32` audio near −120 dB or below.
const MAX_NOISE_GAIN: f64 = 60.0;

/// Tables over one period, which begins with the first sample of frame 0.
///
/// With `d[n] = a[n] − b[n−M]²/d[n−M]` and `c[n] = b[n]/d[n]`. The synthesis gain is divided out here.
pub(super) struct Factors<T> {
    /// `1/d[n]`.
    pub inverse_pivot: Buffer<T>,
    /// `b[n]`.
    pub band: Buffer<T>,
    /// `c[n] / (t[n+M] − c[n]·b[n])`: how much the unfinished row corrects sample `n`.
    pub closing: Buffer<T>,
    /// `c[n]`, for two periods so that any stretch of one hop is contiguous.
    pub multiplier: Buffer<T>,
}

impl<T: Sample> Factors<T> {
    pub fn new(config: &StreamConfig) -> Result<Self, ConfigError> {
        let transform = config.transform();
        let (length, hop) = (transform.window_length(), transform.hop());
        let max = 3 * length / 8;
        if hop > max && transform.transform_type() != TransformType::Stft {
            return Err(ConfigError::HopTooLargeToStream { hop, max });
        }

        let equations = NormalEquations::new(&transform);
        let period = equations.period();
        let half = length / 2;
        let first_sample = hop as i64 - length as i64;
        let tabulate = |at: &dyn Fn(i64) -> f64| {
            (0..period as i64).map(|n| at(first_sample + n)).collect::<Vec<_>>()
        };
        let diagonal = tabulate(&|n| equations.diagonal(n));
        let band = tabulate(&|n| equations.band(n));
        let unfinished = tabulate(&|n| equations.second_half_diagonal(n + half as i64));
        let earlier: Vec<_> = (0..period).map(|n| (n + period - half % period) % period).collect();

        let pivot = settle_pivots(&diagonal, &band, &earlier);
        let multiplier: Vec<_> = (0..period).map(|n| band[n] / pivot[n]).collect();
        let closing: Vec<_> = (0..period)
            .map(|n| {
                if band[n] == 0.0 {
                    0.0
                } else {
                    multiplier[n] / (unfinished[n] - multiplier[n] * band[n])
                }
            })
            .collect();

        // The diagonal of the inverse matrix, which is the variance that unit noise in the frames leaves in a sample.
        let mut variance: Vec<_> =
            (0..period).map(|n| 1.0 / pivot[n] + multiplier[n] * closing[n]).collect();
        for _ in 0..config.look_ahead() {
            let later = variance.clone();
            for (n, &m) in earlier.iter().enumerate() {
                variance[m] = 1.0 / pivot[m] + multiplier[m].powi(2) * later[n];
            }
        }
        let mean = |values: &[f64]| values.iter().sum::<f64>() / period as f64;
        let is_usable = variance.iter().all(|&value| value > 0.0)
            && mean(&variance) * mean(&diagonal) < MAX_NOISE_GAIN;
        if !is_usable {
            return Err(ConfigError::IllConditioned { hop });
        }

        let gain = FrameCodec::<T>::synthesis_gain(&transform);
        // Negligible factors become zero, so that no product with them is subnormal.
        let store = |value: f64| T::cast(value).sanitized();
        Ok(Self {
            inverse_pivot: buffer_from(pivot.iter().map(|pivot| T::cast(1.0 / (pivot * gain)))),
            band: buffer_from(band.iter().map(|band| store(band * gain))),
            closing: buffer_from(closing.iter().map(|closing| store(closing / gain))),
            multiplier: buffer_from(multiplier.iter().chain(&multiplier).copied().map(store)),
        })
    }
}

/// Iterates the elimination to its periodic fixed point. `earlier[n]` is the phase of sample `n − M`.
fn settle_pivots(diagonal: &[f64], band: &[f64], earlier: &[usize]) -> Vec<f64> {
    let mut pivot = diagonal.to_vec();
    for _ in 0..MAX_SWEEPS {
        let mut has_settled = true;
        for (n, &m) in earlier.iter().enumerate() {
            let next = diagonal[n] - band[m] * band[m] / pivot[m];
            // The pivots only ever fall, so the first sweep in which none does is the last.
            if next < pivot[n] {
                pivot[n] = next;
                has_settled = false;
            }
        }
        if has_settled {
            break;
        }
    }
    pivot
}
