//! A file that ffmpeg writes, from WAV that it gets through a pipe.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;

use super::codec::Codec;
use super::file::MediaFile;
use super::invocation::Invocation;
use super::losses;
use super::pictures::PictureFile;
use super::probe::{Kind, Probe};
use super::process::{Exit, Process, how_to_install, is_installed};
use super::source::Source;
use super::stdin::Stdin;
use crate::io::error::{FileErrorKind, Result, unsupported};
use crate::io::file_type::FileType;
use crate::io::metadata::{Layout, Metadata, TagStyle};
use crate::io::spec::{AudioSpec, SampleFormat};
use crate::storage::{OpenedBy, OutputFile, Overwrite};

const MAX_PICTURES: usize = 8;
const AAC_PRIMING_FRAMES: f64 = 1024.0;
/// Some releases end with status 0 after saying one of these, as when the disk fills up at the end.
const FAILURES: [&str; 3] = ["Error writing trailer", "Error closing file", "No space left"];

/// What is to be written.
pub struct Order<'a> {
    pub file_type: FileType,
    pub spec: AudioSpec,
    pub bitrate_kbps: Option<u32>,
    /// Then it may not become the nearest that the codec has.
    pub is_rate_chosen: bool,
    pub metadata: &'a Metadata,
    pub source: Option<&'a Source>,
}

pub struct Encoding {
    /// Before the files, so that it is killed before they are deleted.
    process: Process,
    file: OutputFile,
    file_type: FileType,
    plan: Invocation,
    /// What the source has, to compare with the result.
    probe: Option<Arc<Probe>>,
    _source: Option<Source>,
    pub codec: &'static str,
    /// The samples and the layout that the WAV must have.
    pub format: SampleFormat,
    pub layout: Layout,
    /// The new sound's number among the audio tracks, if there may be several.
    pub track: Option<NonZeroUsize>,
}

impl Encoding {
    pub fn start(order: &Order, path: &Path, overwrite: Overwrite) -> Result<(Self, Stdin)> {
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

        if order.is_rate_chosen {
            codec.check_rate(spec.sample_rate_hz)?;
        }

        let file = OutputFile::open(path, overwrite, OpenedBy::Child)?;
        let mut plan = Invocation::new(file.working_path().parent().filter(|_| file.is_seekable()));
        if order.metadata.layout == Layout::Ambisonic {
            plan.omissions.push("the ambisonic mark".to_owned());
        }
        if let Some(video) = video {
            plan.arguments.add(format!("-itsoffset {:.6}", video.start_s));
        }
        // Without a limit it would wait for megabytes of sound before it so much as tried the output.
        plan.arguments.add("-probesize 32 -guess_layout_max 2 -f wav -ignore_length 1 -i pipe:0");
        let (at, probe) = match video {
            Some(video) => (video.map(file_type, &mut plan)?, Some(Arc::clone(&video.probe))),
            None => (0, map_tags(order, &mut plan)?),
        };
        let arguments = &mut plan.arguments;
        arguments.add(codec.options(at, &spec, layout, order.bitrate_kbps)?);
        if video.is_some() && (codec, file_type) == (Codec::Aac, FileType::Matroska) {
            // Old releases make room for the encoder's delay too late, and leave the first picture behind.
            let delay_s = (AAC_PRIMING_FRAMES + 1.0) / f64::from(spec.sample_rate_hz);
            arguments.add(format!("-output_ts_offset {delay_s:.6}"));
        }
        let has_camera_tags = video.is_some_and(|video| video.has_camera_tags());
        arguments.add(container_options(file_type, has_camera_tags));
        arguments.add("-y").file(file.working_path());
        if let Some(video) = video {
            video.probe.pin_clock(1, "", arguments);
        }

        let (process, pipe) = Process::with_input(arguments)?;
        let encoding = Self {
            process,
            file,
            file_type,
            plan,
            probe,
            _source: order.source.cloned(),
            codec: codec.name(),
            format: spec.format,
            layout,
            track: video.and_then(|video| video.track_number()),
        };
        Ok((encoding, pipe))
    }

    /// What is known in advance not to fit.
    pub fn omissions(&self) -> &[String] {
        &self.plan.omissions
    }

    /// Why ffmpeg has stopped reading.
    pub fn failure(&mut self) -> FileErrorKind {
        self.process.wait().map_or_else(Into::into, |exit| self.explain(&exit))
    }

