//! A file that ffmpeg writes, from WAV that it gets through a pipe.

use std::num::NonZeroUsize;
use std::path::Path;
use std::process::ChildStdin;

use super::arguments::Arguments;
use super::codec::Codec;
use super::pictures::PictureFile;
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
            Some(video) => video.map(file_type, &mut arguments, &mut scratch, &mut omissions)?,
            None => map_tags(order, &mut arguments, &mut scratch, &mut omissions).map(|()| 0)?,
        };
        arguments.add(codec.options(at, &spec, layout, order.bitrate_kbps)?);
        let file = OutputFile::open(path, overwrite)?;
        let has_camera_tags = video.is_some_and(|video| video.has_camera_tags());
        arguments
            .add(container_options(file_type, has_camera_tags))
            .add("-y")
            .file(file.working_path());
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

fn container_options(file_type: FileType, has_camera_tags: bool) -> &'static str {
    match file_type {
        // Windows and many players read no later ID3.
        FileType::Mp3 => "-id3v2_version 3 -f mp3",
        FileType::M4a => "-movflags +faststart -f ipod",
        FileType::Opus => "-f opus",
        FileType::Vorbis => "-f ogg",
        // That form of tag takes any name, but fewer players read it.
        FileType::Mp4 if has_camera_tags => "-movflags +faststart+use_metadata_tags -f mp4",
        FileType::Mov if has_camera_tags => "-movflags +faststart+use_metadata_tags -f mov",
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
    let is_ogg = matches!(order.file_type, FileType::Opus | FileType::Vorbis);
    let style = if is_ogg { TagStyle::Comments } else { TagStyle::Separate };
    let tags = ScratchFile::holding(metadata.to_ffmetadata(&order.spec, style).as_bytes())?;
    arguments.add("-f ffmetadata").input(tags.path());
    scratch.push(tags);

    let room = match order.file_type {
        FileType::Mp3 | FileType::M4a | FileType::Mp4 => MAX_PICTURES,
        FileType::Matroska => 1,
        _ => 0,
    };
    let mut pictures = Vec::new();
    // In Ogg the first is among the comments.
    for bytes in metadata.picture_files(order.spec.sample_rate_hz).iter().skip(is_ogg.into()) {
        match if pictures.len() < room { PictureFile::new(bytes)? } else { None } {
            Some(picture) => pictures.push(picture),
            None => omissions.push("a picture".to_owned()),
        }
    }
    if order.file_type == FileType::Matroska {
        pictures.iter().for_each(|picture| picture.attach(1, arguments));
        arguments.add("-map 0:0");
    } else {
        pictures.iter().for_each(|picture| picture.add_as_input(arguments));
        arguments.add("-map 0:0");
        for at in 1..=pictures.len() {
            arguments.add(format!("-map {}:0 -c:{at} copy -disposition:{at} attached_pic", at + 1));
        }
        if !pictures.is_empty() {
            arguments.add("-metadata:s:1").add_whole("comment=Cover (front)");
        }
    }
    arguments.add("-map_metadata 1 -map_chapters 1");
    scratch.extend(pictures.into_iter().map(|picture| picture.file));
    Ok(())
}
