//! What the server has: devices, streams, clients and modules.
//!
//! The numbers are the fields' places in the protocol's replies.

use std::ffi::{CStr, CString};

use pulseaudio::protocol::{
    ChannelMap, ChannelVolume, Command, Props, ProtocolError, SampleSpec, Tag, Volume,
};

use super::connection::{Connection, text};
use super::encoding::Encoding;
use super::entries::Entry;
use crate::live::description::Direction;

const RUNNING: u32 = 0;
const HARDWARE_FLAG: u32 = 0x4;

/// A sink or a source.
pub struct Device {
    pub index: u32,
    pub name: CString,
    pub description: String,
    /// Its own rate and channels, and the nearest sample format that is read here.
    pub spec: SampleSpec,
    /// A stream with any other map would get a remix, and not the channels as they are numbered.
    pub channel_map: ChannelMap,
    pub gain: f32,
    pub is_running: bool,
    pub is_hardware: bool,
    props: Props,
}

impl Device {
    fn read(entry: &Entry) -> Option<Self> {
        let name = entry.string(1)?;
        let (spec, channel_map): (SampleSpec, ChannelMap) = (entry.value(3)?, entry.value(4)?);
        let is_usable = spec.sample_rate > 0
            && spec.channels > 0
            && spec.channels == channel_map.num_channels();
        let props = entry.value(13).unwrap_or_default();
        is_usable.then_some(Self {
            index: entry.number(0)?,
            description: text(entry.string(2).as_ref().unwrap_or(&name)),
            name,
            spec: SampleSpec { format: Encoding::nearest_to(spec.format).on_the_wire(), ..spec },
            channel_map,
            gain: gain(entry, 6, 7),
            is_running: entry.number(16) == Some(RUNNING),
            // PipeWire 1.4 sets the flag for a null sink too.
            is_hardware: entry.number(12).is_some_and(|flags| flags & HARDWARE_FLAG != 0)
                && property(&props, c"factory.name") != Some(b"support.null-audio-sink"),
            props,
        })
    }

    pub fn id(&self) -> String {
        text(&self.name)
    }

    pub fn property(&self, key: &CStr) -> Option<&[u8]> {
        property(&self.props, key)
    }
}

fn property<'a>(props: &'a Props, key: &CStr) -> Option<&'a [u8]> {
    props.get_bytes(key)?.strip_suffix(b"\0")
}

/// Any program's playing or recording.
pub struct Stream {
    pub index: u32,
    pub device_index: u32,
    pub is_paused: bool,
    /// In PipeWire: whether it waits for others to draw sound, and what the nodes of its filter have in common.
    pub is_passive: bool,
    pub group: Option<Vec<u8>>,
    pub gain: f32,
}

pub struct Server {
    pub is_pipewire: bool,
    pub default_output: Option<CString>,
    pub default_input: Option<CString>,
}

impl Connection {
    pub fn server(&mut self) -> Result<Server, ProtocolError> {
        let reply = self.exchange(&Command::GetServerInfo)?;
        let entry = Entry::whole(&reply);
        Ok(Server {
            is_pipewire: entry.string(0).is_some_and(|name| text(&name).contains("PipeWire")),
            default_output: entry.string(5),
            default_input: entry.string(6),
        })
    }

    pub fn devices(&mut self, direction: Direction) -> Result<Vec<Device>, ProtocolError> {
        let reply = self.exchange(&match direction {
            Direction::Input => Command::GetSourceInfoList,
            Direction::Output => Command::GetSinkInfoList,
        })?;
        Ok(read_devices(&reply))
    }

    pub fn device(
        &mut self,
        direction: Direction,
        id: &str,
    ) -> Result<Option<Device>, ProtocolError> {
        Ok(self.devices(direction)?.into_iter().find(|device| device.id() == id))
    }

