//! Reads any supported file as channels of floats.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::decoder::{Decoder, Discovered};
use super::error::{FileError, ReadWarning, Result};
use super::ffmpeg::Source;
use super::input::Input;
use super::interleave::deinterleave;
use super::metadata::Layout;
use super::open::{self, Opened, Request};
use super::spec::{AudioSpec, TrackChoice};
use crate::ConfigError;
use crate::Sample;
use crate::loudness::LoudnessMeter;

/// How to read an audio file.
///
/// What the built-in decoders cannot read rightly goes through the `ffmpeg` on the `PATH`, or the
/// program that the environment variable `FUSTFT_FFMPEG` names.
#[derive(Clone, Copy, Default)]
#[must_use]
pub struct ReaderOptions(Request);

impl ReaderOptions {
    /// The file's main audio track.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses an audio track, counted from 1. `None` is the one that players choose.
    pub fn track(mut self, number: Option<NonZeroUsize>) -> Self {
        self.0.track = number;
        self
    }

    /// Lets [`WriterOptions::like`](super::WriterOptions::like) copy a video's picture, subtitles and
    /// other tracks into an MP4, MOV, Matroska or WebM file, in sync with the new sound.
    pub fn keep_other_tracks(mut self, keep: bool) -> Self {
        self.0.keeps_other_tracks = keep;
        self
    }

    /// Opens a file or a named pipe.
    pub fn open(self, path: impl AsRef<Path>) -> std::result::Result<AudioReader, FileError> {
        self.open_near(path.as_ref(), None)
    }

    /// `folder` is where a copy of a pipe should go, for an ffmpeg that cannot see the system's temporary folder.
    pub(crate) fn open_near(
        self,
        path: &Path,
        folder: Option<&Path>,
    ) -> std::result::Result<AudioReader, FileError> {
        let open = || {
            let file = File::open(path)?;
            match file.metadata()? {
                about if about.is_dir() => Err(io::Error::from(io::ErrorKind::IsADirectory).into()),
                about if about.is_file() => open::file(path, self.0),
                _ => open::pipe(file, self.0, folder),
            }
        };
        AudioReader::new(open(), Some(path))
    }

    pub(crate) fn stdin_near(
        self,
        folder: Option<&Path>,
    ) -> std::result::Result<AudioReader, FileError> {
        AudioReader::new(open::pipe(io::stdin(), self.0, folder), None)
    }

    /// Reads from a pipe. If that takes ffmpeg, the pipe is first copied to a temporary file.
    pub fn stream(
        self,
        bytes: impl Read + Send + Sync + 'static,
    ) -> std::result::Result<AudioReader, FileError> {
        AudioReader::new(open::pipe(bytes, self.0, None), None)
    }
}

/// Streams an audio file in constant memory. The format is told by content, not by name.
///
/// Integers are scaled so that the most negative one is −1.
pub struct AudioReader {
    pub(super) decoder: Box<dyn Decoder>,
    pub(super) discovered: Discovered,
    pub(super) source: Option<Source>,
    path: Option<PathBuf>,
    interleaved: Vec<f64>,
    consumed: usize,
    decoded_samples: u64,
    ended: bool,
}

impl AudioReader {
    /// Opens a file or a named pipe, with the default [`ReaderOptions`].
    pub fn open(path: impl AsRef<Path>) -> std::result::Result<Self, FileError> {
        ReaderOptions::new().open(path)
    }

    /// Reads from a pipe, such as [`std::io::stdin`], with the built-in decoders alone.
    pub fn from_stream(
        bytes: impl Read + Send + Sync + 'static,
    ) -> std::result::Result<Self, FileError> {
        Self::new(open::without_ffmpeg(Input::stream(bytes)), None)
    }

    /// Reads a whole file from elsewhere than a path, such as a [`std::io::Cursor`], with the built-in
    /// decoders alone.
    pub fn from_seekable(
        bytes: impl Read + Seek + Send + Sync + 'static,
    ) -> std::result::Result<Self, FileError> {
        Self::new(Input::seekable(bytes).map_err(Into::into).and_then(open::without_ffmpeg), None)
    }

