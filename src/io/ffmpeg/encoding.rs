//! A file that ffmpeg writes, from WAV that it gets through a pipe.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::ChildStdin;

use super::arguments::Arguments;
use super::codec::Codec;
use super::probe::Probe;
use super::process::{Process, how_to_install, is_installed};
use super::source::Source;
use crate::io::error::{FileErrorKind, Result, unsupported};
use crate::io::file_type::FileType;
use crate::io::metadata::{Layout, Metadata, TagStyle};
use crate::io::spec::{AudioSpec, SampleFormat};
use crate::storage::{OutputFile, Overwrite, ScratchFile};

const MAX_PICTURES: usize = 8;
/// Some releases end with status 0 after saying one of these, as when the disk fills up at the end.
const FAILURES: [&str; 3] = ["Error writing trailer", "Error closing file", "No space left"];

/// What is to be written.
pub struct Order<'a> {
    pub file_type: FileType,
    pub spec: AudioSpec,
    pub bitrate_kbps: Option<u32>,
    pub metadata: &'a Metadata,
    pub source: Option<&'a Source>,
}

pub struct Encoding {
    /// Before the files, so that it is killed before they are deleted.
    process: Process,
    file: OutputFile,
    _inputs: (Vec<ScratchFile>, Option<Source>),
    pub codec: &'static str,
    /// The samples and the layout that the WAV must have.
    pub format: SampleFormat,
    pub layout: Layout,
    /// The new sound's number among the audio tracks, if there may be several.
    pub track: Option<NonZeroUsize>,
    pub omissions: Vec<String>,
}

impl Encoding {
    pub fn start(order: &Order, path: &Path, overwrite: Overwrite) -> Result<(Self, ChildStdin)> {
        let file_type = order.file_type;
        if !is_installed() {
            return Err(unsupported(format!("{} needs {}", file_type.name(), how_to_install())));
        }
        order.spec.check_limits()?;
        let video = match order.source {
            Some(Source::Video(video)) if file_type.holds_video() => Some(video),
            _ => None,
        };
        let old_codec = video.and_then(|video| video.old_codec());
        let codec = Codec::choose(file_type, old_codec, order.bitrate_kbps.is_some());
        let spec = AudioSpec { format: codec.format(order.spec.format), ..order.spec };
        let layout = codec.layout(order.metadata.layout, spec.channels);

        let (mut scratch, mut omissions) = (Vec::new(), Vec::new());
        let mut arguments = Arguments::new("error");
        if let Some(video) = video {
            arguments.add(format!("-itsoffset {:.6}", video.start_s));
        }
        // Without a limit it would wait for megabytes of sound before it so much as tried the output.
        arguments.add("-probesize 32 -f wav -ignore_length 1 -i pipe:0");
        let at = match video {
            Some(video) => video.map(file_type, &mut arguments, &mut omissions)?,
            None => map_tags(order, &mut arguments, &mut scratch, &mut omissions).map(|()| 0)?,
        };
        arguments.add(codec.options(at, &spec, layout, order.bitrate_kbps)?);
        let file = OutputFile::open(path, overwrite)?;
        arguments.add(container_options(file_type)).add("-y").file(file.working_path());
        if let Some(video) = video {
            video.pin_start(1, &mut arguments);
        }

        let (process, pipe) = Process::with_input(&arguments)?;
        let encoding = Self {
            process,
            file,
            _inputs: (scratch, order.source.cloned()),
            codec: codec.name(),
            format: spec.format,
            layout,
            track: video.and_then(|video| video.track_number()),
            omissions,
        };
        Ok((encoding, pipe))
    }

    /// Why ffmpeg has stopped reading.
    pub fn failure(&mut self) -> FileErrorKind {
        self.process.wait().map_or_else(Into::into, |exit| exit.failure())
    }

