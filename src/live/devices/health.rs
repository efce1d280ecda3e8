//! A stream's signs of life.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Mutex, OnceLock};

use cpal::ErrorKind;

use crate::live::description::{Direction, StreamInfo};
use crate::live::error::LiveError;
use crate::live::event::Muted;

/// Written by a stream's callbacks, and read by the supervisor.
#[derive(Default)]
pub struct Health {
    frames: AtomicU64,
    xruns: AtomicU64,
    priority_refused: AtomicBool,
    /// The kernel's id of the thread that was refused.
    #[cfg(target_os = "linux")]
    refused_thread: OnceLock<libc::pid_t>,
    fatal_error: OnceLock<cpal::Error>,
    /// An error of a kind that streams often get over.
    complaint: Mutex<Option<cpal::Error>>,
    /// Set once the mixer has been looked at.
    pub muted: OnceLock<Option<Muted>>,
}

impl Health {
    pub fn add_frames(&self, frames: usize) {
        self.frames.fetch_add(frames as u64, Release);
    }

    pub fn frames(&self) -> u64 {
        self.frames.load(Acquire)
    }

    pub fn take_xruns(&self) -> u64 {
        self.xruns.swap(0, Relaxed)
    }

    /// Called by the audio thread.
    pub fn mark_priority_refused(&self) {
        self.priority_refused.store(true, Relaxed);
        #[cfg(target_os = "linux")]
        // SAFETY: the call takes no arguments and cannot fail.
        let _ = self.refused_thread.set(unsafe { libc::syscall(libc::SYS_gettid) } as libc::pid_t);
    }

    #[cfg(target_os = "linux")]
    pub fn refused_thread(&self) -> Option<libc::pid_t> {
        self.refused_thread.get().copied()
    }

    #[cfg(target_os = "linux")]
    pub fn mark_priority_granted(&self) {
        self.priority_refused.store(false, Relaxed);
    }

    pub fn priority_refused(&self) -> bool {
        self.priority_refused.load(Relaxed)
    }

    /// A broken device can report errors as fast as the processor runs. None of them queue up.
    pub fn report(&self, error: cpal::Error) {
        match error.kind() {
            ErrorKind::Xrun => _ = self.xruns.fetch_add(1, Relaxed),
            ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied => {}
            // ALSA's PulseAudio plug-in, for one, fails like this until it has timing data.
            ErrorKind::BackendError => {
                if let Ok(mut complaint) = self.complaint.try_lock() {
                    complaint.get_or_insert(error);
                }
            }
            _ => _ = self.fatal_error.set(error),
        }
    }

    /// The error that ended the stream.
    pub fn fault(&self, stream: &StreamInfo) -> Option<LiveError> {
        Some(describe(self.fatal_error.get()?, stream.direction, &stream.name))
    }

    /// An error since the last call that matters only if the sound has stopped too.
    pub fn take_complaint(&self, stream: &StreamInfo) -> Option<LiveError> {
        let error = self.complaint.lock().ok()?.take()?;
        Some(describe(&error, stream.direction, &stream.name))
    }
}

pub fn describe(error: &cpal::Error, direction: Direction, name: &str) -> LiveError {
    let (name, cause) = (name.to_owned(), error.to_string().trim_end_matches('.').to_owned());
    match error.kind() {
        ErrorKind::DeviceNotAvailable if error.message().is_none() => {
            LiveError::Gone { direction, name }
        }
        ErrorKind::UnsupportedConfig => LiveError::Refused { direction, name, cause },
        _ => LiveError::Device { direction, name, cause },
    }
}
