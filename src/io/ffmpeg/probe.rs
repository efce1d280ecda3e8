//! What ffmpeg finds in a file. Its own listing is read, because ffprobe is not always beside it.

use super::arguments::Arguments;
use super::file::MediaFile;
use super::marks::Track;
use super::process::Process;
use crate::io::error::{FileErrorKind, Result, damaged, unsupported};
use crate::io::metadata::Metadata;
use crate::io::spec::SampleFormat;

/// The formats that stamp their packets. For the others ffmpeg makes up times, wrongly after a change of rate.
const CLOCKED_FORMATS: [&str; 11] =
    ["mov", "matroska", "mpegts", "mpeg", "ogg", "flv", "asf", "avi", "mxf", "nut", "wtv"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Audio,
    Video,
    /// Cover art, which ffmpeg lists as video.
    Cover,
    Subtitle,
    /// A font, mostly.
    Attachment,
    /// Chapter names or timecode, which ffmpeg writes anew from the metadata.
    Derived,
    Data,
}

pub struct Stream {
    pub index: usize,
    pub kind: Kind,
    pub codec: String,
    /// The rest of the line, such as `aac (LC), 48000 Hz, stereo, fltp, 128 kb/s (default)`.
    details: String,
    /// That and the lines of its side data, in lower case.
    pub properties: Vec<String>,
    has_title: bool,
    pub track: Track,
}

impl Stream {
    /// From `Stream #0:1[0x2](eng): Audio: aac (LC), …`.
    fn parse(line: &str) -> Option<Self> {
        // Tags are indented further, or have a colon before their text.
        let line = line.strip_prefix("    ").or(line.strip_prefix("  "))?;
        let rest = line.strip_prefix("Stream #0:")?;
        let index = rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()?;
        let (kind, details) = rest.split_once(": ")?.1.split_once(": ")?;
        let is_derived = ["(text /", "(tmcd /"].iter().any(|tag| details.contains(tag));
        let kind = match kind {
            "Audio" => Kind::Audio,
            "Video" if details.contains("(attached pic)") => Kind::Cover,
            "Video" => Kind::Video,
            "Subtitle" => Kind::Subtitle,
            "Attachment" => Kind::Attachment,
            _ if is_derived => Kind::Derived,
            _ => Kind::Data,
        };
        let codec = details.split([' ', ',']).next()?.to_owned();
        let (properties, details) = (vec![details.to_lowercase()], details.to_owned());
        let track = Track::default();
        Some(Self { index, kind, codec, details, properties, has_title: false, track })
    }

    fn parse_all(listing: &str) -> Vec<Self> {
        let (mut streams, mut section) = (Vec::<Self>::new(), "");
        for line in listing.lines() {
            match (Self::parse(line), streams.last_mut()) {
                (Some(stream), _) => streams.push(stream),
                (None, Some(_)) if !line.starts_with("      ") => section = line.trim(),
                (None, Some(last)) if section == "Side data:" => {
                    last.properties.push(line.to_lowercase());
                }
                (None, Some(last)) => {
                    let name = line.split(':').next().unwrap_or_default();
                    last.has_title |= name.trim().eq_ignore_ascii_case("title");
                }
                (None, None) => {}
            }
        }
        // A broadcast lists a stream under each programme that has it.
        streams.sort_by_key(|stream| stream.index);
        streams.dedup_by_key(|stream| stream.index);
        streams
    }

    pub fn has_name(&self) -> bool {
        self.has_title || self.track.name.is_some()
    }

    /// Whether ffmpeg can decode it, or copy it with all that a decoder needs.
    pub fn is_known(&self) -> bool {
        !["none", "unknown", "apple_apac"].contains(&self.codec.as_str())
    }

    /// Whether the line has this word in brackets, as it has a disposition or a profile.
    pub fn is_marked(&self, mark: &str) -> bool {
        self.details.contains(&format!("({mark}"))
    }

    /// What the decoder gives, as the nearest of our formats.
    pub fn format(&self) -> SampleFormat {
        let format = |field: &str| match field.split(' ').next()? {
            "u8" | "u8p" => Some(SampleFormat::U8),
            "s16" | "s16p" => Some(SampleFormat::S16),
            "s32" | "s32p" if field.contains("(24 bit)") || field.contains("(20 bit)") => {
                Some(SampleFormat::S24)
            }
            "s32" | "s32p" => Some(SampleFormat::S32),
            "dbl" | "dblp" | "s64" | "s64p" => Some(SampleFormat::F64),
            _ => None,
        };
        self.details.split(", ").skip(1).find_map(format).unwrap_or(SampleFormat::F32)
    }

    /// The file of a cover. A damaged one gives `None`: it is no reason to lose the sound.
    pub fn picture(&self, file: &MediaFile) -> Result<Option<Vec<u8>>> {
        let mut arguments = Arguments::new("error");
        arguments.recording(file.path());
        arguments.add(format!("-map 0:{} -c copy -frames:v 1 -f image2pipe pipe:1", self.index));
        let (bytes, exit) = Process::run(&arguments)?;
        Ok(exit.status.success().then_some(bytes))
    }

    fn media_type(&self) -> String {
        format!("image/{}", if self.codec == "mjpeg" { "jpeg" } else { &self.codec })
    }
}

