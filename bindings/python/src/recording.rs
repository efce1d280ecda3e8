//! Whole recordings in memory: processing them, and checking them or a file.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use fustft::recording::{self, Diagnosis, Standard};
use numpy::{PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::engine::Preset;
use crate::errors::{render_error, value_error};

type Rows<'py> = Bound<'py, PyArray2<f32>>;

/// Of an array of (channels, frames) in C order.
fn rows<'a>(block: &'a PyReadonlyArray2<f32>) -> PyResult<Vec<&'a [f32]>> {
    Ok(block.as_slice()?.chunks(block.as_array().ncols().max(1)).collect())
}

#[pyclass(frozen, module = "fustft._native")]
pub struct Recording(Mutex<Option<recording::Recording>>);

impl Recording {
    fn with<V: Send>(
        &self,
        py: Python,
        body: impl FnOnce(&mut Option<recording::Recording>) -> Option<V> + Send,
    ) -> PyResult<V> {
        let result = py.detach(|| body(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)));
        result.ok_or_else(|| value_error("the recording is finished"))
    }
}

#[pymethods]
impl Recording {
    #[new]
    fn new(
        py: Python,
        preset: &Preset,
        rate_hz: f64,
        channels: usize,
        keeps_music: bool,
    ) -> PyResult<Self> {
        let built = py.detach(|| {
            recording::Recording::builder(&preset.0, rate_hz, channels)
                .keep_music(keeps_music)
                .build()
        });
        Ok(Self(Mutex::new(Some(built.map_err(value_error)?))))
    }

    fn preview(&self, py: Python, block: PyReadonlyArray2<f32>) -> PyResult<bool> {
        let block = rows(&block)?;
        self.with(py, |it| Some(it.as_mut()?.preview(&block)))
    }

    fn push<'py>(&self, py: Python<'py>, block: PyReadonlyArray2<f32>) -> PyResult<Rows<'py>> {
        let block = rows(&block)?;
        Ok(PyArray2::from_vec2(py, &self.with(py, |it| Some(it.as_mut()?.push(&block)))?)?)
    }

    /// The rest of the sound, and what was removed though it may have been wanted.
    fn finish<'py>(&self, py: Python<'py>) -> PyResult<(Rows<'py>, Vec<String>)> {
        let (rest, observations) = self.with(py, |it| Some(it.take()?.finish()))?;
        Ok((
            PyArray2::from_vec2(py, &rest)?,
            observations.losses.iter().map(ToString::to_string).collect(),
        ))
    }
}

pub fn standard_named(name: Option<&str>) -> PyResult<Option<Standard>> {
    let names: Vec<_> = Standard::ALL.iter().map(|it| it.name()).collect();
    let unknown =
        |name| value_error(format!("there is no standard \"{name}\": use {}", names.join(", ")));
    name.map(|name| Standard::from_name(name).ok_or_else(|| unknown(name))).transpose()
}

fn to_json(diagnosis: &Diagnosis) -> PyResult<String> {
    serde_json::to_string(diagnosis).map_err(value_error)
}

#[pyfunction]
pub fn check_audio(
    py: Python,
    audio: PyReadonlyArray2<f32>,
    rate_hz: u32,
    standard: Option<&str>,
) -> PyResult<String> {
    const BLOCK_FRAMES: usize = 1 << 16;
    let ((channels, frames), audio) = (audio.as_array().dim(), rows(&audio)?);
    let mut check = recording::Check::new(rate_hz, channels)
        .map_err(value_error)?
        .standard(standard_named(standard)?);
    for start in (0..frames).step_by(BLOCK_FRAMES) {
        let block: Vec<_> =
            audio.iter().map(|all| &all[start..frames.min(start + BLOCK_FRAMES)]).collect();
        py.detach(|| check.push(&block));
        py.check_signals()?;
    }
    to_json(&py.detach(|| check.finish()))
}

#[pyfunction]
pub fn check_file(
    py: Python,
    path: PathBuf,
    standard: Option<&str>,
) -> PyResult<(String, Vec<String>)> {
    let standard = standard_named(standard)?;
    let (diagnosis, warnings) = py
        .detach(|| fustft::render::FileCheck::new().standard(standard).run(path))
        .map_err(render_error)?;
    Ok((to_json(&diagnosis)?, warnings.iter().map(ToString::to_string).collect()))
}
