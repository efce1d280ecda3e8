//! Presets and the engine.

use std::sync::{Mutex, PoisonError};

use fustft_bindings::{Error, Stream, apply_settings, open_preset};
use numpy::PyReadwriteArray2;
use pyo3::prelude::*;

use crate::errors::value_error;

#[pyfunction]
pub fn catalog_json() -> String {
    fustft_bindings::catalog_json()
}

#[derive(FromPyObject)]
enum PresetSource {
    NameOrText(String),
    File(Vec<u8>),
}

#[pyclass(frozen, module = "fustft._native")]
pub struct Preset(pub fustft::Preset);

#[pymethods]
impl Preset {
    #[new]
    fn new(source: PresetSource, settings: Vec<(String, String)>) -> PyResult<Self> {
        let preset = match source {
            PresetSource::NameOrText(text) => open_preset(&text),
            PresetSource::File(bytes) => fustft::Preset::from_toml(bytes).map_err(Error::from),
        };
        let mut preset = preset.map_err(value_error)?;
        apply_settings(&mut preset.settings, &settings).map_err(value_error)?;
        Ok(Self(preset))
    }

    fn to_toml(&self) -> String {
        self.0.to_toml()
    }
}

#[pyclass(frozen, module = "fustft._native")]
pub struct Engine(Mutex<Stream>);

impl Engine {
    /// Without the GIL, since another thread may be in the middle of a block.
    fn with<V: Send>(&self, py: Python, body: impl FnOnce(&mut Stream) -> V + Send) -> V {
        py.detach(|| body(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

#[pymethods]
impl Engine {
    #[new]
    fn new(py: Python, preset: &Preset, sample_rate_hz: f64, channels: usize) -> PyResult<Self> {
        let stream = py.detach(|| Stream::new(&preset.0, sample_rate_hz, channels));
        Ok(Self(Mutex::new(stream.map_err(value_error)?)))
    }

    /// In place, on an array of (channels, frames) in C order.
    fn process(&self, py: Python, mut block: PyReadwriteArray2<f32>) -> PyResult<()> {
        let frames = block.as_array().ncols().max(1);
        let mut planes: Vec<_> = block.as_slice_mut()?.chunks_mut(frames).collect();
        self.with(py, |stream| stream.engine.process(&mut planes));
        Ok(())
    }

    fn reset(&self, py: Python) {
        self.with(py, |stream| stream.engine.reset());
    }

    fn get(&self, py: Python, id: &str) -> PyResult<f32> {
        self.with(py, |stream| stream.get(id)).map_err(value_error)
    }

    fn set(&self, py: Python, id: &str, text: &str) -> PyResult<()> {
        self.with(py, |stream| stream.set_text(id, text)).map_err(value_error)
    }

    fn latency_samples(&self, py: Python) -> usize {
        self.with(py, |stream| stream.engine.latency_samples())
    }

    fn stages(&self, py: Python) -> Vec<String> {
        self.with(py, |stream| stream.signal_path().stage_names())
    }

    fn notices(&self, py: Python) -> Vec<String> {
        self.with(py, |stream| {
            stream.signal_path().notices().iter().map(ToString::to_string).collect()
        })
    }

    fn voice_activity(&self, py: Python) -> Option<f32> {
        self.with(py, |stream| stream.engine.readings().voice_activity)
    }
}
