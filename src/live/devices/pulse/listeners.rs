//! Follows who records from the virtual microphone, and brings back the calls that the server takes from it.

use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;
use std::time::{Duration, Instant};

use pulseaudio::protocol::{
    Command, MoveStreamParams, ProtocolError, PulseError, SubscriptionMask,
};

use super::connection::{CLIENT_NAME, Connection, c_string, unavailable};
use super::modules::SOURCE_ID;
use super::pipe::{FRAME_BYTES, Pace, Pipe};
use super::snapshot::snapshot;
use crate::live::devices::routing::CallRule;
use crate::live::error::LiveError;

const SILENCE_INTERVAL: Duration = Duration::from_millis(10);
/// A link that is made by hand in PipeWire, or by a JACK program, may come with no event.
const RECOUNT_INTERVAL: Duration = Duration::from_secs(1);

/// The programs that record from one virtual microphone.
#[derive(Default)]
pub struct Listeners {
    are_present: AtomicBool,
    is_lost: AtomicBool,
    pub(super) pipe: Option<Pipe>,
    /// How many streams write to the pipe. An old one may be closing as a new one starts.
    pub(super) writers: AtomicUsize,
}

impl Listeners {
    pub fn are_present(&self) -> bool {
        self.are_present.load(Relaxed)
    }

    /// Whether the microphone or its server has gone.
    pub fn is_lost(&self) -> bool {
        self.is_lost.load(Relaxed)
    }

    /// Sends whole frames down the pipe. The server reads only while somebody records, and what it
    /// left unread must not open the next call. Real-time safe.
    pub(super) fn send(&self, bytes: &[u8]) {
        match &self.pipe {
            Some(pipe) if self.are_present() => pipe.write(bytes),
            Some(pipe) => pipe.empty(),
            None => {}
        }
    }
}

/// Keeps an [`Listeners`] up to date until this is dropped.
pub struct Watcher {
    pub listeners: Arc<Listeners>,
    socket: UnixStream,
}

impl Watcher {
    pub fn start(pipe: Option<Pipe>) -> Result<Self, LiveError> {
        let mut connection = Connection::open(CLIENT_NAME)?;
        let socket =
            connection.socket.get_ref().try_clone().map_err(|it| unavailable(it.into()))?;
        let listeners = Arc::new(Listeners { pipe, ..Listeners::default() });
        let watcher = Self { listeners: Arc::clone(&listeners), socket };
        thread::spawn(move || {
            let _ = follow(&mut connection, &listeners);
            listeners.is_lost.store(true, Relaxed);
        });
        Ok(watcher)
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Both);
    }
}

fn follow(connection: &mut Connection, listeners: &Listeners) -> Result<(), ProtocolError> {
    let topics =
        SubscriptionMask::SOURCE | SubscriptionMask::SOURCE_OUTPUT | SubscriptionMask::SERVER;
    connection.exchange(&Command::Subscribe(topics))?;
    let (mut pace, mut rule, began) = (Pace::new(), CallRule::default(), Instant::now());
    loop {
        let are_present = follow_calls(connection, &mut rule, began)?;
        if !listeners.are_present.swap(are_present, Relaxed) {
            pace = Pace::new();
        }
        if !are_present || listeners.pipe.is_none() {
            listeners.send(&[]);
            connection.wait_for_event(RECOUNT_INTERVAL)?;
            continue;
        }
        // A pipe has no clock. Without this the call would stall while the real microphone is away.
        while !connection.wait_for_event(SILENCE_INTERVAL)? {
            let frames = pace.take_due_frames();
            if listeners.writers.load(Relaxed) == 0 {
                listeners.send(&vec![0; frames * FRAME_BYTES]);
            }
        }
    }
}

/// Whether anything records from the microphone.
fn follow_calls(
    connection: &mut Connection,
    rule: &mut CallRule,
    began: Instant,
) -> Result<bool, ProtocolError> {
    let mut server = connection.snapshot()?;
    if server.sources.iter().all(|source| source.id != SOURCE_ID) {
        return Err(ProtocolError::ServerError(PulseError::NoEntity));
    }
    // Since 0.3.77, PipeWire tells only a new connection that a source's last link has gone.
    server.is_linked = server.is_linked && snapshot().is_ok_and(|fresh| fresh.is_linked);
    let verdict = rule.follow(server, began.elapsed());
    for index in verdict.stolen {
        let (index, device_name) = (Some(index), Some(c_string(SOURCE_ID)));
        let back = MoveStreamParams { index, device_index: None, device_name };
        // The call may have ended meanwhile.
        let _ = connection.exchange(&Command::MoveSourceOutput(back));
    }
    Ok(verdict.is_heard)
}
