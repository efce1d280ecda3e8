//! Opens cpal streams.

use std::sync::Arc;
use std::time::Instant;

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{
    BufferSize, Device, ErrorKind, Host, I24, InputCallbackInfo, OutputCallbackInfo, SampleFormat,
    Stream, StreamConfig, SupportedBufferSize, SupportedStreamConfig, U24,
};

use super::catalog::{self, JACK, PULSE_AUDIO};
use super::sample::DeviceSample;
use super::{Backend, BufferRequest, Callback, Choice, Direction, Endpoint, Health, Timing};
use crate::live::{LiveError, StreamInfo};

const BLOCK_SECONDS: f64 = 0.005;
/// Two more processes have to be scheduled in time, and neither holds more than two blocks.
const PULSE_AUDIO_BLOCK_SECONDS: f64 = 0.01;
/// Stands in for a size that the device chooses and does not tell.
const ASSUMED_BLOCK_FRAMES: u32 = 1024;

/// The machine's real devices.
pub struct CpalBackend {
    pub host: Option<String>,
}

impl Backend for CpalBackend {
    fn find(
        &self,
        direction: Direction,
        choice: &Choice,
        buffer: BufferRequest,
    ) -> Result<Box<dyn Endpoint>, LiveError> {
        catalog::silence_alsa();
        // Each stream gets its own connection. A PulseAudio connection has one thread, which serves
        // no output until the socket is empty, so a busy input can starve an output that shares it.
        let host = catalog::connect(match choice {
            Choice::Same { host, .. } => Some(host),
            _ => self.host.as_deref(),
        })?;
        let device = catalog::choose(&host, direction, choice)?;
        let (host, name) = (host.id().name(), catalog::name_of(&device));
        let supported = catalog::default_config(&device, direction).map_err(|error| {
            match (choice, error.kind()) {
                // ALSA offers a default whether or not there is anything behind it.
                (Choice::Default, ErrorKind::DeviceNotAvailable) => {
                    LiveError::NoDevice { host, direction }
                }
                _ => LiveError::Device { direction, name: name.clone(), cause: error.to_string() },
            }
        })?;
        let frames = block_frames(host, &supported, buffer);
        let info = StreamInfo {
            direction,
            host,
            name,
            id: catalog::id_of(&device),
            format: catalog::format_of(&supported),
            buffer_frames: frames.unwrap_or(ASSUMED_BLOCK_FRAMES) as usize,
        };
        let buffer_size = frames.map_or(BufferSize::Default, BufferSize::Fixed);
        Ok(Box::new(CpalEndpoint {
            stream: None,
            lookout: None,
            device,
            config: StreamConfig { buffer_size, ..supported.config() },
            sample_format: supported.sample_format(),
            info,
        }))
    }
}

fn block_frames(host: &str, config: &SupportedStreamConfig, request: BufferRequest) -> Option<u32> {
    let range = match *config.buffer_size() {
        SupportedBufferSize::Range { min, max } => Some((min, max)),
        SupportedBufferSize::Unknown => None,
    };
    let frames = match request {
        BufferRequest::DeviceDefault => return None,
        BufferRequest::Frames(frames) => frames,
        BufferRequest::Automatic { doublings } => {
            let seconds =
                if host == PULSE_AUDIO { PULSE_AUDIO_BLOCK_SECONDS } else { BLOCK_SECONDS };
            ((seconds * f64::from(config.sample_rate())) as u32).next_power_of_two() << doublings
        }
    };
    Some(range.map_or(frames, |(min, max)| frames.min(max).max(min)))
}

pub fn describe(error: &cpal::Error, direction: Direction, name: &str) -> LiveError {
    let (name, cause) = (name.to_owned(), error.to_string().trim_end_matches('.').to_owned());
    match error.kind() {
        ErrorKind::DeviceNotAvailable if error.message().is_none() => {
            LiveError::Gone { direction, name }
        }
        ErrorKind::UnsupportedConfig => LiveError::Refused { direction, name, cause },
        _ => LiveError::Device { direction, name, cause },
    }
}

struct CpalEndpoint {
    stream: Option<Stream>,
    /// A second connection, which keeps the presence check off the audio thread.
    lookout: Option<Host>,
    device: Device,
    config: StreamConfig,
    sample_format: SampleFormat,
    info: StreamInfo,
}