    pub fn streams(&mut self, direction: Direction) -> Result<Vec<Stream>, ProtocolError> {
        let (command, props, paused, volume, muted) = match direction {
            Direction::Input => (Command::GetSourceOutputInfoList, 11, 12, 13, 14),
            Direction::Output => (Command::GetSinkInputInfoList, 13, 14, 7, 12),
        };
        let read = |entry: &Entry| {
            let props: Props = entry.value(props).unwrap_or_default();
            Some(Stream {
                is_passive: property(&props, c"node.passive").is_some_and(|it| it != b"false"),
                group: property(&props, c"node.link-group").map(Vec::from),
                index: entry.number(0)?,
                device_index: entry.number(4)?,
                is_paused: entry.is_set(paused),
                gain: gain(entry, volume, muted),
            })
        };
        Ok(Entry::split(&self.exchange(&command)?, Tag::SampleSpec, 5)
            .iter()
            .filter_map(read)
            .collect())
    }

    /// Each client's index and name.
    pub fn clients(&mut self) -> Result<Vec<(u32, CString)>, ProtocolError> {
        self.labels(&Command::GetClientInfoList, 1)
    }

    /// Each module's index and arguments.
    pub fn modules(&mut self) -> Result<Vec<(u32, CString)>, ProtocolError> {
        self.labels(&Command::GetModuleInfoList, 2)
    }

    fn labels(
        &mut self,
        command: &Command,
        position: usize,
    ) -> Result<Vec<(u32, CString)>, ProtocolError> {
        let read = |entry: &Entry| Some((entry.number(0)?, entry.string(position)?));
        Ok(Entry::split(&self.exchange(command)?, Tag::PropList, 4)
            .iter()
            .filter_map(read)
            .collect())
    }
}

fn read_devices(reply: &[u8]) -> Vec<Device> {
    Entry::split(reply, Tag::SampleSpec, 3).iter().filter_map(Device::read).collect()
}

/// The factor that a mixer has set for the loudest channel.
fn gain(entry: &Entry, volume: usize, muted: usize) -> f32 {
    let loudest =
        |all: ChannelVolume| all.channels().iter().map(Volume::to_linear).reduce(f32::max);
    if entry.is_set(muted) { 0.0 } else { entry.value(volume).and_then(loudest).unwrap_or(1.0) }
}

#[cfg(test)]
mod tests {
    use pulseaudio::protocol::{MAX_VERSION, SinkInfo, TagStructWriter};

    use super::*;

    fn encoded(name: &CStr) -> Vec<u8> {
        let mut sink =
            SinkInfo { name: name.into(), base_volume: Volume::NORM, ..SinkInfo::new_dummy(7) };
        sink.props.set_bytes(c"key", b"value\0");
        let mut bytes = Vec::new();
        TagStructWriter::new(&mut bytes, MAX_VERSION).write(&sink).unwrap();
        bytes
    }

    fn ids(reply: &[u8]) -> Vec<String> {
        read_devices(reply).iter().map(Device::id).collect()
    }

    #[test]
    fn an_unknown_value_costs_its_own_entry_at_most() {
        // What is replaced, by what, and whether the device is still of use.
        let faults: [(&str, &[u8], &[u8], bool); 6] = [
            ("TrueHD", b"fB\x01", b"fB\x07", true),
            ("an error state", b"V\0\x01\0\0L\0\0\0\x01", b"V\0\x01\0\0L\xff\xff\xff\xff", true),
            ("an empty key", b"tkey\0", b"t\0", true),
            ("a new sample format", b"a\x03\x02", b"a\x7f\x02", false),
            ("no channels", b"a\x03\x02", b"a\x03\0", false),
            ("a new channel position", b"m\x02\x01\x02", b"m\x02\x01\x7f", false),
        ];
        for (fault, old, new, is_usable) in faults {
            let mut odd = encoded(c"odd");
            let at = odd.windows(old.len()).position(|bytes| bytes == old).expect(fault);
            odd.splice(at..at + old.len(), new.iter().copied());
            let expected = if is_usable { &["a", "odd", "b"][..] } else { &["a", "b"] };
            assert_eq!(ids(&[encoded(c"a"), odd, encoded(c"b")].concat()), expected, "{fault}");
        }
    }

    #[test]
    fn a_reply_that_is_cut_short_keeps_its_whole_entries() {
        let (first, second) = (encoded(c"a"), encoded(c"b"));
        for length in 0..second.len() {
            assert_eq!(ids(&[&first, &second[..length]].concat())[0], "a");
        }
    }
}
