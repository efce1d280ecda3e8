//! Where an encoder's bytes go.

use std::fs::File;
use std::io::{self, Seek, Write};

use super::error::Result;
use crate::storage::OutputFile;

/// Large enough that system calls cost little, small enough for the second-level cache.
const BUFFER_BYTES: usize = 256 * 1024;

pub enum Destination {
    Atomic(OutputFile),
    InPlace(File),
    Stream(Box<dyn Write + Send>),
}

pub struct Sink {
    destination: Destination,
    buffer: Vec<u8>,
    filled: usize,
}

impl Sink {
    pub fn new(destination: Destination) -> Self {
        Self { destination, buffer: vec![0; BUFFER_BYTES], filled: 0 }
    }

    pub fn is_seekable(&self) -> bool {
        match &self.destination {
            Destination::Atomic(file) => file.is_seekable(),
            Destination::InPlace(file) => file.metadata().is_ok_and(|about| about.is_file()),
            Destination::Stream(_) => false,
        }
    }

    /// Whether somebody may read the bytes before they are complete.
    pub fn is_watched(&self) -> bool {
        !matches!(&self.destination, Destination::Atomic(file) if file.is_seekable())
    }

    /// The next `count` bytes of output, for the caller to fill.
    pub fn reserve(&mut self, count: usize) -> io::Result<&mut [u8]> {
        if self.filled + count > self.buffer.len() {
            self.flush()?;
        }
        self.filled += count;
        Ok(&mut self.buffer[self.filled - count..self.filled])
    }

    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        for piece in bytes.chunks(BUFFER_BYTES) {
            self.reserve(piece.len())?.copy_from_slice(piece);
        }
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        let writer: &mut dyn Write = match &mut self.destination {
            Destination::Atomic(file) => file,
            Destination::InPlace(file) => file,
            Destination::Stream(stream) => stream,
        };
        writer.write_all(&self.buffer[..std::mem::take(&mut self.filled)])?;
        writer.flush()
    }

    /// Writes `header` over the start, where that is possible, and returns the file if it awaits its name.
    pub fn finish(mut self, header: &[u8]) -> Result<Option<OutputFile>> {
        self.flush()?;
        if self.is_seekable() {
            match &mut self.destination {
                Destination::Atomic(file) => file.rewind()?,
                Destination::InPlace(file) => file.rewind()?,
                Destination::Stream(_) => {}
            }
            self.append(header)?;
            self.flush()?;
        }
        match self.destination {
            Destination::Atomic(file) => Ok(Some(file)),
            _ => Ok(None),
        }
    }
}