    /// Waits for ffmpeg, whose pipe must have been closed.
    pub fn finish(mut self) -> Result<OutputFile> {
        let exit = self.process.wait()?;
        let is_empty = self.file.is_seekable() && self.file.working_path().metadata()?.len() == 0;
        if !exit.status.success() || is_empty || FAILURES.iter().any(|it| exit.log.contains(it)) {
            return Err(exit.failure());
        }
        Ok(self.file)
    }
}

fn container_options(file_type: FileType) -> &'static str {
    match file_type {
        // Windows and many players read no later ID3.
        FileType::Mp3 => "-id3v2_version 3 -f mp3",
        FileType::M4a => "-movflags +faststart -f ipod",
        FileType::Opus => "-f opus",
        FileType::Vorbis => "-f ogg",
        FileType::Mp4 => "-movflags +faststart -f mp4",
        FileType::Mov => "-movflags +faststart -f mov",
        FileType::WebM => "-f webm",
        _ => "-f matroska",
    }
}

/// Lays out a file of sound alone. Tags and pictures reach ffmpeg in files, never as arguments.
fn map_tags(
    order: &Order,
    arguments: &mut Arguments,
    scratch: &mut Vec<ScratchFile>,
    omissions: &mut Vec<String>,
) -> Result<()> {
    let mut metadata = order.metadata.clone();
    if let Some(Source::Tags(file)) = order.source {
        match Probe::run(file) {
            Ok(probe) => probe.complete(file, &mut metadata)?,
            // The built-in reader got on with the file, and found the common tags.
            Err(FileErrorKind::Damaged(_) | FileErrorKind::Unsupported(_)) => {}
            Err(failure) => return Err(failure),
        }
    }
    let mut add_input = |format: &str, bytes: &[u8]| -> Result<()> {
        let (mut file, name) = ScratchFile::create()?;
        file.write_all(bytes)?;
        arguments.add("-f").add(format).input(name.path());
        scratch.push(name);
        Ok(())
    };
    let is_ogg = matches!(order.file_type, FileType::Opus | FileType::Vorbis);
    let style = if is_ogg { TagStyle::Comments } else { TagStyle::Separate };
    add_input("ffmetadata", metadata.to_ffmetadata(&order.spec, style).as_bytes())?;

    let holds_pictures = matches!(order.file_type, FileType::Mp3 | FileType::M4a | FileType::Mp4);
    let mut pictures = 0;
    // In Ogg the first is among the comments.
    for bytes in metadata.picture_files(order.spec.sample_rate_hz).iter().skip(is_ogg.into()) {
        match picture_format(bytes)?.filter(|_| holds_pictures && pictures < MAX_PICTURES) {
            Some(format) => add_input(format, bytes).map(|()| pictures += 1)?,
            None => omissions.push("a picture".to_owned()),
        }
    }
    arguments.add("-map 0:0 -map_metadata 1 -map_chapters 1");
    for at in 1..=pictures {
        arguments.add(format!("-map {}:0 -c:{at} copy -disposition:{at} attached_pic", at + 1));
    }
    if pictures > 0 {
        arguments.add("-metadata:s:1").add_whole("comment=Cover (front)");
    }
    Ok(())
}

/// ffmpeg's name for a JPEG or PNG picture that it can decode. It would fail the whole file on another.
fn picture_format(bytes: &[u8]) -> Result<Option<&'static str>> {
    let format = match bytes {
        [0xff, 0xd8, ..] => "jpeg_pipe",
        [0x89, b'P', b'N', b'G', ..] => "png_pipe",
        _ => return Ok(None),
    };
    let (mut file, name) = ScratchFile::create()?;
    file.write_all(bytes)?;
    let mut arguments = Arguments::new("error");
    arguments.add("-f").add(format).input(name.path()).add("-frames:v 1 -f framecrc pipe:1");
    let (listing, exit) = Process::run(&arguments)?;
    let has_frame = listing.split(|byte| *byte == b'\n').any(|line| line.starts_with(b"0,"));
    Ok((exit.status.success() && has_frame).then_some(format))
}