impl Endpoint for CpalEndpoint {
    fn info(&self) -> StreamInfo {
        self.info.clone()
    }

    fn start(&mut self, callback: Callback, health: Arc<Health>) -> Result<usize, LiveError> {
        let build = match self.sample_format {
            SampleFormat::I8 => Self::build::<i8>,
            SampleFormat::I16 => Self::build::<i16>,
            SampleFormat::I24 => Self::build::<I24>,
            SampleFormat::I32 => Self::build::<i32>,
            SampleFormat::I64 => Self::build::<i64>,
            SampleFormat::U8 => Self::build::<u8>,
            SampleFormat::U16 => Self::build::<u16>,
            SampleFormat::U24 => Self::build::<U24>,
            SampleFormat::U32 => Self::build::<u32>,
            SampleFormat::U64 => Self::build::<u64>,
            SampleFormat::F64 => Self::build::<f64>,
            // A device that prefers DSD either takes floats too, or says that it does not.
            _ => Self::build::<f32>,
        };
        let describe = |error| describe(&error, self.info.direction, &self.info.name);
        let stream = build(self, callback, health).map_err(describe)?;
        stream.play().map_err(describe)?;
        let frames = stream.buffer_size().map_or(self.info.buffer_frames, |size| size as usize);
        self.stream = Some(stream);
        Ok(frames.max(1))
    }

    fn is_present(&mut self) -> bool {
        // PulseAudio moves the streams of an unplugged device to another, and cpal does not tell.
        if self.info.host != PULSE_AUDIO {
            return true;
        }
        if self.lookout.is_none() {
            self.lookout = catalog::connect(Some(PULSE_AUDIO)).ok();
        }
        let devices = self.lookout.as_ref().map(|host| catalog::list(host, self.info.direction));
        match devices {
            Some(Ok(devices)) => devices.contains(&self.device),
            // The stream itself reports a lost server, and says so more exactly.
            _ => true,
        }
    }
}

impl CpalEndpoint {
    fn build<S: DeviceSample>(
        &self,
        callback: Callback,
        health: Arc<Health>,
    ) -> Result<Stream, cpal::Error> {
        let mut heart = Heartbeat {
            health: Arc::clone(&health),
            channels: self.info.format.channels,
            // JACK and Core Audio schedule their own threads, and better than we would.
            promote: (self.info.host != JACK && !cfg!(target_vendor = "apple"))
                .then_some((self.info.buffer_frames as u32, self.config.sample_rate)),
        };
        // JACK tells both streams of each xrun.
        let counts_xruns = self.info.host != JACK || self.info.direction == Direction::Output;
        let on_error = move |error: cpal::Error| {
            if counts_xruns || error.kind() != ErrorKind::Xrun {
                health.report(error);
            }
        };
        match callback {
            Callback::Input(mut capture) => {
                let on_data = move |data: &[S], info: &InputCallbackInfo| {
                    let time = info.timestamp();
                    let delay = time.callback.saturating_duration_since(time.capture);
                    capture.run(data, S::read, heart.beat(data.len(), delay.as_secs_f64()));
                };
                self.device.build_input_stream(self.config, on_data, on_error, None)
            }
            Callback::Output(mut playback) => {
                let on_data = move |data: &mut [S], info: &OutputCallbackInfo| {
                    let time = info.timestamp();
                    let delay = time.playback.saturating_duration_since(time.callback);
                    playback.run(data, S::write, heart.beat(data.len(), delay.as_secs_f64()));
                };
                self.device.build_output_stream(self.config, on_data, on_error, None)
            }
        }
    }
}

/// What every callback does first.
struct Heartbeat {
    health: Arc<Health>,
    channels: usize,
    /// The block size and rate to ask for real-time priority with, until that has been done.
    promote: Option<(u32, u32)>,
}

impl Heartbeat {
    fn beat(&mut self, samples: usize, device_delay_seconds: f64) -> Timing {
        // The host owns the thread, so the first callback is the first chance. A refusal allocates
        // its message, but the output is still silent then.
        if let Some((frames, rate_hz)) = self.promote.take()
            && audio_thread_priority::promote_current_thread_to_real_time(frames, rate_hz).is_err()
        {
            self.health.mark_priority_refused();
        }
        self.health.add_frames(samples / self.channels);
        Timing { started: Instant::now(), device_delay_seconds }
    }
}
