//! The way into the virtual microphone on PulseAudio, which passes on at once whatever is written.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::Path;
use std::time::Instant;

use super::listing::Device;
use super::modules::{CHANNELS, RATE_HZ};
use crate::live::error::LiveError;

pub const FRAME_BYTES: usize = CHANNELS * size_of::<f32>();
/// What a pipe holds. Time that is lost beyond this is not made up for.
pub const MOST_FRAMES: usize = 65_536 / FRAME_BYTES;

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