pub struct Probe {
    pub streams: Vec<Stream>,
    pub duration_s: Option<f64>,
    pub is_duration_guessed: bool,
    /// Clips whose clocks each start afresh. It takes a pass over the file, so it is left to the caller to set.
    pub is_joined: bool,
    /// ffmpeg's name for it.
    pub format: String,
    pub listing: String,
    pub ffmetadata: String,
}

impl Probe {
    /// Fails as damaged or unsupported if ffmpeg ran and refused the file.
    pub fn run(file: &MediaFile) -> Result<Self> {
        let mut arguments = Arguments::new("info");
        arguments.recording(file.path()).add("-f ffmetadata pipe:1");
        let (text, exit) = Process::run(&arguments)?;
        let listing = exit.log.split_once("Input #0, ").map(|(_, listing)| listing);
        // It takes nearly any bytes for MP3 if the name ends so.
        if exit.log.contains("misdetection possible") && exit.log.contains("score of 1,") {
            return Err(damaged("no audio follows its header"));
        }
        let Some(listing) = listing else {
            let is_refusal =
                ["Invalid data", "Invalid argument", "End of file", "not on whitelist"]
                    .iter()
                    .any(|words| exit.log.contains(words));
            return Err(match exit.status.code() {
                Some(1..) if is_refusal => {
                    damaged(format!("ffmpeg says: {}", exit.telling_lines()))
                }
                _ => exit.failure(),
            });
        };
        if !exit.status.success() {
            return Err(exit.failure());
        }
        let ends = ["\nOutput #", "\nStream mapping:"].map(|heading| listing.find(heading));
        let listing = &listing[..ends.into_iter().flatten().min().unwrap_or(listing.len())];
        let mut streams = Stream::parse_all(listing);
        if streams.is_empty() {
            return Err(unsupported("it has no audio track"));
        }
        let duration = listing.lines().find_map(|line| line.strip_prefix("  Duration: "));
        let format = listing.split(',').next().unwrap_or_default();
        if format == "mov" {
            let tracks = streams.iter_mut().filter(|stream| stream.kind != Kind::Cover);
            tracks
                .zip(Track::all_in(file.path())?)
                .for_each(|(stream, track)| stream.track = track);
        }
        Ok(Self {
            streams,
            is_joined: false,
            is_duration_guessed: exit.log.contains("Estimating duration"),
            duration_s: duration
                .and_then(|line| crate::Quantity::Seconds.parse(line.split(',').next()?)),
            format: format.to_owned(),
            listing: listing.to_owned(),
            ffmetadata: String::from_utf8_lossy(&text).into_owned(),
        })
    }

    pub fn unless_refused(file: &MediaFile) -> Result<Option<Self>> {
        match Self::run(file) {
            Err(FileErrorKind::Damaged(_) | FileErrorKind::Unsupported(_)) => Ok(None),
            result => result.map(Some),
        }
    }

    pub fn has_clock(&self) -> bool {
        CLOCKED_FORMATS.contains(&self.format.as_str())
    }

    /// In broadcast formats, ffmpeg finds the start and closes jumps in time by the streams that are in use. This adds
    /// an idle output that uses them all, so that all runs count time alike. `limit` may end it early.
    pub fn pin_clock(&self, input: usize, limit: &str, arguments: &mut Arguments) {
        if ["mpegts", "mpeg", "ogg"].contains(&self.format.as_str()) {
            // At a join, the last packets of the old clip look like a jump ahead, which must be closed too.
            if self.is_joined {
                arguments.add("-dts_delta_threshold 0.5");
            }
            let streams = self.of_kind(Kind::Video).chain(self.of_kind(Kind::Audio));
            for stream in streams.filter(|stream| stream.is_known()) {
                arguments.add(format!("-map {input}:{}", stream.index));
            }
            arguments.add(format!("-c copy {limit} -f null -"));
        }
    }

    pub fn stream(&self, index: usize) -> Option<&Stream> {
        self.streams.iter().find(|stream| stream.index == index)
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(move |stream| stream.kind == kind)
    }

    pub fn has_he_aac(&self) -> bool {
        self.of_kind(Kind::Audio).any(|stream| stream.is_marked("HE-AAC"))
    }

    /// Whether there is more than one sound with its cover and chapters.
    pub fn has_other_tracks(&self) -> bool {
        let is_track = |stream: &&Stream| !matches!(stream.kind, Kind::Cover | Kind::Derived);
        self.streams.iter().filter(is_track).count() > 1
    }

    pub fn add_chapters_to(&self, metadata: &mut Metadata) {
        metadata.add_ffmetadata_chapters(&self.ffmetadata);
    }

    /// Adds the tags, chapters and cover that `metadata` lacks.
    pub fn complete(&self, file: &MediaFile, metadata: &mut Metadata) -> Result<()> {
        // A WAV file's own chunks say it all, and would be said twice.
        if !metadata.wav_chunks.is_empty() {
            return Ok(());
        }
        metadata.add_ffmetadata_tags(&self.ffmetadata);
        self.add_chapters_to(metadata);
        if let Some(cover) = self.of_kind(Kind::Cover).next().filter(|_| !metadata.has_pictures())
            && let Some(bytes) = cover.picture(file)?
        {
            metadata.add_cover(&cover.media_type(), &bytes);
        }
        Ok(())
    }

    /// Whether it has tags such as `com.apple.quicktime.make`, which MP4's usual form has no place for.
    pub fn has_camera_tags(&self) -> bool {
        self.ffmetadata.contains("\ncom.")
    }
}
