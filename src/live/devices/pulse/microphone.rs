//! Who owns the virtual microphone.
//!
//! The server keeps its modules when a client dies, but not the client's connection. So a connection
//! under the microphone's name says that they are in use, and without one they are left over.

use std::ffi::CStr;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use pulseaudio::protocol::{ProtocolError, PulseError};

use super::audience::{Audience, Watch};
use super::connection::{CLIENT_NAME, Connection, unavailable};
use super::host::PulseHost;
use super::listing::Device;
use super::modules::{self, FEED_ID};
pub use super::modules::{NAME, SOURCE_ID};
use super::pipe::{Pipe, PipeEndpoint};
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
    watch: Option<Watch>,
}

impl Claim {
    pub fn new() -> Result<Self, LiveError> {
        let mut connection = Connection::open(CLAIMANT_NAME)?;
        // Of two runs that start together, the server's numbering picks one.
        match first_claimant(&mut connection).map_err(unavailable)? {
            Some(first) if first < connection.client_index => Err(LiveError::VirtualMicBusy {}),
            _ => Ok(Self { connection, watch: None }),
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

    /// The way into the microphone, and those who record from it.
    pub fn open(
        &mut self,
        input_id: &str,
        request: StreamRequest,
    ) -> Result<(Box<dyn Endpoint>, Arc<Audience>), LiveError> {
        let (source, feed) = self.provide(input_id).map_err(|error| match error {
            ProtocolError::ServerError(error) => LiveError::NoVirtualMic {
                cause: format!("the sound server refused to load its modules ({error:?})"),
            },
            _ => unavailable(error),
        })?;
        let watch = match self.watch.take().filter(|watch| !watch.audience.is_lost()) {
            Some(watch) => watch,
            None => {
                Watch::start(source.index, feed.is_none().then(|| Pipe::of(&source)).transpose()?)?
            }
        };
        let audience = Arc::clone(&self.watch.insert(watch).audience);
        let endpoint = match feed {
            Some(feed) => PulseHost::connect()?.endpoint(feed, request),
            None => Box::new(PipeEndpoint::new(Arc::clone(&audience), request)),
        };
        Ok((endpoint, audience))
    }

    /// Makes the device, unless it is there and whole. Then a call that is using it carries on.
    fn provide(&mut self, input_id: &str) -> Result<(Device, Option<Device>), ProtocolError> {
        let connection = &mut self.connection;
        if let Some(parts) = find_whole(connection)? {
            return Ok(parts);
        }
        self.watch = None;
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
