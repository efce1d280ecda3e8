//! The server's sinks and sources.

use super::connection::{CLIENT_NAME, Connection, text, unavailable};
use super::encoding::Encoding;
use super::listing::Device;
use super::modules::is_feed;
use super::stream::PulseEndpoint;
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

    pub(super) fn endpoint(self, device: Device, request: StreamRequest) -> Box<dyn Endpoint> {
        let info = StreamInfo {
            direction: request.direction,
            host: PULSE_AUDIO,
            name: device.description.clone(),
            id: device.id(),
            format: format_of(&device),
            buffer_frames: block_frames(request, device.spec.sample_rate),
        };
        Box::new(PulseEndpoint::new(self.0, device, info, request.purpose))
    }
}

impl Host for PulseHost {
    fn name(&self) -> &'static str {
        PULSE_AUDIO
    }

    fn list(&mut self, direction: Direction, _: Detail) -> Result<Vec<DeviceInfo>, LiveError> {
        let describe = |(device, number): (Device, usize)| DeviceInfo {
            number,
            id: device.id(),
            is_default: false,
            format: Some(format_of(&device)),
            name: device.description,
        };
        let devices = self.0.devices(direction).map_err(unavailable)?.into_iter();
        Ok(devices.filter(|device| !is_feed(&device.id())).zip(1..).map(describe).collect())
    }

    fn default_device(&mut self, direction: Direction) -> Option<DeviceInfo> {
        let server = self.0.server().ok()?;
        let id = text(&match direction {
            Direction::Input => server.default_input?,
            Direction::Output => server.default_output?,
        });
        let mut devices = self.list(direction, Detail::Names).ok()?.into_iter();
        Some(DeviceInfo { is_default: true, ..devices.find(|device| device.id == id)? })
    }

    fn open(
        mut self: Box<Self>,
        wanted: &DeviceInfo,
        request: StreamRequest,
    ) -> Result<Box<dyn Endpoint>, LiveError> {
        let direction = request.direction;
        let device = self.0.device(direction, &wanted.id).map_err(unavailable)?;
        let device =
            device.ok_or_else(|| LiveError::Gone { direction, name: wanted.name.clone() })?;
        Ok(self.endpoint(device, request))
    }
}

pub fn block_frames(request: StreamRequest, sample_rate_hz: u32) -> usize {
    request.block_frames(sample_rate_hz, 1).unwrap_or(FALLBACK_BLOCK_FRAMES) as usize
}

fn format_of(device: &Device) -> StreamFormat {
    StreamFormat {
        sample_rate_hz: device.spec.sample_rate,
        channels: device.spec.channels.into(),
        sample_format: Encoding::nearest_to(device.spec.format).name().into(),
    }
}
