//! The server's modules that make up the virtual microphone. No other program can play into it.
//!
//! PulseAudio makes any sink the default once the real ones have gone. So there it has none, and the
//! source reads a pipe.
//!
//! PipeWire holds 8192 frames of a pipe back, which is too late for a call. There a sink feeds the
//! source. It has a media type of its own, and the session manager links only nodes of one type.

use std::ffi::CStr;

use pulseaudio::protocol::{Command, LoadModuleParams, ProtocolError};

use super::connection::{Connection, c_string, text};
use super::listing::Device;

pub const NAME: &str = "FUSTFT Microphone";
pub const SOURCE_ID: &str = "fustft_microphone";
pub const FEED_ID: &str = "fustft_feed";
pub const FEED_MEDIA_TYPE: &str = "Fustft";
pub const RATE_HZ: u32 = 48_000;
pub const CHANNELS: usize = 2;
/// The source's property that holds the id of the real microphone. That is written in hexadecimal,
/// because the two servers unquote a module's arguments differently.
const INPUT_KEY: &CStr = c"fustft.input";

/// PipeWire's feed and its monitor, which are of no use to anything else.
pub fn is_feed(id: &str) -> bool {
    id.strip_suffix(".monitor").unwrap_or(id) == FEED_ID
}

/// Each server gets only the arguments that it documents, since an unknown one is refused.
pub fn load(connection: &mut Connection, input_id: &str) -> Result<(), ProtocolError> {
    let is_pipewire = connection.server()?.is_pipewire;
    let mut load = |name: &CStr, arguments: String| {
        let params = LoadModuleParams { name: name.into(), arguments: Some(c_string(&arguments)) };
        connection.exchange(&Command::LoadModule(params)).map(drop)
    };
    let input: String = input_id.bytes().map(|byte| format!("{byte:02x}")).collect();
    let format = format!("format=float32le rate={RATE_HZ} channels={CHANNELS}");
    // The low priority keeps PipeWire from preferring it to a real device.
    let source = format!(
        "device.description='{NAME}' device.icon_name=audio-input-microphone priority.session=1 \
         {}=x{input}",
        text(INPUT_KEY)
    );
    if !is_pipewire {
        // The server puts the pipe in its own private folder.
        let file = format!("{SOURCE_ID}.{}", std::process::id());
        return load(
            c"module-pipe-source",
            format!("source_name={SOURCE_ID} file={file} {format} source_properties=\"{source}\""),
        );
    }
    // While the feed is the only output, the volume keys act on it, and must not reach the call.
    load(
        c"module-null-sink",
        format!(
            "sink_name={FEED_ID} {format} sink_properties=\"device.description='FUSTFT Feed' \
             priority.session=1 media.type={FEED_MEDIA_TYPE} monitor.channel-volumes=false\""
        ),
    )?;
    load(
        c"module-loopback",
        format!(
            "source={FEED_ID}.monitor channels={CHANNELS} source_output_properties=\"\
             node.name={FEED_ID}_link node.description='FUSTFT Feed' media.type={FEED_MEDIA_TYPE} \
             media.class=Stream/Input/Audio node.passive=true state.restore-props=false\" \
             sink_input_properties=\"node.name={SOURCE_ID} node.description='{NAME}' \
             media.class=Audio/Source {source}\""
        ),
    )
}

/// The input of the run that made `source`. Releases whose feed was open to all left no note there.
pub fn noted_input_id(source: &Device) -> Option<String> {
    let note = source.property(INPUT_KEY)?.strip_prefix(b"x")?;
    let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    String::from_utf8(note.chunks_exact(2).map(byte).collect::<Option<_>>()?).ok()
}

/// The source's first, since it may hang on the feed.
pub fn loaded(connection: &mut Connection) -> Result<Vec<u32>, ProtocolError> {
    let modules = connection.modules()?;
    let starting_with = |prefix: String| {
        let own = modules.iter().filter(move |(_, arguments)| text(arguments).starts_with(&prefix));
        own.map(|&(index, _)| index)
    };
    let prefixes = [
        format!("source_name={SOURCE_ID} "),
        format!("source={FEED_ID}.monitor "),
        format!("sink_name={FEED_ID} "),
    ];
    Ok(prefixes.into_iter().flat_map(starting_with).collect())
}

pub fn unload(connection: &mut Connection, modules: &[u32]) {
    for &index in modules {
        // One that is gone already needs no more, and a lost server has taken them with it.
        let _ = connection.exchange(&Command::UnloadModule(index));
    }
}
