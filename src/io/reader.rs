//! Reads any supported file as channels of floats.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use super::error::{FileError, ReadWarning, Result, Warnings};
use super::input::Input;
use super::interleave::deinterleave;
use super::metadata::Metadata;
use super::sniff::{Container, SNIFF_BYTES, identify};
use super::{AudioSpec, compressed, wav};
use crate::Sample;

/// Bytes after the stated end that are put down to padding, not to a stale header.
pub(super) const MAX_STRAY_BYTES: u64 = 512;

/// What a file holds beside its audio, and what is wrong with it. Both can grow during decoding.
#[derive(Default)]
pub(super) struct Findings {
    pub metadata: Metadata,
    pub warnings: Warnings,
}

pub(super) trait Decoder: Send {
    fn spec(&self) -> AudioSpec;

    /// The length, if it is certain before decoding.
    fn exact_frames(&self) -> Option<u64> {
        None
    }

    /// Replaces `interleaved` with some whole frames, or with none at the end.
    fn decode(&mut self, interleaved: &mut Vec<f64>, findings: &mut Findings) -> Result<()>;
}

/// Streams an audio file in constant memory. The format is told by content, not by name.
///
/// Integers are scaled so that the most negative one is −1.
pub struct AudioReader {
    pub(super) decoder: Box<dyn Decoder>,
    pub(super) findings: Findings,
    path: Option<PathBuf>,
    interleaved: Vec<f64>,
    consumed: usize,
    ended: bool,
}

impl AudioReader {
    /// Opens a file or a named pipe.
    pub fn open(path: impl AsRef<Path>) -> std::result::Result<Self, FileError> {
        let path = path.as_ref();
        let input = File::open(path).and_then(|file| match file.metadata()? {
            about if about.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
            about if about.is_file() => Input::seekable(file),
            _ => Ok(Input::stream(file)),
        });
        Self::new(input, Some(path))
    }

    /// Reads from a pipe, such as [`std::io::stdin`].
    pub fn from_stream(
        bytes: impl Read + Send + Sync + 'static,
    ) -> std::result::Result<Self, FileError> {
        Self::new(Ok(Input::stream(bytes)), None)
    }

    /// Reads a whole file from elsewhere than a path, such as a [`std::io::Cursor`].
    pub fn from_seekable(
        bytes: impl Read + Seek + Send + Sync + 'static,
    ) -> std::result::Result<Self, FileError> {
        Self::new(Input::seekable(bytes), None)
    }

    fn new(input: io::Result<Input>, path: Option<&Path>) -> std::result::Result<Self, FileError> {
        let mut findings = Findings::default();
        let open = || {
            let mut input = input?;
            match identify(&input.peek(SNIFF_BYTES)?)? {
                Container::Wav => wav::open(input, &mut findings),
                container => compressed::open(input, container, &mut findings),
            }
        };
        let decoder = open().map_err(|kind| FileError::reading(path, kind))?;
        let path = path.map(Path::to_owned);
        Ok(Self { decoder, findings, path, interleaved: Vec::new(), consumed: 0, ended: false })
    }

    /// The rate, channels, format and expected length.
    pub fn spec(&self) -> AudioSpec {
        self.decoder.spec()
    }

    /// The flaws found so far. Some only show once the end has been read.
    pub fn warnings(&self) -> &[ReadWarning] {
        self.findings.warnings.as_slice()
    }

    /// Fills one buffer per channel, and returns the number of frames. That is less than the
    /// shortest buffer's length only at the end of the file.
    ///
    /// # Panics
    /// If the number of buffers is not the number of channels.
    pub fn read<T: Sample>(
        &mut self,
        channels: &mut [impl AsMut<[T]>],
    ) -> std::result::Result<usize, FileError> {
        let count = self.spec().channels;
        assert_eq!(channels.len(), count, "one buffer per channel");
        let wanted = channels.iter_mut().map(|channel| channel.as_mut().len()).min().unwrap_or(0);
        let mut filled = 0;
        while filled < wanted && self.refill()? {
            let unread = &self.interleaved[self.consumed..];
            let frames = (unread.len() / count).min(wanted - filled);
            deinterleave(&unread[..frames * count], channels, filled);
            self.consumed += frames * count;
            filled += frames;
        }
        Ok(filled)
    }

    /// Reads all that is left, one vector per channel.
    pub fn read_to_end<T: Sample>(&mut self) -> std::result::Result<Vec<Vec<T>>, FileError> {
        let mut channels = vec![Vec::new(); self.spec().channels];
        while self.refill()? {
            let unread = &self.interleaved[self.consumed..];
            let (filled, frames) = (channels[0].len(), unread.len() / channels.len());
            for channel in &mut channels {
                channel.try_reserve(frames).map_err(|_| {
                    let cause = io::Error::from(io::ErrorKind::OutOfMemory);
                    FileError::reading(self.path.as_deref(), cause)
                })?;
                channel.resize(filled + frames, T::default());
            }
            deinterleave(unread, &mut channels, filled);
            self.consumed = self.interleaved.len();
        }
        Ok(channels)
    }

    /// Returns whether there are unread samples.
    fn refill(&mut self) -> std::result::Result<bool, FileError> {
        if self.consumed == self.interleaved.len() && !self.ended {
            let decoded = self.decoder.decode(&mut self.interleaved, &mut self.findings);
            self.consumed = 0;
            if let Err(kind) = decoded {
                self.interleaved.clear();
                return Err(FileError::reading(self.path.as_deref(), kind));
            }
            self.ended = self.interleaved.is_empty();
        }
        Ok(!self.ended)
    }
}
