//! The library's errors as exceptions.

use std::error::Error;
use std::fmt::Display;
use std::{io, iter};

use fustft::io::FileErrorKind;
use fustft::offline::OfflineError;
use fustft::render::RenderError;
use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyValueError};

pub fn value_error(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

pub fn offline_error(cause: OfflineError) -> PyErr {
    match cause {
        OfflineError::OutOfMemory { .. } => PyMemoryError::new_err(cause.to_string()),
        _ => value_error(cause),
    }
}

/// A fault in a file becomes an `OSError`, or the kind of it that fits.
pub fn render_error(error: RenderError) -> PyErr {
    let causes = iter::successors(Some(&error as &dyn Error), |cause| (*cause).source());
    let message = causes.map(ToString::to_string).collect::<Vec<_>>().join(": ");
    let kind = match &error {
        RenderError::File(file) | RenderError::Sidechain { source: file, .. } => {
            match file.kind() {
                FileErrorKind::Io(cause) => cause.kind(),
                FileErrorKind::AlreadyExists => io::ErrorKind::AlreadyExists,
                _ => io::ErrorKind::Other,
            }
        }
        _ if error.is_in_settings() => return value_error(message),
        _ => io::ErrorKind::Other,
    };
    io::Error::new(kind, message.replace("(--force replaces", "(overwrite=True replaces")).into()
}
