//! A blocking connection to the server.

use std::ffi::{CStr, CString};
use std::io::{self, BufReader, Read};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use pulseaudio::protocol::{
    self, AuthParams, AuthReply, Command, CommandReply, CommandTag, Prop, Props, ProtocolError,
    SetClientNameReply, TagStructReader,
};

use crate::live::description::printable;
use crate::live::devices::host::{PULSE_AUDIO, not_running};
use crate::live::error::LiveError;

/// The channel of every message that is not sound.
pub const CONTROL_CHANNEL: u32 = u32::MAX;
/// As volume controls show it.
pub const CLIENT_NAME: &CStr = c"FUSTFT";
const ANSWER_TIMEOUT: Duration = Duration::from_secs(4);

pub struct Connection {
    pub socket: BufReader<UnixStream>,
    pub version: u16,
    /// The server's number for this client.
    pub client_index: u32,
    sequence: u32,
}

impl Connection {
    pub fn open(client_name: &CStr) -> Result<Self, LiveError> {
        let socket = pulseaudio::socket_path_from_env().map(UnixStream::connect);
        let socket = socket.and_then(Result::ok).ok_or_else(|| not_running(PULSE_AUDIO))?;
        Self::introduce(socket, client_name).map_err(unavailable)
    }

    fn introduce(socket: UnixStream, client_name: &CStr) -> Result<Self, ProtocolError> {
        socket.set_read_timeout(Some(ANSWER_TIMEOUT))?;
        let (socket, version) = (BufReader::new(socket), protocol::MAX_VERSION);
        let mut connection = Self { socket, version, client_index: 0, sequence: 0 };
        // A server that knows us by our user id ignores the cookie, but still wants its length.
        let cookie = pulseaudio::cookie_path_from_env().and_then(|path| std::fs::read(path).ok());
        let cookie = cookie.unwrap_or_else(|| vec![0; 256]);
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
            let descriptor = protocol::read_descriptor(&mut self.socket)?;
            let mut message = Vec::new();
            (&mut self.socket).take(descriptor.length.into()).read_to_end(&mut message)?;
            if descriptor.channel != CONTROL_CHANNEL {
                continue;
            }
            let mut body = message.as_slice();
            let mut fields = TagStructReader::new(&mut body, self.version);
            match (fields.read_enum()?, fields.read_u32()? == self.sequence) {
                (CommandTag::Reply, true) => return Ok(body.to_vec()),
                (CommandTag::Error, true) => {
                    return Err(ProtocolError::ServerError(fields.read_enum()?));
                }
                _ => {}
            }
        }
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
