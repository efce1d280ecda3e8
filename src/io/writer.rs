//! Writes channels of floats as WAV or FLAC.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::{FileError, FileErrorKind, Result};
use super::flac::FlacEncoder;
use super::interleave::{BATCH_SAMPLES, interleave};
use super::metadata::Metadata;
use super::quantize::Quantizer;
use super::sink::{Destination, Sink};
use super::wav::WavEncoder;
use super::{AudioReader, AudioSpec, FileType, OutputFile, Overwrite, SampleFormat};
use crate::Sample;

/// How to write an audio file.
#[derive(Clone)]
#[must_use]
pub struct WriterOptions {
    spec: AudioSpec,
    metadata: Arc<Metadata>,
    overwrite: Overwrite,
    dither: bool,
}

impl WriterOptions {
    /// A file without metadata. `spec.frames` is ignored.
    pub fn new(spec: AudioSpec) -> Self {
        let spec = AudioSpec { frames: None, ..spec };
        Self { spec, metadata: Arc::default(), overwrite: Overwrite::Refuse, dither: true }
    }

    /// A file with the rate, channels, sample format, channel layout, timecode, markers and tags
    /// of `source`. On a stream, whose header cannot be corrected, it must have its length too.
    pub fn like(source: &AudioReader) -> Self {
        Self {
            spec: AudioSpec { frames: source.decoder.exact_frames(), ..source.spec() },
            metadata: Arc::new(source.findings.metadata.clone()),
            ..Self::new(source.spec())
        }
    }

    /// Changes the sample format. FLAC takes [the nearest that it holds](FileType::nearest_format).
    pub fn format(mut self, format: SampleFormat) -> Self {
        self.spec.format = format;
        self
    }

    /// Whether an existing file may be replaced. By default it may not.
    pub fn overwrite(mut self, overwrite: Overwrite) -> Self {
        self.overwrite = overwrite;
        self
    }

    /// Whether 8 and 16-bit output gets triangular dither, as it does by default. Turn it off
    /// for samples that are integers already.
    pub fn dither(mut self, dither: bool) -> Self {
        self.dither = dither;
        self
    }

    /// Starts a WAV or FLAC file, by extension. It appears on [`AudioWriter::finish`]; until then,
    /// and if the writer is dropped, an existing file is untouched.
    pub fn create(self, path: impl AsRef<Path>) -> std::result::Result<AudioWriter, FileError> {
        let path = path.as_ref();
        let open = |overwrite| Ok(Destination::Atomic(OutputFile::open(path, overwrite)?));
        self.start(FileType::for_path(path)?, Some(path), open)
    }

    /// Starts a WAV or FLAC file under its final name, for a recording. If the process is killed,
    /// the file plays up to the last [`AudioWriter::write`] (for FLAC, its last whole block).
    pub fn create_in_place(
        self,
        path: impl AsRef<Path>,
    ) -> std::result::Result<AudioWriter, FileError> {
        let path = path.as_ref();
        self.start(FileType::for_path(path)?, Some(path), |overwrite| {
            let file = match overwrite {
                Overwrite::Refuse => File::create_new(path),
                Overwrite::Replace => File::create(path),
            };
            file.map(Destination::InPlace).map_err(|cause| match cause.kind() {
                io::ErrorKind::AlreadyExists => FileErrorKind::AlreadyExists,
                _ => cause.into(),
            })
        })
    }

    /// Starts WAV on a pipe, such as [`std::io::stdout`].
    pub fn stream(
        self,
        bytes: impl Write + Send + 'static,
    ) -> std::result::Result<AudioWriter, FileError> {
        self.start(FileType::Wav, None, |_| Ok(Destination::Stream(Box::new(bytes))))
    }

