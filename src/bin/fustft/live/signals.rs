//! Signals end the run in good order, and stay away from the audio threads.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[cfg(unix)]
use {
    crate::interrupt::stop_signals, signal_hook::consts::TERM_SIGNALS, std::collections::BTreeSet,
};

/// A flag that Ctrl-C, SIGTERM and the closing of the terminal raise. Every signal only raises it:
/// `timeout` and service managers send theirs twice, and the second must not cut the recording off.
#[cfg(unix)]
pub fn watch() -> std::io::Result<Arc<AtomicBool>> {
    let interrupted = Arc::new(AtomicBool::new(false));
    // `TERM_SIGNALS` adds SIGQUIT, which must not cost a take either.
    let signals: BTreeSet<i32> = TERM_SIGNALS.iter().copied().chain(stop_signals()).collect();
    for signal in signals {
        signal_hook::flag::register(signal, Arc::clone(&interrupted))?;
    }
    Ok(interrupted)
}

/// A flag that Ctrl-C, Ctrl-Break and the closing of the console raise.
#[cfg(windows)]
pub fn watch() -> std::io::Result<Arc<AtomicBool>> {
    use std::sync::LazyLock;
    use std::sync::atomic::Ordering;

    use windows_sys::Win32::System::Console::{
        CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler,
    };
    use windows_sys::core::BOOL;

    static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

    extern "system" fn on_event(event: u32) -> BOOL {
        INTERRUPTED.store(true, Ordering::Relaxed);
        // After any other event Windows ends the process as soon as this returns. It runs on a
        // thread of its own, so waiting here gives `main` five seconds to finish the recording.
        if !matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT) {
            loop {
                std::thread::park();
            }
        }
        true.into()
    }

    // SAFETY: the handler has the type that Windows calls, and touches only a static.
    match unsafe { SetConsoleCtrlHandler(Some(on_event), true.into()) } {
        0 => Err(std::io::Error::last_os_error()),
        _ => Ok(Arc::clone(&INTERRUPTED)),
    }
}

/// Runs `spawn` so that the threads it starts, and theirs in turn, are never handed a signal.
///
/// A sound library may take an interrupted wait for a lost connection, so resizing the window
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
