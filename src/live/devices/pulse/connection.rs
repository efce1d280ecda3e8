//! A blocking connection to the server.

use std::ffi::{CStr, CString};
use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use pulseaudio::protocol::{
    self, AuthParams, AuthReply, Command, CommandReply, CommandTag, Prop, Props, ProtocolError,
    SetClientNameReply, TagStructReader,
};

use super::address;
use crate::live::description::printable;
use crate::live::devices::host::{PULSE_AUDIO, not_running};
use crate::live::error::LiveError;

/// The channel of every message that is not sound.
pub const CONTROL_CHANNEL: u32 = u32::MAX;
/// As volume controls show it.
pub const CLIENT_NAME: &CStr = c"FUSTFT";
const COOKIE_BYTES: usize = 256;
const ANSWER_TIMEOUT: Duration = Duration::from_secs(4);

pub struct Connection {
    pub socket: BufReader<UnixStream>,
    pub version: u16,
    /// The server's number for this client.
    pub client_index: u32,
    sequence: u32,
    /// An event came while a reply was waited for.
    has_event: bool,
}

impl Connection {
    pub fn open(client_name: &CStr) -> Result<Self, LiveError> {
        let socket = address::connect().ok_or_else(|| not_running(PULSE_AUDIO))?;
        Self::introduce(socket, client_name).map_err(unavailable)
    }

    fn introduce(socket: UnixStream, client_name: &CStr) -> Result<Self, ProtocolError> {
        socket.set_read_timeout(Some(ANSWER_TIMEOUT))?;
        let (socket, version) = (BufReader::new(socket), protocol::MAX_VERSION);
        let mut connection =
            Self { socket, version, client_index: 0, sequence: 0, has_event: false };
        // A server that knows us by our user id ignores the cookie, but still wants its length.
        let mut cookie = address::cookie().unwrap_or_default();
        cookie.resize(COOKIE_BYTES, 0);
        let auth = AuthParams { version, supports_shm: false, supports_memfd: false, cookie };
        connection.version =
            connection.ask::<AuthReply>(&Command::Auth(auth))?.version.min(version);

        let mut props = Props::new();
        props.set(Prop::ApplicationName, client_name);
        props.set(Prop::ApplicationProcessId, c_string(&std::process::id().to_string()));
        // PipeWire otherwise gives PulseAudio's clients no less than 128 or 256 frames.
        for key in [c"pulse.min.req", c"pulse.min.frag", c"pulse.min.quantum"] {
            props.set_bytes(key, c"16/48000".to_bytes_with_nul());
        }
        let reply: SetClientNameReply = connection.ask(&Command::SetClientName(props))?;
        connection.client_index = reply.client_id;
        Ok(connection)
    }

    pub fn ask<R: CommandReply>(&mut self, command: &Command) -> Result<R, ProtocolError> {
        let reply = self.exchange(command)?;
        TagStructReader::new(&mut reply.as_slice(), self.version).read()
    }

    /// Sends `command`, and returns the body of its reply. Other messages are passed over.
    pub fn exchange(&mut self, command: &Command) -> Result<Vec<u8>, ProtocolError> {
        self.sequence += 1;
        protocol::write_command_message(
            self.socket.get_mut(),
            self.sequence,
            command,
            self.version,
        )?;
        loop {
            let Some(message) = self.next_message()? else { continue };
            let mut body = message.as_slice();
            let mut fields = TagStructReader::new(&mut body, self.version);
            match (fields.read_enum()?, fields.read_u32()? == self.sequence) {
                (CommandTag::Reply, true) => return Ok(body.to_vec()),
                (CommandTag::Error, true) => {
                    return Err(ProtocolError::ServerError(fields.read_enum()?));
                }
                (CommandTag::SubscribeEvent, _) => self.has_event = true,
                _ => {}
            }
        }
    }

    /// Whether something that was subscribed to has happened since the last call, or does in time.
    pub fn wait_for_event(&mut self, timeout: Duration) -> Result<bool, ProtocolError> {
        if std::mem::take(&mut self.has_event) {
            return Ok(true);
        }
        self.socket.get_ref().set_read_timeout(Some(timeout))?;
        let arrival = self.socket.fill_buf().map(drop);
        self.socket.get_ref().set_read_timeout(Some(ANSWER_TIMEOUT))?;
        match arrival.map_err(|error| error.kind()) {
            Err(io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted) => Ok(false),
            _ => self.next_message().map(|_| true),
        }
    }

    /// `None` for sound.
    fn next_message(&mut self) -> Result<Option<Vec<u8>>, ProtocolError> {
        let descriptor = protocol::read_descriptor(&mut self.socket)?;
        let mut message = Vec::new();
        (&mut self.socket).take(descriptor.length.into()).read_to_end(&mut message)?;
        Ok((descriptor.channel == CONTROL_CHANNEL).then_some(message))
    }
}

pub fn unavailable(error: ProtocolError) -> LiveError {
    let cause = match &error {
        ProtocolError::Io(error) if error.kind() == io::ErrorKind::WouldBlock => {
            "it does not answer".into()
        }
        ProtocolError::Io(_) => "it closed the connection".into(),
        _ => error.to_string(),
    };
    LiveError::HostUnavailable { host: PULSE_AUDIO, cause }
}

pub fn text(name: &CStr) -> String {
    printable(&name.to_string_lossy())
}

/// For texts made here, none of which holds a zero byte.
pub fn c_string(text: &str) -> CString {
    CString::new(text).unwrap_or_default()
}
