//! A stream's audio thread. It sleeps on the socket, and neither allocates nor locks.

use std::io::{Read, Write};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use cpal::ErrorKind;
use pulseaudio::protocol::{
    self, Command, CommandTag, DESCRIPTOR_SIZE, Descriptor, DescriptorFlags, LatencyParams,
    PlaybackLatency, ProtocolError, RecordLatency, Request, SampleSpec, TagStructReader,
};

use super::connection::{CONTROL_CHANNEL, Connection};
use super::encoding::Encoding;
use crate::live::description::StreamInfo;
use crate::live::devices::backend::Callback;
use crate::live::devices::health::Health;
use crate::live::devices::heartbeat::{Heartbeat, Scheduling};

const LATENCY_INTERVAL: Duration = Duration::from_millis(50);
/// More than any field that is read here. The rest of a longer message is passed over.
const MESSAGE_BYTES: usize = 256;

/// The server's answer to the creation of a stream.
pub struct Grant {
    pub channel: u32,
    pub stream_index: u32,
    pub requested_bytes: usize,
}

/// Why the thread ends.
enum End {
    DeviceGone,
    Disconnected,
}

impl<E: Into<ProtocolError>> From<E> for End {
    fn from(_: E) -> Self {
        Self::Disconnected
    }
}

pub struct Pump {
    connection: Connection,
    channel: u32,
    callback: Callback,
    health: Arc<Health>,
    heart: Heartbeat,
    encoding: Encoding,
    sample_bytes: usize,
    frame_bytes: usize,
    bytes_per_second: f64,
    block_seconds: f64,
    /// Room for a message's header, and then for whole frames.
    buffer: Vec<u8>,
    /// What the server has asked for and not got, or the start of a frame that it has sent.
    pending_bytes: usize,
    /// When the latency was last asked for.
    asked_at: Option<Instant>,
    /// The sound that has been written since then, while there is no answer.
    unanswered_seconds: Option<f64>,
    /// When the output will have played all that it has been given.
    dry_at: Instant,
    input_delay_seconds: f64,
}

impl Pump {
    pub fn new(
        connection: Connection,
        grant: Grant,
        spec: SampleSpec,
        stream: &StreamInfo,
        callback: Callback,
        health: Arc<Health>,
    ) -> Self {
        let sample_bytes = spec.format.bytes_per_sample();
        let frame_bytes = sample_bytes * usize::from(spec.channels);
        let most_frames = (4 * stream.buffer_frames).max(spec.sample_rate as usize / 4);
        Self {
            connection,
            channel: grant.channel,
            callback,
            heart: Heartbeat::new(stream, Scheduling::RealTime, Arc::clone(&health)),
            health,
            encoding: Encoding::nearest_to(spec.format),
            sample_bytes,
            frame_bytes,
            bytes_per_second: frame_bytes as f64 * f64::from(spec.sample_rate),
            block_seconds: stream.cadence().block_seconds(),
            buffer: vec![0; DESCRIPTOR_SIZE + most_frames * frame_bytes],
            pending_bytes: grant.requested_bytes,
            asked_at: None,
            unanswered_seconds: None,
            dry_at: Instant::now(),
            input_delay_seconds: 0.0,
        }
    }

    pub fn run(mut self) {
        let end = loop {
            if let Err(end) = self.step() {
                break end;
            }
        };
        self.health.report(match end {
            End::DeviceGone => ErrorKind::DeviceNotAvailable.into(),
            End::Disconnected => cpal::Error::with_message(
                ErrorKind::StreamInvalidated,
                "the server closed the connection",
            ),
        });
    }

    fn step(&mut self) -> Result<(), End> {
        self.write_sound()?;
        self.ask_for_latency()?;
        let descriptor = protocol::read_descriptor(&mut self.connection.socket)?;
        match descriptor.channel {
            CONTROL_CHANNEL => self.read_message(descriptor.length as usize),
            _ => self.read_sound(descriptor.length as usize),
        }
    }

    fn write_sound(&mut self) -> Result<(), End> {
        let Callback::Output(playback) = &mut self.callback else { return Ok(()) };
        while self.pending_bytes >= self.frame_bytes {
            let whole_bytes = self.pending_bytes - self.pending_bytes % self.frame_bytes;
            let bytes = whole_bytes.min(self.buffer.len() - DESCRIPTOR_SIZE);
            let message = &mut self.buffer[..DESCRIPTOR_SIZE + bytes];
            let (mut header, sound) = message.split_at_mut(DESCRIPTOR_SIZE);
            let now = Instant::now();
            let queued = self.dry_at.saturating_duration_since(now);
            let timing = self.heart.beat(bytes / self.sample_bytes, queued.as_secs_f64());
            self.encoding.play(playback, sound, timing);

            let (length, flags) = (bytes as u32, DescriptorFlags::empty());
            let descriptor = Descriptor { length, channel: self.channel, offset: 0, flags };
            protocol::write_descriptor(&mut header, &descriptor)?;
            self.connection.socket.get_mut().write_all(message)?;
            self.pending_bytes -= bytes;
            let seconds = bytes as f64 / self.bytes_per_second;
            self.dry_at = now + queued + Duration::from_secs_f64(seconds);
            self.unanswered_seconds.iter_mut().for_each(|sum| *sum += seconds);
        }
        Ok(())
    }

