//! Leaves no temporary file and no ffmpeg behind when the program is told to stop.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};

/// The signal that has arrived, or 0.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// From now on Ctrl-C and its like delete the unfinished outputs, then end the program as usual.
/// A thread does it, because the work may be blocked on a pipe.
pub fn clean_up_on_interrupt() -> io::Result<()> {
    let signals = stop_signals();
    for &signal in &signals {
        signal_hook::flag::register_usize(signal, Arc::clone(&SIGNAL), signal as usize)?;
    }
    watch(&signals)
}

pub fn is_interrupted() -> bool {
    SIGNAL.load(Ordering::SeqCst) != 0
}

/// Ends the program if it has been told to stop. Ctrl-C also ends whatever feeds our pipe, and that
/// must not be taken for the end of the audio.
pub fn stop_if_interrupted() {
    match SIGNAL.load(Ordering::SeqCst) {
        0 => {}
        signal => stop(signal as i32),
    }
}

fn stop(signal: i32) -> ! {
    fustft::io::discard_unfinished_files();
    // Dying of the signal, rather than exiting, tells a shell to stop its loop too.
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    std::process::exit(128 + signal)
}

/// The signals that ask the program to end. A hangup is none under `nohup`.
#[cfg(unix)]
pub fn stop_signals() -> Vec<i32> {
    use signal_hook::consts::SIGHUP;

    // SAFETY: `sigaction` is plain data, for which all zeros is a valid value.
    let mut action: libc::sigaction = unsafe { std::mem::zeroed() };
    // SAFETY: with no new action this only reads the present one, into a valid place.
    let status = unsafe { libc::sigaction(SIGHUP, std::ptr::null(), &mut action) };
    let is_under_nohup = status == 0 && action.sa_sigaction == libc::SIG_IGN;
    if is_under_nohup { vec![SIGINT, SIGTERM] } else { vec![SIGINT, SIGTERM, SIGHUP] }
}

#[cfg(unix)]
fn watch(signals: &[i32]) -> io::Result<()> {
    // Once this is caught, passing the limit on file size is an ordinary error, like a full disk.
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    let mut signals = signal_hook::iterator::Signals::new(signals)?;
    let wait = move || {
        if let Some(signal) = signals.forever().next() {
            stop(signal);
        }
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}

#[cfg(not(unix))]
pub fn stop_signals() -> Vec<i32> {
    vec![SIGINT, SIGTERM]
}

#[cfg(not(unix))]
fn watch(_signals: &[i32]) -> io::Result<()> {
    let poll = || {
        loop {
            stop_if_interrupted();
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
    };
    std::thread::Builder::new().spawn(poll).map(drop)
}
