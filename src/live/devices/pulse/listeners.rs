//! Follows whether any program records from the virtual microphone.

use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;
use std::time::Duration;

use pulseaudio::protocol::{Command, ProtocolError, PulseError, SubscriptionMask};

use super::connection::{CLIENT_NAME, Connection, unavailable};
use super::pipe::{FRAME_BYTES, Pace, Pipe};
use crate::live::description::Direction;
use crate::live::error::LiveError;

const SILENCE_INTERVAL: Duration = Duration::from_millis(10);
/// A link that is made by hand in PipeWire, or by a JACK program, may come with no event.
const RECOUNT_INTERVAL: Duration = Duration::from_secs(1);

/// The programs that record from one virtual microphone.
#[derive(Default)]
pub struct Audience {
    is_present: AtomicBool,
    is_lost: AtomicBool,
    pub(super) pipe: Option<Pipe>,
    /// How many streams write to the pipe. An old one may be closing as a new one starts.
    pub(super) writers: AtomicUsize,
}

impl Audience {
    pub fn is_present(&self) -> bool {
        self.is_present.load(Relaxed)
    }

    /// Whether the microphone or its server has gone.
    pub fn is_lost(&self) -> bool {
        self.is_lost.load(Relaxed)
    }

    /// Sends whole frames down the pipe. The server reads only while somebody records, and what it
    /// left unread must not open the next call. Real-time safe.
    pub(super) fn send(&self, bytes: &[u8]) {
        match &self.pipe {
            Some(pipe) if self.is_present() => pipe.write(bytes),
            Some(pipe) => pipe.empty(),
            None => {}
        }
    }
}

/// Keeps an [`Audience`] up to date until this is dropped.
pub struct Watch {
    pub audience: Arc<Audience>,
    socket: UnixStream,
}

impl Watch {
    pub fn start(source_index: u32, pipe: Option<Pipe>) -> Result<Self, LiveError> {
        let mut connection = Connection::open(CLIENT_NAME)?;
        let socket =
            connection.socket.get_ref().try_clone().map_err(|it| unavailable(it.into()))?;
        let audience = Arc::new(Audience { pipe, ..Audience::default() });
        let watch = Self { audience: Arc::clone(&audience), socket };
        thread::spawn(move || {
            let _ = follow(&mut connection, source_index, &audience);
            audience.is_lost.store(true, Relaxed);
        });
        Ok(watch)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Both);
    }
}

fn follow(
    connection: &mut Connection,
    source_index: u32,
    audience: &Audience,
) -> Result<(), ProtocolError> {
    let topics = SubscriptionMask::SOURCE | SubscriptionMask::SOURCE_OUTPUT;
    connection.exchange(&Command::Subscribe(topics))?;
    let mut pace = Pace::new();
    loop {
        let is_present = is_recorded(connection, source_index)?;
        if !audience.is_present.swap(is_present, Relaxed) {
            pace = Pace::new();
        }
        if !is_present || audience.pipe.is_none() {
            audience.send(&[]);
            connection.wait_for_event(RECOUNT_INTERVAL)?;
            continue;
        }
        // A pipe has no clock. Without this the call would stall while the real microphone is away.
        while !connection.wait_for_event(SILENCE_INTERVAL)? {
            let frames = pace.take_due_frames();
            if audience.writers.load(Relaxed) == 0 {
                audience.send(&vec![0; frames * FRAME_BYTES]);
            }
        }
    }
}

fn is_recorded(connection: &mut Connection, source_index: u32) -> Result<bool, ProtocolError> {
    let mut recordings = connection.streams(Direction::Input)?;
    recordings.retain(|stream| stream.device_index == source_index);
    let mut sources = connection.devices(Direction::Input)?.into_iter();
    let source = sources.find(|source| source.index == source_index);
    let source = source.ok_or(ProtocolError::ServerError(PulseError::NoEntity))?;
    // What is linked to it in PipeWire need not be a stream.
    Ok(recordings.iter().any(|it| !it.is_paused) || (recordings.is_empty() && source.is_running))
}