    fn read_sound(&mut self, mut length: usize) -> Result<(), End> {
        let Callback::Input(capture) = &mut self.callback else { return Err(End::Disconnected) };
        while length > 0 {
            let held = (self.pending_bytes + length).min(self.buffer.len());
            self.connection.socket.read_exact(&mut self.buffer[self.pending_bytes..held])?;
            length -= held - self.pending_bytes;
            self.pending_bytes = held % self.frame_bytes;
            let bytes = held - self.pending_bytes;
            let delay_seconds = self.input_delay_seconds + bytes as f64 / self.bytes_per_second;
            let timing = self.heart.beat(bytes / self.sample_bytes, delay_seconds);
            self.encoding.capture(capture, &self.buffer[..bytes], timing);
            self.buffer.copy_within(bytes..held, 0);
        }
        Ok(())
    }

    fn read_message(&mut self, length: usize) -> Result<(), End> {
        let mut message = [0; MESSAGE_BYTES];
        let kept = length.min(MESSAGE_BYTES);
        let socket = &mut self.connection.socket;
        socket.read_exact(&mut message[..kept])?;
        std::io::copy(&mut socket.take((length - kept) as u64), &mut std::io::sink())?;
        let mut body = &message[..kept];
        let mut fields = TagStructReader::new(&mut body, self.connection.version);
        let (tag, _sequence) = (fields.read_enum()?, fields.read_u32()?);
        match tag {
            CommandTag::Request => self.pending_bytes += fields.read::<Request>()?.length as usize,
            CommandTag::Underflow => self.health.report(ErrorKind::Xrun.into()),
            CommandTag::Reply => self.note_latency(&mut fields)?,
            CommandTag::Error => self.unanswered_seconds = None,
            // A server that moves a stream against its flag gets no more of our sound.
            CommandTag::PlaybackStreamKilled
            | CommandTag::RecordStreamKilled
            | CommandTag::PlaybackStreamMoved
            | CommandTag::RecordStreamMoved => return Err(End::DeviceGone),
            _ => {}
        }
        Ok(())
    }

    fn ask_for_latency(&mut self) -> Result<(), End> {
        let is_fresh = self.asked_at.is_some_and(|at| at.elapsed() < LATENCY_INTERVAL);
        if is_fresh || self.unanswered_seconds.is_some() {
            return Ok(());
        }
        let params = LatencyParams { channel: self.channel, now: SystemTime::UNIX_EPOCH };
        let command = match self.callback {
            Callback::Input(_) => Command::GetRecordLatency(params),
            Callback::Output(_) => Command::GetPlaybackLatency(params),
        };
        let mut message = [0; MESSAGE_BYTES];
        let version = self.connection.version;
        let length = protocol::encode_command_message(&mut message[..], 0, &command, version)?;
        self.connection.socket.get_mut().write_all(&message[..length])?;
        (self.asked_at, self.unanswered_seconds) = (Some(Instant::now()), Some(0.0));
        Ok(())
    }

    fn note_latency(&mut self, fields: &mut TagStructReader) -> Result<(), End> {
        let written_seconds = self.unanswered_seconds.take().unwrap_or(0.0);
        match self.callback {
            Callback::Input(_) => {
                let latency: RecordLatency = fields.read()?;
                // A monitor gets the sound as it enters its sink, ahead of the time it is played.
                self.input_delay_seconds =
                    1e-6 * (latency.source_usec as f64 - latency.sink_usec as f64);
            }
            Callback::Output(_) => {
                let latency: PlaybackLatency = fields.read()?;
                let queued_bytes = latency.write_offset.saturating_sub(latency.read_offset).max(0);
                // PipeWire gives no figure for a sink without hardware, yet holds a block for it.
                let sink_seconds = match latency.sink_usec {
                    0 => self.block_seconds,
                    usec => 1e-6 * usec as f64,
                };
                let seconds =
                    sink_seconds + queued_bytes as f64 / self.bytes_per_second + written_seconds;
                // No device holds a minute, and a wild figure must not overflow the clock.
                self.dry_at = Instant::now() + Duration::from_secs_f64(seconds.min(60.0));
            }
        }
        Ok(())
    }
}
