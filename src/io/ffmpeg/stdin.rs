//! The way into an ffmpeg's standard input, which ends when it is dropped.

use std::io::{self, Write};
use std::process::Stdio;

/// A pipe ends only when its last copy is closed, and a forked process holds one. A socket can be ended for all.
#[cfg(unix)]
pub struct Stdin(std::os::unix::net::UnixStream);
#[cfg(not(unix))]
pub struct Stdin(io::PipeWriter);

impl Stdin {
    /// Also returns the child's end.
    #[cfg(unix)]
    pub fn new() -> io::Result<(Self, Stdio)> {
        let (ours, theirs) = std::os::unix::net::UnixStream::pair()?;
        Ok((Self(ours), std::os::fd::OwnedFd::from(theirs).into()))
    }

    #[cfg(not(unix))]
    pub fn new() -> io::Result<(Self, Stdio)> {
        io::pipe().map(|(theirs, ours)| (Self(ours), theirs.into()))
    }
}

impl Write for Stdin {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[cfg(unix)]
impl Drop for Stdin {
    fn drop(&mut self) {
        // It fails only if ffmpeg has gone already.
        let _ = self.0.shutdown(std::net::Shutdown::Write);
    }
}
