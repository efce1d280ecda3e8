//! The whole-signal transforms and their inverses, one channel at a time.

use fustft::offline::{self, Inverse, Phase, Spectrogram};
use fustft::{
    ConfigError, Frame, Solver, StreamConfig, Transform, TransformSettings, TransformType, limits,
};
use numpy::{Complex64, IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::errors::{offline_error, value_error};
use crate::worker::interruptible;

const PHASES: [(&str, Phase); 4] = [
    ("frame-start", Phase::FrameStart),
    ("signal-start", Phase::SignalStart),
    ("first-frame-start", Phase::FirstFrameStart),
    ("centered", Phase::Centered),
];
const INVERSES: [(&str, Inverse); 4] = [
    ("standard", Inverse::Standard),
    ("standard-by-sine-transform", Inverse::StandardBySineTransform),
    ("periodic", Inverse::Periodic),
    ("periodic-by-fft", Inverse::PeriodicByFft),
];
/// The streaming inverse needs a rate, but its result does not depend on it.
const ANY_RATE_HZ: f64 = 48_000.0;

fn choose<V: Copy>(what: &str, name: &str, table: &[(&str, V)]) -> PyResult<V> {
    table.iter().find(|(it, _)| *it == name).map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<_> = table.iter().map(|&(name, _)| name).collect();
        value_error(format!("{what} \"{name}\" is not valid: use {}", names.join(", ")))
    })
}

/// A mode's window, window length and hop.
#[pyfunction]
pub fn usual_transform(mode: &str, sample_rate_hz: f64) -> PyResult<(String, usize, usize)> {
    let settings = TransformSettings::from(mode.parse::<fustft::Mode>().map_err(value_error)?);
    // Any signal can be analysed, also at a rate that the engine does not take.
    let (lowest, highest) = limits::SAMPLE_RATE_HZ.into_inner();
    let usual = settings.transform(sample_rate_hz.clamp(lowest, highest)).map_err(value_error)?;
    Ok((usual.window().to_string(), usual.window_length(), usual.hop()))
}

/// The attributes of a `fustft.Transform`.
#[derive(FromPyObject)]
struct Recipe {
    #[pyo3(attribute("type"))]
    transform_type: String,
    window: String,
    window_length: usize,
    hop: usize,
    zero_padding: usize,
    half_bin_shift: bool,
    phase: String,
}

#[pyclass(frozen, module = "fustft._native")]
pub struct Plan {
    plan: offline::Plan,
    /// If the stream makes the same frames.
    streamed: Option<Transform>,
}

#[pymethods]
impl Plan {
    #[new]
    fn new(recipe: Recipe) -> PyResult<Self> {
        let Recipe { window_length: length, hop, zero_padding, half_bin_shift, .. } = recipe;
        let kind: TransformType = recipe.transform_type.parse().map_err(value_error)?;
        let window = recipe.window.parse().map_err(value_error)?;
        let phase = choose("phase", &recipe.phase, &PHASES)?;
        let transform = Transform::new(kind, window, length, hop);
        let plan = match (kind, zero_padding, half_bin_shift, transform.clone()) {
            (_, 0, false, Ok(transform)) => Ok(offline::Plan::new(transform)),
            (TransformType::Stft, _, false, _) => {
                offline::Plan::oversampled(window, length, hop, zero_padding)
            }
            (TransformType::Stft, 0, true, _) => {
                offline::Plan::half_bin_shifted(window, length, hop)
            }
            (_, 0, false, Err(cause)) => Err(cause.into()),
            _ => {
                return Err(value_error(
                    "only type stft takes zero_padding or half_bin_shift, and not both",
                ));
            }
        };
        let is_plain = zero_padding == 0 && !half_bin_shift && phase == Phase::FrameStart;
        let plan = plan.map_err(offline_error)?.with_phase(phase);
        Ok(Self { plan, streamed: transform.ok().filter(|_| is_plain) })
    }

    fn shape(&self, samples: usize) -> (usize, usize) {
        (self.plan.frame_count(samples), self.plan.bins::<f64>())
    }

    fn first_frame_start(&self) -> i64 {
        self.plan.frame_start(0)
    }

    /// In cycles per sample.
    fn frequencies(&self, frame: usize) -> Vec<f64> {
        (0..self.plan.bins::<f64>()).map(|bin| self.plan.frequency(frame, bin)).collect()
    }

    /// Fills `values`, which has the [`shape`](Self::shape).
    fn analyze(
        &self,
        py: Python,
        signal: PyReadonlyArray1<f64>,
        mut values: numpy::PyReadwriteArray2<Complex64>,
    ) -> PyResult<()> {
        let (plan, signal) = (self.plan, signal.as_array().to_vec());
        let spectrogram = interruptible(py, move || plan.analyze(&signal).map_err(offline_error))?;
        values.as_slice_mut()?.copy_from_slice(spectrogram.values());
        Ok(())
    }

    /// `values` has the [`shape`](Self::shape), in C order.
    fn synthesize<'py>(
        &self,
        py: Python<'py>,
        values: PyReadonlyArray2<Complex64>,
        samples: usize,
        inverse: &str,
        look_ahead: Option<usize>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (inverse, streamed) = (choose("inverse", inverse, &INVERSES)?, self.streamed);
        let mut spectrogram = Spectrogram::zeros(self.plan, samples).map_err(offline_error)?;
        spectrogram.values_mut().copy_from_slice(values.as_slice()?);
        let signal = interruptible(py, move || match (look_ahead, streamed) {
            (None, _) => spectrogram.invert_with(inverse).map_err(offline_error),
            (Some(look_ahead), Some(transform)) if inverse == Inverse::Standard => {
                stream(&spectrogram, transform, look_ahead).map_err(value_error)
            }
            _ => Err(value_error(
                "look_ahead needs the standard inverse, a window length that is a multiple of 4, \
                 and no phase, zero_padding or half_bin_shift",
            )),
        });
        Ok(signal?.into_pyarray(py))
    }
}

fn stream(
    spectrogram: &Spectrogram<f64>,
    transform: Transform,
    look_ahead: usize,
) -> Result<Vec<f64>, ConfigError> {
    let config = StreamConfig::new(ANY_RATE_HZ, 1, transform)?.with_look_ahead(look_ahead)?;
    let (mut solver, mut frame) = (Solver::new(&config)?, Frame::new(&config));
    let wanted = solver.delay_samples()..solver.delay_samples() + spectrogram.samples();
    let mut stored = spectrogram.values().chunks(spectrogram.bins());
    let mut signal = Vec::new();
    for index in 0..wanted.end.div_ceil(transform.hop()) {
        frame.set_index(index as u64);
        let mut values = stored.next().unwrap_or_default().iter();
        frame.channel_mut(0).fill_with(|| values.next().copied().unwrap_or_default());
        solver.push(&frame).map_err(|_| ConfigError::EffectMismatch)?;
        signal.extend_from_slice(solver.output(0));
    }
    Ok(signal[wanted].to_vec())
}
