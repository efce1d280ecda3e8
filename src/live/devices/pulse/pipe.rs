//! The way into the virtual microphone on PulseAudio, which passes on at once whatever is written.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::audience::Audience;
use super::encoding::Encoding;
use super::host::block_frames;
use super::listing::Device;
use super::mixer;
use super::modules::{CHANNELS, NAME, RATE_HZ, SOURCE_ID};
use crate::live::description::{Direction, StreamFormat, StreamInfo};
use crate::live::devices::backend::{Callback, Endpoint};
use crate::live::devices::health::Health;
use crate::live::devices::heartbeat::{Heartbeat, Scheduling};
use crate::live::devices::host::{PULSE_AUDIO, StreamRequest};
use crate::live::error::LiveError;
use crate::live::event::Muted;

pub const FRAME_BYTES: usize = CHANNELS * size_of::<f32>();
/// What a pipe holds. Time that is lost beyond this is not made up for.
const MOST_FRAMES: usize = 65_536 / FRAME_BYTES;

/// Neither writing nor emptying ever waits.
pub struct Pipe(File);

impl Pipe {
    pub fn of(source: &Device) -> Result<Self, LiveError> {
        let path = Path::new(OsStr::from_bytes(source.property(c"device.string").unwrap_or(b"")));
        let file = File::options().read(true).write(true).custom_flags(libc::O_NONBLOCK).open(path);
        let is_pipe = |file: &File| file.metadata().is_ok_and(|it| it.file_type().is_fifo());
        let pipe = file.ok().filter(is_pipe).map(Self).ok_or_else(|| LiveError::NoVirtualMic {
            cause: format!("run fustft where the server runs, whose pipe {path:?} is out of reach"),
        })?;
        pipe.empty();
        Ok(pipe)
    }

    pub fn write(&self, bytes: &[u8]) {
        // A piece of this size goes in whole or not at all, so a full pipe cuts no frame in two.
        let _ = bytes.chunks(libc::PIPE_BUF).try_for_each(|piece| (&self.0).write(piece).map(drop));
    }

    pub fn empty(&self) {
        while (&self.0).read(&mut [0; libc::PIPE_BUF]).is_ok_and(|bytes| bytes > 0) {}
    }
}

/// The microphone's clock.
pub struct Pace {
    began: Instant,
    frames: u64,
}

impl Pace {
    pub fn new() -> Self {
        Self { began: Instant::now(), frames: 0 }
    }

    pub fn take_due_frames(&mut self) -> usize {
        let frames = (self.began.elapsed().as_secs_f64() * f64::from(RATE_HZ)) as u64;
        (frames - std::mem::replace(&mut self.frames, frames)).min(MOST_FRAMES as u64) as usize
    }
}

pub struct PipeEndpoint {
    audience: Arc<Audience>,
    info: StreamInfo,
    is_closing: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl PipeEndpoint {
    pub fn new(audience: Arc<Audience>, request: StreamRequest) -> Self {
        let sample_format = Encoding::F32.name().into();
        let info = StreamInfo {
            direction: Direction::Output,
            host: PULSE_AUDIO,
            name: NAME.into(),
            id: SOURCE_ID.into(),
            format: StreamFormat { sample_rate_hz: RATE_HZ, channels: CHANNELS, sample_format },
            buffer_frames: block_frames(request, RATE_HZ).min(MOST_FRAMES / 2),
        };
        Self { audience, info, is_closing: Arc::default(), thread: None }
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
        let (audience, is_closing) = (Arc::clone(&self.audience), Arc::clone(&self.is_closing));
        let mut heart = Heartbeat::new(&self.info, Scheduling::RealTime, Arc::clone(&health));
        let block = Duration::from_secs_f64(self.info.cadence().block_seconds());
        let mut buffer = vec![0; MOST_FRAMES * FRAME_BYTES];
        self.thread = Some(thread::spawn(move || {
            let mut pace = Pace::new();
            audience.writers.fetch_add(1, Relaxed);
            while !is_closing.load(Relaxed) && !audience.is_lost() {
                thread::sleep(block);
                let frames = pace.take_due_frames();
                let bytes = &mut buffer[..frames * FRAME_BYTES];
                Encoding::F32.play(&mut playback, bytes, heart.beat(frames * CHANNELS, 0.0));
                audience.send(bytes);
            }
            audience.writers.fetch_sub(1, Relaxed);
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

#[cfg(test)]
mod tests {
    use assert_no_alloc::{assert_no_alloc, violation_count};

    use super::*;

    #[test]
    fn a_pipe_that_nobody_reads_neither_waits_nor_allocates_nor_cuts_a_frame() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("pipe");
        assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
        let file = File::options().read(true).write(true).custom_flags(libc::O_NONBLOCK).open(path);
        let (pipe, block) = (Pipe(file.unwrap()), [1; 777 * FRAME_BYTES]);
        let overfill = || (0..500).for_each(|_| pipe.write(&block));
        let held_bytes = || (&pipe.0).read(&mut vec![0; 1 << 22]).unwrap_or(0);
        assert_no_alloc(overfill);
        let bytes = held_bytes();
        assert!(bytes > 0 && bytes % FRAME_BYTES == 0, "{bytes}");
        assert_no_alloc(|| (overfill(), pipe.empty()));
        assert_eq!((held_bytes(), violation_count()), (0, 0));
    }
}
