//! The server's sinks and sources.

use pulseaudio::protocol::{Command, SampleSpec, ServerInfo, SinkInfo, SourceInfo};

use super::connection::{CLIENT_NAME, Connection, text, unavailable};
use super::encoding::Encoding;
use super::stream::{Device, PulseEndpoint};
use crate::live::description::{DeviceInfo, Direction, StreamFormat, StreamInfo};
use crate::live::devices::backend::Endpoint;
use crate::live::devices::host::{Detail, Host, PULSE_AUDIO, StreamRequest};
use crate::live::error::LiveError;

/// The server's own choice would be two seconds.
const FALLBACK_BLOCK_FRAMES: u32 = 1024;

pub struct PulseHost(Connection);

impl PulseHost {
    pub fn connect() -> Result<Self, LiveError> {
        Connection::open(CLIENT_NAME).map(Self)
    }

    fn devices(&mut self, direction: Direction) -> Result<Vec<Device>, LiveError> {
        // Sinks and sources have the same fields, but no type in common.
        macro_rules! list {
            ($info:ty, $command:expr) => {
                (self.0.ask::<Vec<$info>>(&$command).map_err(unavailable)?.into_iter())
                    .map(|info| Device {
                        description: text(info.description.as_ref().unwrap_or(&info.name)),
                        name: info.name,
                        spec: SampleSpec {
                            format: Encoding::nearest_to(info.sample_spec.format).on_the_wire(),
                            ..info.sample_spec
                        },
                        channel_map: info.channel_map,
                    })
                    .collect()
            };
        }
        Ok(match direction {
            Direction::Input => list!(SourceInfo, Command::GetSourceInfoList),
            Direction::Output => list!(SinkInfo, Command::GetSinkInfoList),
        })
    }
}

impl Host for PulseHost {
    fn name(&self) -> &'static str {
        PULSE_AUDIO
    }

    fn list(&mut self, direction: Direction, _: Detail) -> Result<Vec<DeviceInfo>, LiveError> {
        let describe = |(device, number): (Device, usize)| DeviceInfo {
            number,
            id: text(&device.name),
            is_default: false,
            format: Some(format_of(&device)),
            name: device.description,
        };
        Ok(self.devices(direction)?.into_iter().zip(1..).map(describe).collect())
    }

    fn default_device(&mut self, direction: Direction) -> Option<DeviceInfo> {
        let server: ServerInfo = self.0.ask(&Command::GetServerInfo).ok()?;
        let id = text(&match direction {
            Direction::Input => server.default_source_name?,
            Direction::Output => server.default_sink_name?,
        });
        let mut devices = self.list(direction, Detail::Names).ok()?.into_iter();
        Some(DeviceInfo { is_default: true, ..devices.find(|device| device.id == id)? })
    }

    fn open(
        mut self: Box<Self>,
        wanted: &DeviceInfo,
        request: StreamRequest,
    ) -> Result<Box<dyn Endpoint>, LiveError> {
        let (direction, name, id) = (request.direction, wanted.name.clone(), wanted.id.clone());
        let mut devices = self.devices(direction)?.into_iter();
        let Some(device) = devices.find(|device| text(&device.name) == id) else {
            return Err(LiveError::Gone { direction, name });
        };
        let format = format_of(&device);
        let frames = request.block_frames(format.sample_rate_hz, 1);
        let buffer_frames = frames.unwrap_or(FALLBACK_BLOCK_FRAMES) as usize;
        let info = StreamInfo { direction, host: PULSE_AUDIO, name, id, format, buffer_frames };
        Ok(Box::new(PulseEndpoint::new(self.0, device, info)))
    }
}

fn format_of(device: &Device) -> StreamFormat {
    StreamFormat {
        sample_rate_hz: device.spec.sample_rate,
        channels: device.spec.channels.into(),
        sample_format: Encoding::nearest_to(device.spec.format).name().into(),
    }
}
