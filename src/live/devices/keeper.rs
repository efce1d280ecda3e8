//! Gives each stream a thread of its own to be opened and closed on.
//!
//! With a frozen server or a suspended device, those calls never return. Here that costs one
//! sleeping thread, and neither the supervisor nor the exit waits for it.

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded};

use super::backend::{Backend, BufferRequest, Callback, Choice};
use super::health::Health;
use crate::live::description::{Direction, StreamInfo};
use crate::live::error::LiveError;

const ANSWER_TIMEOUT: Duration = Duration::from_secs(5);
const CLOSING_TIMEOUT: Duration = Duration::from_millis(500);
/// With this many threads stuck, opening more streams would only leak more.
const MOST_THREADS: usize = 8;

/// The threads of all streams, open or abandoned.
pub struct Keepers {
    backend: Arc<dyn Backend>,
    threads: Vec<JoinHandle<()>>,
}

impl Keepers {
    pub fn new(backend: Arc<dyn Backend>) -> Self {
        Self { backend, threads: Vec::new() }
    }

    pub fn find(
        &mut self,
        direction: Direction,
        choice: &Choice,
        buffer: BufferRequest,
    ) -> Result<Keeper, LiveError> {
        let no_answer = || LiveError::HostUnavailable {
            host: match choice {
                Choice::Same { host, .. } | Choice::After { host, .. } => host,
                _ => "the sound system",
            },
            cause: "it does not answer".into(),
        };
        self.threads.retain(|thread| !thread.is_finished());
        if self.threads.len() >= MOST_THREADS {
            return Err(match choice {
                Choice::Same { name, .. } => LiveError::Stalled { direction, name: name.clone() },
                _ => no_answer(),
            });
        }
        let (found_sender, found) = bounded(1);
        let (started_sender, started) = bounded(1);
        let (callbacks, callback_receiver) = bounded(1);
        let health = Arc::new(Health::default());
        let (backend, wanted, stream_health) =
            (Arc::clone(&self.backend), choice.clone(), Arc::clone(&health));
        self.threads.push(thread::spawn(move || {
            let mut endpoint = match backend.find(direction, &wanted, buffer) {
                Ok(endpoint) => endpoint,
                Err(error) => return drop(found_sender.send(Err(error))),
            };
            let _ = found_sender.send(Ok(endpoint.info()));
            let Ok(callback) = callback_receiver.recv() else { return };
            let _ = started_sender.send(endpoint.start(callback, Arc::clone(&stream_health)));
            if wait_for_sound(&stream_health, &callback_receiver) {
                #[cfg(target_os = "linux")]
                raise_priority_if_refused(direction, &stream_health);
                let _ = stream_health.muted.set(endpoint.muted());
            }
            // Nothing more is sent, so this lasts until the keeper is dropped.
            let _ = callback_receiver.recv();
        }));
        let info = found.recv_timeout(ANSWER_TIMEOUT).map_err(|_| no_answer())??;
        Ok(Keeper { info, health, callbacks, started })
    }

    /// Gives the streams of dropped keepers a moment to close, while `kept` others stay open.
    pub fn wait_for_closing(&self, kept: usize) {
        let deadline = Instant::now() + CLOSING_TIMEOUT;
        let open = || self.threads.iter().filter(|thread| !thread.is_finished()).count();
        while open() > kept && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(5));
        }
    }
}

/// Whether the stream's first callback comes before its keeper is dropped.
fn wait_for_sound(health: &Health, keeper: &Receiver<Callback>) -> bool {
    while health.frames() == 0 {
        if !keeper.recv_timeout(Duration::from_millis(50)).is_err_and(|error| error.is_timeout()) {
            return false;
        }
    }
    true
}

/// Asks RealtimeKit for what the stream's first callback could not get itself.
#[cfg(target_os = "linux")]
fn raise_priority_if_refused(direction: Direction, health: &Arc<Health>) {
    let Some(refused) = health.refused_thread() else { return };
    let health = Arc::clone(health);
    // A slow bus must not hold up the closing of the stream.
    thread::spawn(move || {
        if super::realtime_kit::promote(refused, direction) {
            health.mark_priority_granted();
        }
    });
}

/// One device. Dropping this closes its stream without waiting.
pub struct Keeper {
    pub info: StreamInfo,
    pub health: Arc<Health>,
    callbacks: Sender<Callback>,
    started: Receiver<Result<usize, LiveError>>,
}

impl Keeper {
    pub fn start(&mut self, callback: Callback) -> Result<(), LiveError> {
        let _ = self.callbacks.send(callback);
        let answer = self.started.recv_timeout(ANSWER_TIMEOUT);
        self.info.buffer_frames = answer.map_err(|_| LiveError::stalled(&self.info))??;
        Ok(())
    }
}
