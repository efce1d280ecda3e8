//! Who owns the virtual microphone.
//!
//! The server keeps its modules when a client dies, but not the client's connection. So a connection
//! under the microphone's name says that they are in use, and without one they are left over.

use std::ffi::CStr;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use pulseaudio::protocol::{ProtocolError, PulseError};

use super::connection::{CLIENT_NAME, Connection, unavailable};
use super::host::PulseHost;
use super::listeners::{Listeners, Watcher};
use super::listing::Device;
use super::modules::{self, FEED_ID};
pub use super::modules::{NAME, SOURCE_ID};
use super::pipe::Pipe;
use super::pipe_stream::PipeEndpoint;
use crate::live::description::Direction;
use crate::live::devices::backend::Endpoint;
use crate::live::devices::host::StreamRequest;
use crate::live::error::LiveError;

const CLAIMANT_NAME: &CStr = c"FUSTFT Microphone";
/// PipeWire says that a module is loaded before it lists the module's devices.
const APPEARANCE_PATIENCE: Duration = Duration::from_secs(3);

/// The right to feed the microphone. Dropping it removes the device.
pub struct Claim {
    connection: Connection,
    watcher: Option<Watcher>,
}

impl Claim {
    pub fn new() -> Result<Self, LiveError> {
        let mut connection = Connection::open(CLAIMANT_NAME)?;
        // Of two runs that start together, the server's numbering picks one.
        match first_claimant(&mut connection).map_err(unavailable)? {
            Some(first) if first < connection.client_index => Err(LiveError::VirtualMicBusy {}),
            _ => Ok(Self { connection, watcher: None }),
        }
    }

    /// A restarted server knows nothing of the old claim.
    pub fn renew(mut self) -> Result<Self, LiveError> {
        if self.connection.server().is_ok() {
            return Ok(self);
        }
        drop(self);
        Self::new()
    }

    /// Has the microphone stand ready, in silence.
    pub fn offer(&mut self, input_id: &str) -> Result<Offer, LiveError> {
        let (source, feed) = self.provide(input_id).map_err(|error| match error {
            ProtocolError::ServerError(error) => LiveError::NoVirtualMic {
                cause: format!("the sound server refused to load its modules ({error:?})"),
            },
            _ => unavailable(error),
        })?;
        let watcher = match self.watcher.take().filter(|watcher| !watcher.listeners.is_lost()) {
            Some(watcher) => watcher,
            None => Watcher::start(feed.is_none().then(|| Pipe::of(&source)).transpose()?)?,
        };
        Ok(Offer { listeners: Arc::clone(&self.watcher.insert(watcher).listeners), feed })
    }

    /// Makes the device, unless it is there and whole. Then a call that is using it carries on.
    fn provide(&mut self, input_id: &str) -> Result<(Device, Option<Device>), ProtocolError> {
        let connection = &mut self.connection;
        if let Some(parts) = find_whole(connection)? {
            return Ok(parts);
        }
        self.watcher = None;
        let remains = modules::loaded(connection)?;
        modules::unload(connection, &remains);
        modules::load(connection, input_id)?;
        let began = Instant::now();
        while began.elapsed() < APPEARANCE_PATIENCE {
            if let Some(parts) = find_whole(connection)? {
                return Ok(parts);
            }
            thread::sleep(Duration::from_millis(10));
        }
        Err(ProtocolError::ServerError(PulseError::Timeout))
    }
}

/// The microphone, as it stands in the server.
pub struct Offer {
    pub listeners: Arc<Listeners>,
    feed: Option<Device>,
}

impl Offer {
    /// The way into it.
    pub fn open(self, request: StreamRequest) -> Result<Box<dyn Endpoint>, LiveError> {
        Ok(match self.feed {
            Some(feed) => PulseHost::connect()?.endpoint(feed, request),
            None => Box::new(PipeEndpoint::new(self.listeners, request)),
        })
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if let Ok(loaded) = modules::loaded(&mut self.connection) {
            modules::unload(&mut self.connection, &loaded);
        }
    }
}

pub fn remove_if_unclaimed() {
    let Ok(mut connection) = Connection::open(CLIENT_NAME) else { return };
    // In this order, because a run claims the device before it makes it.
    if let Ok(loaded) = modules::loaded(&mut connection)
        && !loaded.is_empty()
        && let Ok(None) = first_claimant(&mut connection)
    {
        modules::unload(&mut connection, &loaded);
    }
}

/// The input of the run that made the device.
pub fn last_input_id() -> Option<String> {
    let mut connection = Connection::open(CLIENT_NAME).ok()?;
    modules::noted_input_id(&connection.device(Direction::Input, SOURCE_ID).ok()??)
        .filter(|id| !id.is_empty())
}

/// The source, and on PipeWire its feed.
fn find_whole(
    connection: &mut Connection,
) -> Result<Option<(Device, Option<Device>)>, ProtocolError> {
    let source = connection.device(Direction::Input, SOURCE_ID)?;
    let source = source.filter(|source| modules::noted_input_id(source).is_some());
    if !connection.server()?.is_pipewire {
        return Ok(source.map(|source| (source, None)));
    }
    Ok(source.zip(connection.device(Direction::Output, FEED_ID)?.map(Some)))
}

fn first_claimant(connection: &mut Connection) -> Result<Option<u32>, ProtocolError> {
    let claimants = connection.clients()?.into_iter().filter(|(_, name)| name == CLAIMANT_NAME);
    Ok(claimants.map(|(index, _)| index).min())
}
