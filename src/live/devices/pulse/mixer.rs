//! Finds what a mixer has silenced. The server remembers that from one run to the next.

use pulseaudio::protocol::ProtocolError;

use super::connection::{CLIENT_NAME, Connection};
use crate::live::description::Direction;
use crate::live::event::Muted;

/// -20 dB. Devices are often set lower than this on purpose, and count only when they are silent.
const LEAST_STREAM_GAIN: f32 = 0.1;

/// Looks at a device and at one of our streams, on a connection of its own.
pub fn muted(device: (Direction, &str), stream: Option<(Direction, u32)>) -> Option<Muted> {
    look(&mut Connection::open(CLIENT_NAME).ok()?, device, stream).ok()?
}

fn look(
    connection: &mut Connection,
    (direction, id): (Direction, &str),
    stream: Option<(Direction, u32)>,
) -> Result<Option<Muted>, ProtocolError> {
    if let Some(device) = connection.device(direction, id)?.filter(|device| device.gain == 0.0) {
        return Ok(Some(Muted::Device { name: device.description }));
    }
    let Some((direction, index)) = stream else { return Ok(None) };
    let mut streams = connection.streams(direction)?.into_iter();
    let is_low = streams.any(|stream| stream.index == index && stream.gain < LEAST_STREAM_GAIN);
    Ok(is_low.then_some(Muted::Stream { direction }))
}
