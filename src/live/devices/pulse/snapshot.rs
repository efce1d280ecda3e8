//! Describes the server to the routing rules.

use pulseaudio::protocol::ProtocolError;

use super::connection::{CLIENT_NAME, Connection, text, unavailable};
use super::listing::{Device, Stream};
use super::modules::{SOURCE_ID, is_feed};
use crate::live::description::Direction;
use crate::live::devices::routing::{Call, Snapshot, Source, SourceKind};
use crate::live::error::LiveError;

/// The source of bindings/c/fustft-microphone.conf.
const OUR_FILTER_ID: &str = "fustft_filter";
const MOST_TRIES: usize = 5;

/// On a connection of its own.
pub fn snapshot() -> Result<Snapshot, LiveError> {
    Connection::open(CLIENT_NAME)?.snapshot().map_err(unavailable)
}

impl Connection {
    /// The server answers one question at a time, so it is asked until nothing has changed in between.
    pub fn snapshot(&mut self) -> Result<Snapshot, ProtocolError> {
        let mut last = self.ask_once()?;
        for _ in 0..MOST_TRIES {
            let next = self.ask_once()?;
            if next == last {
                break;
            }
            last = next;
        }
        Ok(last)
    }

    fn ask_once(&mut self) -> Result<Snapshot, ProtocolError> {
        let (server, sinks) = (self.server()?, self.devices(Direction::Output)?);
        let (mut devices, streams) =
            (self.devices(Direction::Input)?, self.streams(Direction::Input)?);
        devices.retain(|device| !is_feed(&device.id()));
        let ours = devices.iter().find(|device| device.id() == SOURCE_ID);
        let is_on_ours = |stream: &&Stream| Some(stream.device_index) == ours.map(|it| it.index);
        let kind = |device: &Device| {
            let (id, group) = (device.id(), device.property(c"node.link-group"));
            let master = device.property(c"device.master_device");
            let hears_us = master == Some(SOURCE_ID.as_bytes())
                || group.is_some()
                    && streams.iter().filter(is_on_ours).any(|it| it.group.as_deref() == group);
            match sinks.iter().find(|sink| id.strip_suffix(".monitor") == Some(&sink.id())) {
                Some(sink)
                    if sink.is_hardware || Some(&sink.name) == server.default_output.as_ref() =>
                {
                    SourceKind::Loudspeakers
                }
                Some(_) => SourceKind::Monitor,
                None if id == SOURCE_ID => SourceKind::Ours,
                None if id == OUR_FILTER_ID || hears_us => SourceKind::Downstream,
                // A Bluetooth headset is a loopback too.
                None if group.or(master).is_some() && !id.starts_with("bluez") => {
                    SourceKind::Filter
                }
                None => SourceKind::Microphone,
            }
        };
        // A passive stream draws sound only while something draws from it in turn.
        let call = |stream: &Stream| {
            let source =
                devices.iter().find(|it| it.index == stream.device_index && !stream.is_passive)?;
            Some(Call { index: stream.index, source_id: source.id(), is_paused: stream.is_paused })
        };
        let calls: Vec<_> = streams.iter().filter_map(call).collect();
        // With a passive stream on it, our source runs for as long as we feed it. Then only that filter's calls tell.
        let mut passive = streams.iter().filter(is_on_ours).filter(|it| it.is_passive).peekable();
        let is_drawn_from = |filter: &Stream| {
            let is_its_end = |it: &&Device| {
                filter.group.is_some() && it.property(c"node.link-group") == filter.group.as_deref()
            };
            devices
                .iter()
                .filter(is_its_end)
                .any(|end| calls.iter().any(|it| it.source_id == end.id() && !it.is_paused))
        };
        let is_linked = if passive.peek().is_some() {
            passive.any(is_drawn_from)
        } else {
            ours.is_some_and(|it| it.is_running)
        };
        Ok(Snapshot {
            sources: devices.iter().map(|it| Source { id: it.id(), kind: kind(it) }).collect(),
            default_id: server.default_input.as_deref().map(text),
            is_linked: is_linked && calls.iter().all(|it| it.source_id != SOURCE_ID),
            calls,
        })
    }
}
