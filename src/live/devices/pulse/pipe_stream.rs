//! Plays the cleaned sound into the pipe, by the clock.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::encoding::Encoding;
use super::host::block_frames;
use super::listeners::Listeners;
use super::mixer;
use super::modules::{CHANNELS, NAME, RATE_HZ, SOURCE_ID};
use super::pipe::{FRAME_BYTES, MOST_FRAMES, Pace};
use crate::live::description::{Direction, StreamFormat, StreamInfo};
use crate::live::devices::backend::{Callback, Endpoint};
use crate::live::devices::health::Health;
use crate::live::devices::heartbeat::{Heartbeat, Scheduling};
use crate::live::devices::host::{PULSE_AUDIO, StreamRequest};
use crate::live::error::LiveError;
use crate::live::event::Muted;

pub struct PipeEndpoint {
    listeners: Arc<Listeners>,
    info: StreamInfo,
    is_closing: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl PipeEndpoint {
    pub fn new(listeners: Arc<Listeners>, request: StreamRequest) -> Self {
        let sample_format = Encoding::F32.name().into();
        let info = StreamInfo {
            direction: Direction::Output,
            host: PULSE_AUDIO,
            name: NAME.into(),
            id: SOURCE_ID.into(),
            format: StreamFormat { sample_rate_hz: RATE_HZ, channels: CHANNELS, sample_format },
            buffer_frames: block_frames(request, RATE_HZ).min(MOST_FRAMES / 2),
        };
        Self { listeners, info, is_closing: Arc::default(), thread: None }
    }
}

impl Endpoint for PipeEndpoint {
    fn info(&self) -> StreamInfo {
        self.info.clone()
    }

    fn start(&mut self, callback: Callback, health: Arc<Health>) -> Result<usize, LiveError> {
        let Callback::Output(mut playback) = callback else {
            return Err(LiveError::stalled(&self.info));
        };
        let (listeners, is_closing) = (Arc::clone(&self.listeners), Arc::clone(&self.is_closing));
        let mut heart = Heartbeat::new(&self.info, Scheduling::RealTime, Arc::clone(&health));
        let block = Duration::from_secs_f64(self.info.cadence().block_seconds());
        let mut buffer = vec![0; MOST_FRAMES * FRAME_BYTES];
        self.thread = Some(thread::spawn(move || {
            let mut pace = Pace::new();
            listeners.writers.fetch_add(1, Relaxed);
            while !is_closing.load(Relaxed) && !listeners.is_lost() {
                thread::sleep(block);
                let frames = pace.take_due_frames();
                let bytes = &mut buffer[..frames * FRAME_BYTES];
                Encoding::F32.play(&mut playback, bytes, heart.beat(frames * CHANNELS, 0.0));
                listeners.send(bytes);
            }
            listeners.writers.fetch_sub(1, Relaxed);
            health.report(cpal::ErrorKind::DeviceNotAvailable.into());
        }));
        Ok(self.info.buffer_frames)
    }

    fn muted(&self) -> Option<Muted> {
        mixer::muted((Direction::Input, SOURCE_ID), None)
    }
}

impl Drop for PipeEndpoint {
    fn drop(&mut self) {
        self.is_closing.store(true, Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
