//! Long jobs run on a thread of their own, so that the caller's thread can see a Ctrl-C.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

const TICK_PERIOD: Duration = Duration::from_millis(50);

/// For a computation that cannot be divided. After Ctrl-C its thread finishes unheeded.
pub fn interruptible<V: Send + 'static>(
    py: Python,
    job: impl FnOnce() -> PyResult<V> + Send + 'static,
) -> PyResult<V> {
    let (sender, receiver) = channel();
    thread::Builder::new().spawn(move || drop(sender.send(job())))?;
    py.detach(move || wait(&receiver, |_| Ok(())))?
}

/// Call it without the GIL. Now and then it takes that to look for signals and to run `tick`.
pub fn wait<V>(result: &Receiver<V>, tick: impl Fn(Python) -> PyResult<()>) -> PyResult<V> {
    loop {
        match result.recv_timeout(TICK_PERIOD) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => {
                #[cfg(unix)]
                crate::signals::stop_if_signalled();
                // A daemon thread may outlive the interpreter.
                Python::try_attach(|py| py.check_signals().and_then(|()| tick(py))).transpose()?;
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("fustft met a fault of its own"));
            }
        }
    }
}
