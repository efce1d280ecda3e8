//! The periodic LU factors of the streaming inverse, worked out once in `f64`.

use std::f64::consts::FRAC_PI_2;

use super::{Seams, StreamConfig};
use crate::transform::ConfigError;
use crate::transform::{
    Buffer, FrameCodec, NormalEquations, Sample, Transform, TransformType, buffer_from,
};

/// Well-conditioned systems settle in a few dozen sweeps; any that need this many are refused anyway.
const MAX_SWEEPS: usize = 2000;
/// Keeps the rounding noise of unedited `f32` audio near −120 dB or below.
pub(super) const MAX_NOISE_GAIN: f64 = 60.0;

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
        let (hop, max) = (transform.hop(), 3 * transform.window_length() / 8);
        let is_folded = transform.transform_type() != TransformType::Stft;
        if is_folded && hop > max {
            return Err(ConfigError::HopTooLargeToStream { hop, max });
        }
        let rows = Rows::new(&transform);
        if !rows.noise_gain(config.look_ahead()).is_some_and(|gain| gain < MAX_NOISE_GAIN) {
            return Err(ConfigError::IllConditioned { hop });
        }

        let gain = FrameCodec::<T>::synthesis_gain(&transform);
        let period = rows.pivot.len();
        // Negligible factors become zero, so that no product with them is subnormal.
        let table = |length: usize, at: &dyn Fn(usize) -> f64| {
            buffer_from((0..length).map(|n| T::cast(at(n % period)).sanitized()))
        };
        let faded = (is_folded && config.seams() == Seams::Smooth).then(|| rows.faded(&transform));
        Ok(Self {
            inverse_pivot: table(period, &|n| 1.0 / (rows.pivot[n] * gain)),
            band: table(period, &|n| rows.band[n] * gain),
            multiplier: table(2 * period, &|n| rows.multiplier(n)),
            closing: match &faded {
                None => table(period, &|n| rows.closing(n) / gain),
                Some(faded) => table(period, &|n| -faded[n].new_share * faded[n].cross / gain),
            },
            fade: faded.map(|faded| Fade {
                old_row: table(period, &|n| (1.0 - faded[n].new_share) * faded[n].own / gain),
                old_unfinished: table(period, &|n| {
                    (1.0 - faded[n].new_share) * faded[n].cross / gain
                }),
                row: table(period, &|n| {
                    faded[n].new_share
                        * (faded[n].own * rows.pivot[n] + faded[n].cross * rows.band[n])
                }),
            }),
        })
    }
}

/// One period of the eliminated normal equations.
struct Rows {
    diagonal: Vec<f64>,
    band: Vec<f64>,
    /// `t[n+M]`: the diagonal of the row half a window later, as far as it has been accumulated.
    unfinished: Vec<f64>,
    pivot: Vec<f64>,
    /// The phase of sample `n − M`.
    earlier: Vec<usize>,
}

/// With the newest frame weighed by `new_share`, sample `n` is `own` times its row plus `cross` times the unfinished row.
struct FadedRow {
    new_share: f64,
    own: f64,
    cross: f64,
}

impl Rows {
    fn new(transform: &Transform) -> Self {
        let equations = NormalEquations::new(transform);
        let (period, half) = (equations.period(), transform.window_length() / 2);
        let first_sample = transform.hop() as i64 - transform.window_length() as i64;
        let samples = || (first_sample..).take(period);
        let diagonal: Vec<_> = samples().map(|n| equations.diagonal(n)).collect();
        let band: Vec<_> = samples().map(|n| equations.band(n)).collect();
        let unfinished =
            samples().map(|n| equations.second_half_diagonal(n + half as i64)).collect();
        let earlier: Vec<_> = (0..period).map(|n| (n + period - half % period) % period).collect();
        Self {
            pivot: settle_pivots(&diagonal, &band, &earlier),
            diagonal,
            band,
            unfinished,
            earlier,
        }
    }

    fn multiplier(&self, n: usize) -> f64 {
        self.band[n] / self.pivot[n]
    }

    fn closing(&self, n: usize) -> f64 {
        if self.band[n] == 0.0 {
            0.0
        } else {
            self.multiplier(n) / (self.unfinished[n] - self.multiplier(n) * self.band[n])
        }
    }

    /// How much noise in the frames reaches the output, against the best case. None if the system is singular.
    fn noise_gain(&self, look_ahead: usize) -> Option<f64> {
        // The diagonal of the inverse matrix, row by row back from the closing one.
        let period = self.pivot.len();
        let mut variance: Vec<_> = (0..period)
            .map(|n| 1.0 / self.pivot[n] + self.multiplier(n) * self.closing(n))
            .collect();
        for _ in 0..look_ahead {
            let later = variance.clone();
            for (n, &m) in self.earlier.iter().enumerate() {
                variance[m] = 1.0 / self.pivot[m] + self.multiplier(m).powi(2) * later[n];
            }
        }
        let mean = |values: &[f64]| values.iter().sum::<f64>() / period as f64;
        variance.iter().all(|&value| value > 0.0).then(|| mean(&variance) * mean(&self.diagonal))
    }

    fn faded(&self, transform: &Transform) -> Vec<FadedRow> {
        let (window, hop) =
            (transform.window().samples(transform.window_length()), transform.hop());
        let row = |n: usize| {
            let (sign, offset) = (transform.bin_grid((n / hop) as u64).fold_sign(), n % hop);
            let new_share = (FRAC_PI_2 * (offset as f64 + 0.5) / hop as f64).sin().powi(2);
            // The last two rows, less what is withheld of the newest frame.
            let (withheld, near, far) =
                (1.0 - new_share, window[offset], window[offset + window.len() / 2]);
            let d = self.pivot[n] - withheld * near * near;
            let b = self.band[n] - withheld * sign * near * far;
            let t = self.unfinished[n] - withheld * far * far;
            FadedRow { new_share, own: t / (d * t - b * b), cross: -b / (d * t - b * b) }
        };
        (0..self.pivot.len()).map(row).collect()
    }
}

/// Iterates the elimination to its periodic fixed point.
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
