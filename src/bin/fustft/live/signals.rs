//! Signals end the run in good order, and stay away from the audio threads.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::TERM_SIGNALS;

use crate::interrupt::stop_signals;

/// A flag that Ctrl-C, SIGTERM and the closing of the terminal raise. Every signal only raises it:
/// `timeout` and service managers send theirs twice, and the second must not cut the recording off.
pub fn watch() -> std::io::Result<Arc<AtomicBool>> {
    let interrupted = Arc::new(AtomicBool::new(false));
    // `TERM_SIGNALS` adds SIGQUIT, which must not cost a take either.
    let signals: BTreeSet<i32> = TERM_SIGNALS.iter().copied().chain(stop_signals()).collect();
    for signal in signals {
        signal_hook::flag::register(signal, Arc::clone(&interrupted))?;
    }
    Ok(interrupted)
}

/// Runs `spawn` so that the threads it starts, and theirs in turn, are never handed a signal.
///
/// The PulseAudio client takes an interrupted wait for a lost connection, so resizing the window
/// could otherwise cut the sound.
#[cfg(unix)]
pub fn shielded<R>(spawn: impl FnOnce() -> R) -> R {
    // SAFETY: all zeros is a valid `sigset_t`, and each pointer is to a local that outlives the call.
    let previous = unsafe {
        let (mut blocked, mut previous) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sigemptyset(&mut blocked);
        for &signal in TERM_SIGNALS.iter().chain(&[libc::SIGHUP, libc::SIGWINCH]) {
            libc::sigaddset(&mut blocked, signal);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, &blocked, &mut previous);
        previous
    };
    let spawned = spawn();
    // SAFETY: `previous` was filled in above, and the last argument may be null.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &previous, std::ptr::null_mut()) };
    spawned
}

#[cfg(not(unix))]
pub fn shielded<R>(spawn: impl FnOnce() -> R) -> R {
    spawn()
}
