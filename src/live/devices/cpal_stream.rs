//! Runs a cpal stream.

use std::sync::Arc;

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{
    Device, ErrorKind, I24, InputCallbackInfo, OutputCallbackInfo, SampleFormat, Stream,
    StreamConfig, U24,
};

use super::backend::{Callback, Endpoint};
use super::health::{Health, describe};
use super::heartbeat::{Heartbeat, Scheduling};
use super::host::JACK;
use super::sample::DeviceSample;
use crate::live::description::{Direction, StreamInfo};
use crate::live::error::LiveError;

pub struct CpalEndpoint {
    pub stream: Option<Stream>,
    pub device: Device,
    pub config: StreamConfig,
    pub sample_format: SampleFormat,
    /// Whether the callbacks' size says nothing about the buffer's.
    pub has_fixed_period: bool,
    pub scheduling: Scheduling,
    pub info: StreamInfo,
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
        let granted = stream.buffer_size().ok().filter(|_| !self.has_fixed_period);
        let frames = granted.map_or(self.info.buffer_frames, |size| size as usize);
        self.stream = Some(stream);
        Ok(frames.max(1))
    }
}

impl CpalEndpoint {
    fn build<S: DeviceSample>(
        &self,
        callback: Callback,
        health: Arc<Health>,
    ) -> Result<Stream, cpal::Error> {
        let mut heart = Heartbeat::new(&self.info, self.scheduling, Arc::clone(&health));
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
