//! Opens a stream that is tied to one device.

use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{
    Command, CreatePlaybackStreamReply, CreateRecordStreamReply, PlaybackStreamParams, Prop, Props,
    ProtocolError, PulseError, RecordStreamParams,
};

use super::connection::{Connection, c_string, unavailable};
use super::listing::Device;
use super::mixer;
use super::modules::{self, FEED_MEDIA_TYPE, SOURCE_ID};
use super::pump::{Grant, Pump};
use crate::live::description::{Direction, StreamInfo};
use crate::live::devices::backend::{Callback, Endpoint};
use crate::live::devices::health::Health;
use crate::live::devices::host::Purpose;
use crate::live::error::LiveError;
use crate::live::event::Muted;

pub struct PulseEndpoint {
    connection: Option<Connection>,
    device: Device,
    info: StreamInfo,
    purpose: Purpose,
    stream_index: Option<u32>,
    running: Option<(UnixStream, JoinHandle<()>)>,
}

impl PulseEndpoint {
    pub fn new(connection: Connection, device: Device, info: StreamInfo, purpose: Purpose) -> Self {
        let connection = Some(connection);
        Self { connection, device, info, purpose, stream_index: None, running: None }
    }

    fn props(&self) -> Props {
        let mut props = Props::new();
        props.set(Prop::MediaName, c"Live processing");
        // The server remembers a stream's volume and muting under these.
        if self.purpose == Purpose::VirtualMic {
            props.set(Prop::ApplicationName, c_string(modules::NAME));
            props.set(Prop::ApplicationId, c_string(SOURCE_ID));
        }
        if modules::is_feed(&self.info.id) {
            props.set_bytes(c"media.type", c_string(FEED_MEDIA_TYPE).as_bytes_with_nul());
            props.set_bytes(c"media.class", c"Stream/Output/Audio".to_bytes_with_nul());
        }
        props
    }

    fn create(&self, connection: &mut Connection) -> Result<Grant, ProtocolError> {
        let Device { name, spec: sample_spec, channel_map, .. } = &self.device;
        let (sample_spec, channel_map) = (*sample_spec, *channel_map);
        let frame_bytes =
            u32::from(sample_spec.channels) * sample_spec.format.bytes_per_sample() as u32;
        let block_frames = self.info.buffer_frames as u32;
        let bytes = |frames: u32| frames.max(1).saturating_mul(frame_bytes);
        // With `no_move` the server ends the stream when its device goes, and leaves it alone when
        // the default changes.
        let flags = StreamFlags { adjust_latency: true, no_move: true, ..StreamFlags::default() };
        let props = self.props();
        let (grant, granted_name) = match self.info.direction {
            Direction::Input => {
                let buffer_attr =
                    BufferAttr { fragment_size: bytes(block_frames), ..BufferAttr::default() };
                let reply: CreateRecordStreamReply =
                    connection.ask(&Command::CreateRecordStream(RecordStreamParams {
                        source_name: Some(name.clone()),
                        sample_spec,
                        channel_map,
                        buffer_attr,
                        flags,
                        props,
                        ..RecordStreamParams::default()
                    }))?;
                let (channel, stream_index) = (reply.channel, reply.stream_index);
                (Grant { channel, stream_index, requested_bytes: 0 }, reply.sink_name)
            }
            Direction::Output => {
                // Both servers give the device half of what the target leaves beyond two requests,
                // and queue the rest. So the device takes a block at a time from a queue of one
                // and a half, and we have the length of a block in which to refill that.
                let request_frames = block_frames / 4;
                let buffer_attr = BufferAttr {
                    target_length: bytes(2 * (block_frames + request_frames)),
                    minimum_request_length: bytes(request_frames),
                    ..BufferAttr::default()
                };
                let reply: CreatePlaybackStreamReply =
                    connection.ask(&Command::CreatePlaybackStream(PlaybackStreamParams {
                        sink_name: Some(name.clone()),
                        sample_spec,
                        channel_map,
                        buffer_attr,
                        flags,
                        props,
                        ..PlaybackStreamParams::default()
                    }))?;
                let requested_bytes = reply.requested_bytes as usize;
                let (channel, stream_index) = (reply.channel, reply.stream_index);
                (Grant { channel, stream_index, requested_bytes }, reply.sink_name)
            }
        };
        // PipeWire picks another device if ours has gone in the meantime.
        if granted_name.is_some_and(|granted| granted != *name) {
            return Err(ProtocolError::ServerError(PulseError::NoEntity));
        }
        connection.socket.get_ref().set_read_timeout(None)?;
        Ok(grant)
    }

    fn explain(&self, error: ProtocolError) -> LiveError {
        let (direction, name) = (self.info.direction, self.info.name.clone());
        match error {
            ProtocolError::ServerError(PulseError::NoEntity) => LiveError::Gone { direction, name },
            ProtocolError::ServerError(_) => {
                LiveError::Device { direction, name, cause: error.to_string() }
            }
            _ => unavailable(error),
        }
    }
}

impl Endpoint for PulseEndpoint {
    fn info(&self) -> StreamInfo {
        self.info.clone()
    }

    fn start(&mut self, callback: Callback, health: Arc<Health>) -> Result<usize, LiveError> {
        let mut connection =
            self.connection.take().ok_or_else(|| LiveError::stalled(&self.info))?;
        let grant = self.create(&mut connection).map_err(|error| self.explain(error))?;
        self.stream_index = Some(grant.stream_index);
        let socket = connection.socket.get_ref().try_clone();
        let socket = socket.map_err(|error| self.explain(error.into()))?;
        let pump = Pump::new(connection, grant, self.device.spec, &self.info, callback, health);
        self.running = Some((socket, thread::spawn(move || pump.run())));
        Ok(self.info.buffer_frames)
    }

    fn muted(&self) -> Option<Muted> {
        let StreamInfo { direction, id, .. } = &self.info;
        let device =
            if modules::is_feed(id) { (Direction::Input, SOURCE_ID) } else { (*direction, &**id) };
        mixer::muted(device, Some((*direction, self.stream_index?)))
    }
}

impl Drop for PulseEndpoint {
    fn drop(&mut self) {
        if let Some((socket, thread)) = self.running.take() {
            let _ = socket.shutdown(Shutdown::Both);
            let _ = thread.join();
        }
    }
}
