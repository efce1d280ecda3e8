//! Writes channels of floats to a file.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::closed::{ClosedAudio, WriteSummary};
use super::encoder::Encoder;
use super::error::{FileError, FileErrorKind, Result};
use super::ffmpeg::{Encoding, Order, Source};
use super::file_type::FileType;
use super::flac::FlacEncoder;
use super::interleave::{BATCH_SAMPLES, interleave};
use super::metadata::{Changes, Metadata};
use super::quantize::Quantizer;
use super::reader::AudioReader;
use super::sink::{Destination, Sink};
use super::spec::{AudioSpec, SampleFormat};
use super::wav::WavEncoder;
use crate::Sample;
use crate::storage::{OpenedBy, OutputFile, Overwrite};

/// How to write an audio file.
#[derive(Clone)]
#[must_use]
pub struct WriterOptions {
    spec: AudioSpec,
    /// The source's length, even where that is only a guess.
    likely_frames: Option<u64>,
    metadata: Arc<Metadata>,
    source: Option<Source>,
    overwrite: Overwrite,
    dither: bool,
    bitrate_kbps: Option<u32>,
    changes: Changes,
}

impl WriterOptions {
    /// A file without metadata. `spec.frames` is ignored.
    pub fn new(spec: AudioSpec) -> Self {
        Self {
            spec: AudioSpec { frames: None, ..spec },
            likely_frames: None,
            metadata: Arc::default(),
            source: None,
            overwrite: Overwrite::Refuse,
            dither: true,
            bitrate_kbps: None,
            changes: Changes::default(),
        }
    }

    /// A file with the rate, channels, sample format, channel layout, timecode, markers and tags
    /// of `source`. On a stream, whose header cannot be corrected, it must have its length too.
    pub fn like(source: &AudioReader) -> Self {
        Self {
            spec: AudioSpec { frames: source.decoder.exact_frames(), ..source.spec() },
            likely_frames: source.spec().frames,
            metadata: Arc::new(source.discovered.metadata.clone()),
            source: source.source.clone(),
            ..Self::new(source.spec())
        }
    }

    /// For sound that differs from its source, whose stored figures must then follow.
    pub(crate) fn changed(mut self, changes: Changes) -> Self {
        let spec = &mut self.spec;
        spec.sample_rate_hz = changes.rates_hz.map_or(spec.sample_rate_hz, |rates| rates.1);
        spec.channels = if changes.is_mixed_to_mono { 1 } else { spec.channels };
        spec.frames = spec.frames.map(|frames| changes.frames(frames));
        self.likely_frames = self.likely_frames.map(|frames| changes.frames(frames));
        Self { metadata: Arc::new(self.metadata.after(&changes)), changes, ..self }
    }

    /// For sound that may last longer than its source.
    pub(crate) fn lengthened(mut self, may_be_longer: bool) -> Self {
        if may_be_longer {
            self.spec.frames = None;
        }
        self
    }

