//! What a session's threads share.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::engine_control::EngineControl;
use super::event::Event;
use super::meters::Meters;
use super::status::Status;
use crate::Preset;

/// When a callback began, and how far the device is from it.
#[derive(Clone, Copy)]
pub struct Timing {
    pub started: Instant,
    /// Since the first frame was captured, or until it will be played.
    pub device_delay_seconds: f64,
}

/// The callbacks touch only the atomics and the start time.
pub struct Shared {
    pub meters: Meters,
    pub stopping: AtomicBool,
    /// The output is about to be closed.
    pub fading: AtomicBool,
    pub wants_next_input: AtomicBool,
    began: Instant,
    status: Mutex<Status>,
    engine: Mutex<EngineControl>,
    events: Sender<Event>,
}

impl Shared {
    pub fn new(preset: Preset) -> (Arc<Self>, Receiver<Event>) {
        let (events, receiver) = unbounded();
        let shared = Self {
            meters: Meters::default(),
            stopping: AtomicBool::new(false),
            fading: AtomicBool::new(false),
            wants_next_input: AtomicBool::new(false),
            began: Instant::now(),
            status: Mutex::default(),
            engine: Mutex::new(EngineControl::new(preset)),
            events,
        };
        (Arc::new(shared), receiver)
    }

    pub fn seconds_at(&self, instant: Instant) -> f64 {
        instant.saturating_duration_since(self.began).as_secs_f64()
    }

    pub fn tell(&self, event: Event) {
        // With the session dropped there is nobody to tell.
        let _ = self.events.send(event);
    }

    pub fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn engine(&self) -> MutexGuard<'_, EngineControl> {
        self.engine.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
