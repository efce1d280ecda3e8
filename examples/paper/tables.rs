//! The experiment behind the paper's Tables 1 and 2.

use std::f64::consts::TAU;

use fustft::offline::{Inverse, OfflineError, Plan, Spectrogram};
use fustft::{Complex, Transform, TransformType, Window};

type C = Complex<f64>;

/// One row: the inverse x̂ of a spectrogram X of the signal x. All errors are relative.
#[derive(Debug)]
pub struct Row {
    pub window_length: usize,
    /// L / hop.
    pub overlap: usize,
    pub inverse: Inverse,
    /// ‖x − x̂‖.
    pub signal_error: f64,
    /// ‖X − S(x̂)‖.
    pub residual: f64,
    /// The same over the frames that lie wholly inside the signal.
    pub interior_residual: f64,
}

/// Table 1 has a `noise_variance` of 0, and Table 2 one of 10⁻⁶.
pub fn table(signal: &[f64], noise_variance: f64) -> Result<Vec<Row>, OfflineError> {
    // The paper's noise has no conjugate symmetry, so its inverse is a complex signal.
    let signal: Vec<C> = signal.iter().map(C::from).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut rows = Vec::new();
    for (window_length, overlap) in [(2048, 2), (2048, 8), (8192, 2), (8192, 8)] {
        let plan = Plan::new(Transform::new(
            TransformType::II,
            Window::Hann,
            window_length,
            window_length / overlap,
        )?);
        let mut spectrogram = plan.analyze(&signal)?;
        // The paper divides its window by √L, which we leave out, so our noise is that much larger.
        let variance = noise_variance * window_length as f64;
        for value in spectrogram.values_mut() {
            *value +=
                C::from_polar((-variance * (1.0 - random.f64()).ln()).sqrt(), TAU * random.f64());
        }
        for inverse in [Inverse::Standard, Inverse::Periodic] {
            let estimate = spectrogram.invert_with(inverse)?;
            let again = plan.analyze(&estimate)?;
            rows.push(Row {
                window_length,
                overlap,
                inverse,
                signal_error: relative_error(&estimate, &signal),
                residual: relative_error(again.values(), spectrogram.values()),
                interior_residual: relative_error(interior(&again), interior(&spectrogram)),
            });
        }
    }
    Ok(rows)
}

fn interior(spectrogram: &Spectrogram<C>) -> &[C] {
    let plan = spectrogram.plan();
    let frames = plan.frame_count(0)..spectrogram.samples() / plan.hop();
    &spectrogram.values()[frames.start * spectrogram.bins()..frames.end * spectrogram.bins()]
}

fn relative_error(actual: &[C], expected: &[C]) -> f64 {
    let error: f64 = actual.iter().zip(expected).map(|(a, b)| (a - b).norm_sqr()).sum();
    (error / expected.iter().map(C::norm_sqr).sum::<f64>()).sqrt()
}
