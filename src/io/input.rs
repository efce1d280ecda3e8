//! Bytes from a file or a pipe, behind one type.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

trait ReadSeek: Read + Seek + Send + Sync {}
impl<T: Read + Seek + Send + Sync> ReadSeek for T {}

enum Source {
    Seekable { bytes: Box<dyn ReadSeek>, length: u64 },
    Stream { peeked: Cursor<Vec<u8>>, rest: Box<dyn Read + Send + Sync> },
}

pub struct Input {
    source: Source,
    position: u64,
}

impl Input {
    pub fn seekable(mut bytes: impl Read + Seek + Send + Sync + 'static) -> io::Result<Self> {
        let length = bytes.seek(SeekFrom::End(0))?;
        bytes.rewind()?;
        Ok(Self { source: Source::Seekable { bytes: Box::new(bytes), length }, position: 0 })
    }

    pub fn stream(bytes: impl Read + Send + Sync + 'static) -> Self {
        let source = Source::Stream { peeked: Cursor::default(), rest: Box::new(bytes) };
        Self { source, position: 0 }
    }

    /// Copies a pipe to a nameless file, for formats that cannot be read from start to end.
    pub fn into_seekable(mut self) -> io::Result<Self> {
        if self.length().is_some() {
            return Ok(self);
        }
        let mut file = tempfile::tempfile()?;
        io::copy(&mut self, &mut file)?;
        Self::seekable(file)
    }

    /// `None` on a pipe.
    pub fn length(&self) -> Option<u64> {
        match self.source {
            Source::Seekable { length, .. } => Some(length),
            Source::Stream { .. } => None,
        }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Reads `count` bytes, or as many as there are. Memory grows with what arrives, not with `count`.
    pub fn read_up_to(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.by_ref().take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Like `read_up_to`, but the bytes will be read again.
    pub fn peek(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let start = self.position;
        let bytes = self.read_up_to(count)?;
        match &mut self.source {
            Source::Seekable { bytes, .. } => drop(bytes.seek(SeekFrom::Start(start))?),
            Source::Stream { peeked, .. } => {
                let mut unread = bytes.clone();
                peeked.read_to_end(&mut unread)?;
                *peeked = Cursor::new(unread);
            }
        }
        self.position = start;
        Ok(bytes)
    }

    /// Moves on by `count` bytes, or to the end.
    pub fn skip(&mut self, count: u64) -> io::Result<()> {
        match self.length() {
            Some(length) => {
                self.seek(SeekFrom::Start(self.position.saturating_add(count).min(length)))
            }
            None => io::copy(&mut self.by_ref().take(count), &mut io::sink()),
        }
        .map(drop)
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &mut self.source {
            Source::Seekable { bytes, .. } => bytes.read(buffer)?,
            Source::Stream { peeked, rest } => match peeked.read(buffer)? {
                0 => rest.read(buffer)?,
                count => count,
            },
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Input {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let Source::Seekable { bytes, .. } = &mut self.source else {
            return Err(io::ErrorKind::NotSeekable.into());
        };
        self.position = bytes.seek(target)?;
        Ok(self.position)
    }
}

impl MediaSource for Input {
    fn is_seekable(&self) -> bool {
        self.length().is_some()
    }

    fn byte_len(&self) -> Option<u64> {
        self.length()
    }
}
