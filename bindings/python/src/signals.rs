//! While a file is rendered, SIGTERM and SIGHUP delete it before they end the process. Python's own `signal` cannot
//! do that from other threads than the main one. A handler that the user has set is left alone.

use std::cell::Cell;
use std::ffi::c_int;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI32, AtomicIsize};

use fustft::io::{ForkGuard, discard_unfinished_files};
use libc::{SIG_DFL, SIGHUP, SIGTERM, sighandler_t};
use pyo3::prelude::*;
use pyo3::types::IntoPyDict;

/// The signal that has arrived, or 0.
static SIGNAL: AtomicI32 = AtomicI32::new(0);
/// It changes only under the GIL, and so in step with the handlers.
static RENDERS: AtomicIsize = AtomicIsize::new(0);

thread_local! {
    static FORK_GUARD: Cell<Option<ForkGuard>> = const { Cell::new(None) };
}

/// Holds the signals back while `render` runs, which must call [`stop_if_signalled`] now and then.
pub fn deferred<V>(_: Python, render: impl FnOnce() -> V) -> V {
    RENDERS.fetch_add(1, SeqCst);
    replace_handlers(SIG_DFL, our_handler());
    let result = render();
    if RENDERS.fetch_sub(1, SeqCst) <= 1 {
        restore();
    }
    result
}

pub fn stop_if_signalled() {
    let signal = SIGNAL.load(SeqCst);
    if signal != 0 {
        discard_unfinished_files();
        // SAFETY: Neither call takes a pointer, and the default action is valid for any signal.
        unsafe {
            libc::signal(signal, SIG_DFL);
            libc::raise(signal);
        }
    }
}

/// A forked child has none of its parent's renders. Call it once.
pub fn follow_forks(py: Python) -> PyResult<()> {
    let hooks = [
        ("before", wrap_pyfunction!(before_fork, py)?),
        ("after_in_parent", wrap_pyfunction!(after_fork_in_parent, py)?),
        ("after_in_child", wrap_pyfunction!(after_fork_in_child, py)?),
    ];
    py.import("os")?.call_method("register_at_fork", (), Some(&hooks.into_py_dict(py)?)).map(drop)
}

#[pyfunction]
fn before_fork() {
    FORK_GUARD.set(Some(ForkGuard::acquire()));
}

#[pyfunction]
fn after_fork_in_parent() {
    FORK_GUARD.set(None);
}

#[pyfunction]
fn after_fork_in_child() {
    FORK_GUARD.take().into_iter().for_each(ForkGuard::release_in_child);
    RENDERS.store(0, SeqCst);
    restore();
}

fn restore() {
    replace_handlers(our_handler(), SIG_DFL);
    stop_if_signalled();
}

fn our_handler() -> sighandler_t {
    extern "C" fn note(signal: c_int) {
        SIGNAL.store(signal, SeqCst);
    }
    note as extern "C" fn(c_int) as sighandler_t
}

fn replace_handlers(old: sighandler_t, new: sighandler_t) {
    for signal in [SIGTERM, SIGHUP] {
        // SAFETY: All zeros is a valid `sigaction`, and the first call only reads into it. `new` is the default
        // action or `note`, which does nothing but an atomic store.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            if libc::sigaction(signal, std::ptr::null(), &mut action) == 0
                && action.sa_sigaction == old
            {
                libc::signal(signal, new);
            }
        }
    }
}
