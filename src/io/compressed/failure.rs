//! Symphonia's errors and panics, as ours.

use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::errors::Error;

use crate::io::error::{FileErrorKind, Result, damaged, unsupported};

pub fn translate(cause: Error) -> FileErrorKind {
    match cause {
        Error::IoError(cause) if cause.kind() == ErrorKind::UnexpectedEof => {
            damaged("it ends before its audio begins")
        }
        Error::IoError(cause) => cause.into(),
        Error::DecodeError(reason) => damaged(reason),
        Error::Unsupported(reason) if reason.contains("missing moov") => {
            damaged("its index (the moov atom) is missing, as when a recording is interrupted")
        }
        Error::Unsupported(reason) if reason.contains("no suitable format") => {
            damaged("no audio follows its header")
        }
        other => unsupported(other.to_string()),
    }
}

/// As [`translate`], for a header. Symphonia calls many a healthy one malformed.
pub fn translate_header(cause: Error, format: &str) -> FileErrorKind {
    match cause {
        Error::DecodeError("isomp4: invalid number of channels") => {
            unsupported("its audio is surround PCM in MOV")
        }
        Error::DecodeError(reason) => {
            unsupported(format!("it is damaged, or an unusual kind of {format} ({reason})"))
        }
        Error::Unsupported(reason) if !reason.contains("moov") && !reason.contains("no suit") => {
            unsupported(format!("it is an unusual kind of {format} ({reason})"))
        }
        other => translate(other),
    }
}

/// A decoder's bug on a damaged file must not take down the caller's other work.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(damaged("its decoder gave up")))
}