    fn new(opened: Result<Opened>, path: Option<&Path>) -> std::result::Result<Self, FileError> {
        let Opened { decoder, mut discovered, source } =
            opened.map_err(|kind| FileError::reading(path, kind))?;
        if discovered.track.count > 1 && discovered.track.wanted.is_none() {
            discovered.warnings.add(ReadWarning::SeveralTracks);
        }
        Ok(Self {
            decoder,
            discovered,
            source,
            path: path.map(Path::to_owned),
            interleaved: Vec::new(),
            consumed: 0,
            decoded_samples: 0,
            ended: false,
        })
    }

    /// Which audio track is read, and how many there are.
    pub fn track(&self) -> TrackChoice {
        self.discovered.track
    }

    /// The speakers as a WAV channel mask, if the file names them.
    pub fn speakers(&self) -> Option<u32> {
        match self.discovered.metadata.layout {
            Layout::Speakers(mask) if mask != 0 => Some(mask),
            _ => None,
        }
    }

    pub(crate) fn is_ambisonic(&self) -> bool {
        self.discovered.metadata.layout == Layout::Ambisonic
    }

    /// The rate, channels, format and expected length.
    pub fn spec(&self) -> AudioSpec {
        self.decoder.spec()
    }

    /// The flaws found so far. Some only show once the end has been read.
    pub fn warnings(&self) -> &[ReadWarning] {
        self.discovered.warnings.as_slice()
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

    /// Reads all that is left, a block at a time.
    pub(crate) fn for_each_block<E: From<FileError>>(
        &mut self,
        mut on_block: impl FnMut(&[Vec<f32>]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let mut block = vec![vec![0.0; 8192]; self.spec().channels];
        while let read @ 1.. = self.read(&mut block)? {
            block.iter_mut().for_each(|channel| channel.truncate(read));
            on_block(&block)?;
        }
        Ok(())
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

    /// Moves on by so many frames, and returns how many there were. It may miss damage among them.
    pub fn skip(&mut self, frames: u64) -> std::result::Result<u64, FileError> {
        let channels = self.spec().channels as u64;
        let position = self.decoded_samples - (self.interleaved.len() - self.consumed) as u64;
        self.decoder.hurry_to((position / channels).saturating_add(frames));
        let mut left = frames;
        while left > 0 && self.refill()? {
            let skipped = left.min((self.interleaved.len() - self.consumed) as u64 / channels);
            self.consumed += (skipped * channels) as usize;
            left -= skipped;
        }
        Ok(frames - left)
    }

    /// The next few frames, or none at the end.
    pub(super) fn take_interleaved(&mut self) -> std::result::Result<&[f64], FileError> {
        self.refill()?;
        Ok(&self.interleaved[std::mem::replace(&mut self.consumed, self.interleaved.len())..])
    }

    /// Returns whether there are unread samples.
    fn refill(&mut self) -> std::result::Result<bool, FileError> {
        if self.consumed == self.interleaved.len() && !self.ended {
            let decoded = self.decoder.decode(&mut self.interleaved, &mut self.discovered);
            self.consumed = 0;
            if let Err(kind) = decoded {
                self.interleaved.clear();
                return Err(FileError::reading(self.path.as_deref(), kind));
            }
            if self.interleaved.iter().fold(false, |any, it| any | !it.is_finite()) {
                self.discovered.warnings.add(ReadWarning::NotNumbers);
            }
            self.decoded_samples += self.interleaved.len() as u64;
            self.ended = self.interleaved.is_empty();
        }
        Ok(!self.ended)
    }
}

impl LoudnessMeter {
    /// For sound with the rate and the speakers of a file.
    pub fn like(reader: &AudioReader) -> std::result::Result<Self, ConfigError> {
        let spec = reader.spec();
        Ok(Self::new(spec.sample_rate_hz, spec.channels)?.speakers(reader.speakers()))
    }
}
