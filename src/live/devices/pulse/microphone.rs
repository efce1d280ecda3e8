//! The virtual microphone: a sink that plays nowhere, and a source that repeats it.
//!
//! The server keeps both when a client dies, but not the client's connection. So a connection under
//! the microphone's name says that they are in use, and without one they are left over.

use std::ffi::CStr;

use pulseaudio::protocol::{
    ClientInfo, Command, LoadModuleParams, ModuleInfo, ProtocolError, PulseError, ServerInfo,
    SinkInfo, SourceInfo,
};

use super::connection::{CLIENT_NAME, Connection, c_string, text, unavailable};
use crate::live::error::LiveError;

pub const NAME: &str = "FUSTFT Microphone";
pub const FEED_ID: &str = "fustft_feed";
const SOURCE_ID: &str = "fustft_microphone";
const CLAIMANT_NAME: &CStr = c"FUSTFT Microphone";
/// The feed's property that holds the id of the real microphone. That is written in hexadecimal,
/// because the two servers unquote a module's arguments differently.
const INPUT_KEY: &str = "fustft.input";

pub fn is_own_input(id: &str) -> bool {
    id == SOURCE_ID || id.strip_suffix(".monitor") == Some(FEED_ID)
}

/// The right to feed the microphone. Dropping it removes the device.
pub struct Claim(Connection);

impl Claim {
    pub fn new() -> Result<Self, LiveError> {
        let mut connection = Connection::open(CLAIMANT_NAME)?;
        // Of two runs that start together, the server's numbering picks one.
        match first_claimant(&mut connection).map_err(unavailable)? {
            Some(first) if first < connection.client_index => Err(LiveError::VirtualMicBusy {}),
            _ => Ok(Self(connection)),
        }
    }

    /// A restarted server knows nothing of the old claim.
    pub fn renew(mut self) -> Result<Self, LiveError> {
        if self.0.ask::<ServerInfo>(&Command::GetServerInfo).is_ok() {
            return Ok(self);
        }
        drop(self);
        Self::new()
    }

    /// Makes the device, unless it is there and whole. Then a call that is using it carries on.
    pub fn provide(&mut self, input_id: &str) -> Result<(), LiveError> {
        let connection = &mut self.0;
        let mut attempt = || {
            let sources: Vec<SourceInfo> = connection.ask(&Command::GetSourceInfoList)?;
            if sources.iter().filter(|source| is_own_input(&text(&source.name))).count() == 2 {
                return Ok(());
            }
            let modules = own_modules(connection)?;
            unload(connection, &modules);
            create(connection, input_id)
        };
        attempt().map_err(|error| match error {
            ProtocolError::ServerError(error) => LiveError::NoVirtualMic {
                cause: format!("the sound server refused to load its modules ({error:?})"),
            },
            _ => unavailable(error),
        })
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if let Ok(modules) = own_modules(&mut self.0) {
            unload(&mut self.0, &modules);
        }
    }
}

pub fn remove_if_unclaimed() {
    let Ok(mut connection) = Connection::open(CLIENT_NAME) else { return };
    // In this order, because a run claims the device before it makes it.
    if let Ok(modules) = own_modules(&mut connection)
        && !modules.is_empty()
        && let Ok(None) = first_claimant(&mut connection)
    {
        unload(&mut connection, &modules);
    }
}

/// The input of the run that made the device.
pub fn last_input_id() -> Option<String> {
    let mut connection = Connection::open(CLIENT_NAME).ok()?;
    let sinks: Vec<SinkInfo> = connection.ask(&Command::GetSinkInfoList).ok()?;
    let note = sinks.iter().find_map(|sink| sink.props.get_bytes(c_string(INPUT_KEY)))?;
    let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    // The zero that ends the text is left over.
    let bytes = note.strip_prefix(b"x")?.chunks_exact(2).map(byte).collect::<Option<_>>()?;
    String::from_utf8(bytes).ok()
}

fn first_claimant(connection: &mut Connection) -> Result<Option<u32>, ProtocolError> {
    let clients: Vec<ClientInfo> = connection.ask(&Command::GetClientInfoList)?;
    Ok(clients
        .iter()
        .filter(|client| client.name == CLAIMANT_NAME)
        .map(|client| client.index)
        .min())
}

fn create(connection: &mut Connection, input_id: &str) -> Result<(), ProtocolError> {
    let mut load = |name: &CStr, arguments: &str| {
        let params = LoadModuleParams { name: name.into(), arguments: Some(c_string(arguments)) };
        connection.exchange(&Command::LoadModule(params)).map(drop)
    };
    let input: String = input_id.bytes().map(|byte| format!("{byte:02x}")).collect();
    // The low priority keeps PipeWire from making either the default of its own accord.
    let feed = format!(
        "sink_name={FEED_ID} format=float32le rate=48000 channels=2 sink_properties=\"\
         device.description='FUSTFT Feed' priority.session=1 {INPUT_KEY}=x{input}\""
    );
    // Without `norewinds` an idle sink takes two seconds to wake. Old servers do not know it.
    match load(c"module-null-sink", &format!("{feed} norewinds=1")) {
        Err(ProtocolError::ServerError(PulseError::ModInitFailed)) => {
            load(c"module-null-sink", &feed)
        }
        outcome => outcome,
    }?;
    // Call programs do not offer a monitor as a microphone.
    let source = format!(
        "source_name={SOURCE_ID} master={FEED_ID}.monitor source_properties=\"\
         device.description='{NAME}' device.icon_name=audio-input-microphone priority.session=1\""
    );
    load(c"module-remap-source", &source)
}

/// The source's first, since it hangs on the feed.
fn own_modules(connection: &mut Connection) -> Result<Vec<u32>, ProtocolError> {
    let modules: Vec<ModuleInfo> = connection.ask(&Command::GetModuleInfoList)?;
    let starting_with = |prefix: String| {
        let is_own = move |module: &&ModuleInfo| {
            module.argument.as_deref().is_some_and(|argument| text(argument).starts_with(&prefix))
        };
        modules.iter().filter(is_own).map(|module| module.index)
    };
    let prefixes = [format!("source_name={SOURCE_ID} "), format!("sink_name={FEED_ID} ")];
    Ok(prefixes.into_iter().flat_map(starting_with).collect())
}

fn unload(connection: &mut Connection, modules: &[u32]) {
    for &index in modules {
        // One that is gone already needs no more, and a lost server has taken them with it.
        let _ = connection.exchange(&Command::UnloadModule(index));
    }
}