    fn explain(&self, exit: &Exit) -> FileErrorKind {
        let word_after =
            |words: &str| exit.log.split_once(words)?.1.split([' ', '\'', '\n', '\r']).next();
        // Old releases stumble over the encoder's options first.
        let lacks_opus = exit.log.contains("Unrecognized option 'mapping_family");
        let missing = word_after("Unknown encoder '").or(lacks_opus.then_some("libopus"));
        let (container, codec) = (self.file_type.name(), self.codec);
        unsupported(if let Some(encoder) = missing {
            format!(
                "this ffmpeg was built without {encoder}; install a fuller one, or use .m4a or .flac"
            )
        } else if let Some(copied) =
            word_after("tag for codec ").or(word_after("tag found for codec "))
        {
            let others = match self.file_type {
                FileType::Mov => ".mkv or .mp4",
                FileType::Matroska => ".mov",
                _ => ".mov or .mkv",
            };
            format!(
                "{container} cannot hold the input's {copied} track, which is copied untouched; use {others}"
            )
        } else if let Some(line) = exit.log.lines().find(|it| it.contains("only supported in MP4"))
        {
            let copied = line.split_whitespace().rev().nth(4).unwrap_or("other");
            format!(
                "{container} cannot hold the input's {copied} track, which is copied untouched; use .mp4 or .mkv"
            )
        } else if exit.log.contains("encoder setup failed") {
            format!(
                "{codec} does not offer this bit rate at this sample rate and channel count; \
                 leave out --bitrate, or choose another"
            )
        } else {
            return exit.failure();
        })
    }

    /// Waits for ffmpeg, whose pipe must have been closed. Also returns all that the file lacks.
    pub fn finish(mut self) -> Result<(OutputFile, Vec<String>)> {
        let exit = self.process.wait()?;
        let is_empty = self.file.is_seekable() && self.file.working_path().metadata()?.len() == 0;
        if !exit.status.success() || is_empty || FAILURES.iter().any(|it| exit.log.contains(it)) {
            return Err(self.explain(&exit));
        }
        let Invocation { mut omissions, carried, tags, .. } = self.plan;
        // MP3 and Ogg have a place for any tag.
        let may_lose = self.file_type.holds_video() || self.file_type == FileType::M4a;
        if may_lose
            && self.file.is_seekable()
            && let Some(result) = Probe::unless_refused(&MediaFile::at(self.file.working_path())?)?
        {
            omissions
                .extend(self.probe.iter().flat_map(|it| losses::of_tracks(it, &carried, &result)));
            omissions.extend(losses::of_tags(&tags, &result));
        }
        Ok((self.file, omissions))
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

/// Lays out a file of sound alone. Returns what ffmpeg finds in the source.
fn map_tags(order: &Order, plan: &mut Invocation) -> Result<Option<Arc<Probe>>> {
    let (mut metadata, mut found) = (order.metadata.clone(), None);
    // If ffmpeg refuses the source, the built-in reader has found its common tags.
    if let Some(Source::Tags(file)) = order.source
        && let Some(probe) = Probe::unless_refused(file)?
    {
        probe.complete(file, &mut metadata)?;
        if let [sound] = probe.of_kind(Kind::Audio).collect::<Vec<_>>()[..] {
            plan.carried.push(sound.index);
        }
        found = Some(Arc::new(probe));
    }
    let is_ogg = matches!(order.file_type, FileType::Opus | FileType::Vorbis);
    let style = if is_ogg { TagStyle::Comments } else { TagStyle::Separate };
    let tags = metadata.to_ffmetadata(&order.spec, style);
    plan.add_ffmetadata_input(&tags)?;
    plan.tags = tags;
    let Invocation { arguments, folder, scratch, omissions, .. } = plan;

    let room = match order.file_type {
        FileType::Mp3 | FileType::M4a | FileType::Mp4 => MAX_PICTURES,
        FileType::Matroska => 1,
        _ => 0,
    };
    let mut pictures = Vec::new();
    // In Ogg the first is among the comments.
    for bytes in metadata.picture_files(order.spec.sample_rate_hz).iter().skip(is_ogg.into()) {
        match if pictures.len() < room { PictureFile::new(bytes, folder.as_deref())? } else { None }
        {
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
    Ok(found)
}
