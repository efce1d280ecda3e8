//! A file's whole job.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::channel;
use std::thread;

use fustft::io::{Overwrite, SampleFormat, discard_unfinished_files};
use fustft::render::{Progress, Render};
use pyo3::prelude::*;

use crate::engine::Preset;
use crate::errors::{render_error, value_error};
use crate::recording::standard_named;
use crate::worker::wait;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    loudness_lufs: Option<f64>,
    true_peak_dbtp: Option<f64>,
    dual_mono: bool,
    rate: Option<u32>,
    mono: bool,
    format: Option<String>,
    bitrate_kbps: Option<u32>,
    track: Option<NonZeroUsize>,
    sidechain: Option<PathBuf>,
    keep_music: bool,
    standard: Option<String>,
    overwrite: bool,
}

impl Options {
    fn builder<'a>(self, preset: &Preset) -> PyResult<Render<'a>> {
        let format = self.format.map(|name| name.parse::<SampleFormat>()).transpose();
        let render = Render::new(&preset.0)
            .loudness_lufs(self.loudness_lufs)
            .true_peak_dbtp(self.true_peak_dbtp)
            .dual_mono(self.dual_mono)
            .sample_rate_hz(self.rate)
            .mono(self.mono)
            .format(format.map_err(value_error)?)
            .bitrate_kbps(self.bitrate_kbps)
            .track(self.track)
            .standard(standard_named(self.standard.as_deref())?)
            .keep_music(self.keep_music)
            .overwrite(Overwrite::if_forced(self.overwrite))
            .measure_levels(true);
        Ok(self.sidechain.into_iter().fold(render, Render::sidechain))
    }
}

/// An exit abandons a render on a daemon thread, whose files would stay. Call it once.
pub fn clean_up_at_exit(_py: Python) -> PyResult<()> {
    extern "C" fn discard() {
        discard_unfinished_files();
    }
    // Python's `atexit` would be too early, since its other functions may still render. A full table of these
    // functions is no reason to refuse the import.
    // SAFETY: `_py` shows that the GIL is held, and `discard` calls nothing of Python's.
    unsafe { pyo3::ffi::Py_AtExit(Some(discard)) };
    #[cfg(unix)]
    crate::signals::follow_forks(_py)?;
    Ok(())
}

/// Returns the report as JSON. `on_progress` runs on the caller's thread, and an exception in it cancels the job.
#[pyfunction]
pub fn render(
    py: Python,
    paths: (PathBuf, PathBuf),
    preset: &Preset,
    options: Options,
    on_progress: Py<PyAny>,
) -> PyResult<String> {
    let (latest, is_cancelled) = (Mutex::new(None::<Progress>), AtomicBool::new(false));
    let render = (options.builder(preset)?)
        .on_progress(|now| latest.lock().into_iter().for_each(|mut latest| *latest = Some(now)))
        .cancel_when(|| is_cancelled.load(Ordering::Relaxed));
    let tell = |py: Python| match latest.lock().ok().and_then(|mut latest| latest.take()) {
        Some(it) => on_progress.call1(py, (it.stage.to_string(), it.done_s, it.total_s)).map(drop),
        None => Ok(()),
    };
    // The scope waits for a cancelled job, which has a partial file to remove.
    let run = || {
        py.detach(|| {
            thread::scope(|scope| {
                let (sender, receiver) = channel();
                let job = move || drop(sender.send(render.run(paths.0, paths.1)));
                thread::Builder::new().spawn_scoped(scope, job)?;
                wait(&receiver, tell).inspect_err(|_| is_cancelled.store(true, Ordering::Relaxed))
            })
        })
    };
    #[cfg(unix)]
    let run = || crate::signals::deferred(py, run);
    let report = run()?.map_err(render_error)?;
    tell(py)?;
    serde_json::to_string(&report).map_err(value_error)
}
