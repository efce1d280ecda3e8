//! What ffmpeg finds in a file. Its own listing is read, because ffprobe is not always beside it.

use super::arguments::Arguments;
use super::file::MediaFile;
use super::process::Process;
use crate::io::error::{Result, damaged, unsupported};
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
        Some(Self { index, kind, codec, details: details.to_owned() })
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
    /// Broadcast formats, whose time ffmpeg counts from the first of the streams that are in use.
    pub has_floating_start: bool,
    pub has_clock: bool,
    ffmetadata: String,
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
                Some(1..) if is_refusal => damaged(format!("ffmpeg says: {}", exit.last_words())),
                _ => exit.failure(),
            });
        };
        if !exit.status.success() {
            return Err(exit.failure());
        }
        let mut streams: Vec<_> = listing
            .lines()
            .take_while(|line| !line.starts_with("Output #") && *line != "Stream mapping:")
            .filter_map(Stream::parse)
            .collect();
        // A broadcast lists a stream under each programme that has it.
        streams.sort_by_key(|stream| stream.index);
        streams.dedup_by_key(|stream| stream.index);
        if streams.is_empty() {
            return Err(unsupported("it has no audio track"));
        }
        let duration = listing.lines().find_map(|line| line.strip_prefix("  Duration: "));
        let format = listing.split(',').next().unwrap_or_default();
        Ok(Self {
            streams,
            has_clock: CLOCKED_FORMATS.contains(&format),
            duration_s: duration
                .and_then(|line| crate::Quantity::Seconds.parse(line.split(',').next()?)),
            has_floating_start: ["mpegts", "mpeg", "ogg"].contains(&format),
            ffmetadata: String::from_utf8_lossy(&text).into_owned(),
        })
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