    /// The bit rate of a lossy file, in kbit/s. `None` chooses one that suits the codec and channels.
    pub fn bitrate_kbps(mut self, kbps: Option<u32>) -> Self {
        self.bitrate_kbps = kbps;
        self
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

    /// Starts a file of the [`FileType`] that its extension names. It appears on [`AudioWriter::finish`];
    /// until then, and if the writer is dropped, an existing file is untouched.
    pub fn create(self, path: impl AsRef<Path>) -> std::result::Result<AudioWriter, FileError> {
        let path = path.as_ref();
        let file_type = FileType::for_path_with_ffmpeg(path)?;
        if file_type.needs_ffmpeg() {
            return self.start_ffmpeg(file_type, path);
        }
        let open =
            |overwrite| Ok(Destination::Atomic(OutputFile::open(path, overwrite, OpenedBy::Us)?));
        self.start(file_type, Some(path), open)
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

    /// ffmpeg gets the sound as WAV on a pipe.
    fn start_ffmpeg(
        self,
        file_type: FileType,
        path: &Path,
    ) -> std::result::Result<AudioWriter, FileError> {
        let order = Order {
            file_type,
            spec: AudioSpec { frames: self.likely_frames, ..self.spec },
            bitrate_kbps: self.bitrate_kbps,
            is_rate_chosen: self.changes.rates_hz.is_some(),
            metadata: &self.metadata,
            source: self.source.as_ref(),
        };
        let (mut encoding, pipe) = Encoding::start(&order, path, self.overwrite)
            .map_err(|kind| FileError::writing(Some(path), kind))?;
        let mut metadata = Metadata::default();
        metadata.layout = encoding.layout;
        let feed = Self::new(AudioSpec { format: encoding.format, ..self.spec });
        let feed = Self { metadata: Arc::new(metadata), dither: self.dither, ..feed };
        match feed.start(FileType::Wav, Some(path), |_| Ok(Destination::Stream(Box::new(pipe)))) {
            Ok(writer) => Ok(AudioWriter { encoding: Some(encoding), ..writer }),
            Err(_) => Err(FileError::writing(Some(path), encoding.failure())),
        }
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
                FileType::Flac => Box::new(FlacEncoder::new(spec)?),
                _ => Box::new(WavEncoder::new(spec, &self.metadata)),
            };
            let mut sink = Sink::new(open(self.overwrite)?);
            encoder.start(&self.metadata, &mut sink)?;
            sink.flush()?;
            Ok((encoder, sink))
        };
        let (encoder, sink) = start().map_err(|kind| FileError::writing(path, kind))?;
        Ok(AudioWriter {
            spec,
            changes: self.changes,
            encoding: None,
            encoder,
            sink,
            quantizer: Quantizer::new(spec.format, self.dither),
            path: path.map(Path::to_owned),
            interleaved: Vec::new(),
            frames: 0,
        })
    }
}

/// Streams audio to a file in constant memory. [`WriterOptions`] makes one.
///
/// In WAV and FLAC the same samples always give the same bytes, however they are divided among writes.
pub struct AudioWriter {
    spec: AudioSpec,
    changes: Changes,
    /// The ffmpeg that reads `sink`. It is dropped first, or it would take the closing pipe for the end.
    encoding: Option<Encoding>,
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

    /// The name of the codec, unless the file is WAV or FLAC.
    pub fn codec(&self) -> Option<&'static str> {
        self.encoding.as_ref().map(|encoding| encoding.codec)
    }

    /// What the source has and this type of file cannot hold, each in a few words.
    pub fn omissions(&self) -> &[String] {
        self.encoding.as_ref().map_or(&[], Encoding::omissions)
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
        if let Err(kind) = write() {
            return Err(write_error(self.path.as_deref(), self.encoding.as_mut(), kind));
        }
        self.frames += frames as u64;
        Ok(())
    }

    /// Adds the metadata that `source` has found since [`WriterOptions::like`]. In a piped WAV,
    /// markers and tags may come after the audio.
    pub fn update_metadata(&mut self, source: &AudioReader) {
        self.encoder.update_metadata(&source.discovered.metadata.after(&self.changes));
    }

    /// Completes the file and gives it its name.
    pub fn finish(self) -> std::result::Result<WriteSummary, FileError> {
        self.close()?.commit()
    }

    /// Completes the file, but leaves it without its name, so that it can be checked first.
    #[doc(hidden)]
    pub fn close(mut self) -> std::result::Result<ClosedAudio, FileError> {
        let path = self.path.as_deref();
        let closed = self.encoder.finish(&mut self.sink).and_then(|head| self.sink.finish(&head));
        let mut file = closed.map_err(|kind| write_error(path, self.encoding.as_mut(), kind))?;
        let track = self.encoding.as_ref().and_then(|encoding| encoding.track);
        let mut omissions = Vec::new();
        if let Some(encoding) = self.encoding {
            let finished = encoding.finish().map_err(|kind| FileError::writing(path, kind))?;
            (file, omissions) = (Some(finished.0), finished.1);
        }
        let clipped_samples = self.quantizer.clipped_samples();
        let summary = WriteSummary { frames: self.frames, clipped_samples };
        Ok(ClosedAudio { file, track, summary, omissions })
    }
}

/// When the pipe to ffmpeg breaks, ffmpeg knows why.
fn write_error(
    path: Option<&Path>,
    encoding: Option<&mut Encoding>,
    kind: FileErrorKind,
) -> FileError {
    FileError::writing(path, encoding.map_or(kind, Encoding::failure))
}