    fn start(
        self,
        file_type: FileType,
        path: Option<&Path>,
        open: impl FnOnce(Overwrite) -> Result<Destination>,
    ) -> std::result::Result<AudioWriter, FileError> {
        let spec = AudioSpec { format: file_type.nearest_format(self.spec.format), ..self.spec };
        let start = || -> Result<_> {
            // Whatever can be refused is refused before a file is touched.
            spec.check_limits()?;
            let mut encoder: Box<dyn Encoder> = match file_type {
                FileType::Wav => Box::new(WavEncoder::new(spec, &self.metadata)),
                FileType::Flac => Box::new(FlacEncoder::new(spec)?),
            };
            let mut sink = Sink::new(open(self.overwrite)?);
            encoder.start(&self.metadata, &mut sink)?;
            sink.flush()?;
            Ok((encoder, sink))
        };
        let (encoder, sink) = start().map_err(|kind| FileError::writing(path, kind))?;
        Ok(AudioWriter {
            spec,
            encoder,
            sink,
            quantizer: Quantizer::new(spec.format, self.dither),
            path: path.map(Path::to_owned),
            interleaved: Vec::new(),
            frames: 0,
        })
    }
}

pub(super) trait Encoder: Send {
    fn start(&mut self, metadata: &Metadata, sink: &mut Sink) -> Result<()>;

    fn encode(&mut self, samples: &[f64], quantizer: &mut Quantizer, sink: &mut Sink)
    -> Result<()>;

    /// Takes note of what `metadata` has gained since `start`, if it can still be written.
    fn update_metadata(&mut self, _metadata: &Metadata) {}

    /// Writes what is left, and returns the final form of the file's first bytes.
    fn finish(&mut self, sink: &mut Sink) -> Result<Vec<u8>>;
}

/// What a finished file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WriteSummary {
    /// The length.
    pub frames: u64,
    /// Samples beyond full scale that an integer format had to saturate.
    pub clipped_samples: u64,
}

/// Streams audio to a file in constant memory. [`WriterOptions`] makes one.
///
/// The same samples always give the same bytes, however they are divided among writes.
pub struct AudioWriter {
    spec: AudioSpec,
    encoder: Box<dyn Encoder>,
    sink: Sink,
    quantizer: Quantizer,
    path: Option<PathBuf>,
    interleaved: Vec<f64>,
    frames: u64,
}

impl AudioWriter {
    /// The sample format being written.
    pub fn format(&self) -> SampleFormat {
        self.spec.format
    }

    /// Appends one buffer per channel.
    ///
    /// # Panics
    /// If the number of buffers is not the number of channels, or their lengths differ.
    pub fn write<T: Sample>(
        &mut self,
        channels: &[impl AsRef<[T]>],
    ) -> std::result::Result<(), FileError> {
        assert_eq!(channels.len(), self.spec.channels, "one buffer per channel");
        let frames = channels[0].as_ref().len();
        assert!(channels.iter().all(|channel| channel.as_ref().len() == frames), "equal lengths");

        let batch_frames = BATCH_SAMPLES / channels.len();
        let mut write = || -> Result<()> {
            for start in (0..frames).step_by(batch_frames) {
                let batch = start..frames.min(start + batch_frames);
                interleave(channels, batch, &mut self.interleaved);
                self.encoder.encode(&self.interleaved, &mut self.quantizer, &mut self.sink)?;
            }
            if self.sink.is_watched() {
                self.sink.flush()?;
            }
            Ok(())
        };
        write().map_err(|kind| FileError::writing(self.path.as_deref(), kind))?;
        self.frames += frames as u64;
        Ok(())
    }

    /// Adds the metadata that `source` has found since [`WriterOptions::like`]. In a piped WAV,
    /// markers and tags may come after the audio.
    pub fn update_metadata(&mut self, source: &AudioReader) {
        self.encoder.update_metadata(&source.findings.metadata);
    }

    /// Completes the file and gives it its name.
    pub fn finish(mut self) -> std::result::Result<WriteSummary, FileError> {
        self.encoder
            .finish(&mut self.sink)
            .and_then(|header| self.sink.finish(&header))
            .map_err(|kind| FileError::writing(self.path.as_deref(), kind))?;
        Ok(WriteSummary { frames: self.frames, clipped_samples: self.quantizer.clipped_samples() })
    }
}
