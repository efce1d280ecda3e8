//! Keeps errors and panics on this side of the interface, and their messages for the caller.

use std::cell::Cell;
use std::ffi::c_char;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// With the final zero.
const MESSAGE_BYTES: usize = 1024;

thread_local! {
    /// An array needs no destructor, so the library can be unloaded while threads live on.
    static MESSAGE: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) };
}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0} is a null pointer")]
    Null(&'static str),
    #[error("{0} is not UTF-8 text")]
    Encoding(&'static str),
    #[error("the setting \"{0}\" is not of the form id=value")]
    Assignment(String),
    #[error("a block of {0} frames is larger than any memory")]
    Frames(usize),
    #[error("fustft met a fault of its own: destroy this engine")]
    Panic,
    #[error(transparent)]
    Engine(#[from] fustft_bindings::Error),
}

/// Runs the body of a C function. If that fails or panics, it keeps the message and gives `None`.
pub fn guard<V>(body: impl FnOnce() -> Result<V, Failure>) -> Option<V> {
    let result = catch_unwind(AssertUnwindSafe(body)).unwrap_or(Err(Failure::Panic));
    result.inspect_err(keep).ok()
}

pub fn last_message() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast())
}

fn keep(failure: &Failure) {
    let mut bytes = [0; MESSAGE_BYTES];
    // The only error is that the message was cut short, perhaps within a character.
    let _ = write!(&mut bytes[..MESSAGE_BYTES - 1], "{failure}");
    if let Err(cut) = str::from_utf8(&bytes) {
        bytes[cut.valid_up_to()] = 0;
    }
    MESSAGE.set(bytes);
}
