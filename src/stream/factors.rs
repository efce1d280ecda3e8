//! The periodic LU factors of the streaming inverse, worked out once in `f64`.

use std::f64::consts::FRAC_PI_2;

use super::{Seams, StreamConfig};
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
    /// How much the unfinished row corrects sample `n`. With stepped seams, `c[n] / (t[n+M] − c[n]·b[n])`.
    pub closing: Buffer<T>,
    /// `c[n]`, for two periods so that any stretch of one hop is contiguous.
    pub multiplier: Buffer<T>,
    pub fade: Option<Fade<T>>,
}

/// The further factors of smooth seams, where the last two rows are a blend of what they were before and
/// after the newest frame.
pub(super) struct Fade<T> {
    /// For row `n` before the frame.
    pub old_row: Buffer<T>,
    /// For row `n + M` before the frame.
    pub old_unfinished: Buffer<T>,
    /// For the eliminated row `n`.
    pub row: Buffer<T>,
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
        let mut closing: Vec<_> = (0..period)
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
        let mut fade = None;
        if config.seams() == Seams::Smooth && transform.transform_type() != TransformType::Stft {
            let window = transform.window().samples(length);
            let [mut old_row, mut old_unfinished, mut row] =
                [(); 3].map(|()| Vec::with_capacity(period));
            for n in 0..period {
                let (sign, offset) = (transform.bin_grid((n / hop) as u64).fold_sign(), n % hop);
                let new_share = (FRAC_PI_2 * (offset as f64 + 0.5) / hop as f64).sin().powi(2);
                let old_share = 1.0 - new_share;
                // The last two rows with the newest frame weighed down, and the first row of their inverse.
                let (near, far) = (window[offset], window[offset + half]);
                let d = pivot[n] - old_share * near * near;
                let b = band[n] - old_share * sign * near * far;
                let t = unfinished[n] - old_share * far * far;
                let (own, cross) = (t / (d * t - b * b), -b / (d * t - b * b));
                old_row.push(store(old_share * own / gain));
                old_unfinished.push(store(old_share * cross / gain));
                row.push(store(new_share * (own * pivot[n] + cross * band[n])));
                closing[n] = -new_share * cross;
            }
            let [old_row, old_unfinished, row] = [old_row, old_unfinished, row].map(buffer_from);
            fade = Some(Fade { old_row, old_unfinished, row });
        }
        Ok(Self {
            fade,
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
