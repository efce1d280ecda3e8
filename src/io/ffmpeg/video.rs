//! Puts new sound into a video, and copies all else.

use std::num::NonZeroUsize;
use std::sync::Arc;

use super::arguments::Arguments;
use super::file::MediaFile;
use super::invocation::Invocation;
use super::pictures::PictureFile;
use super::probe::{Kind, Probe, Stream};
use super::process::Process;
use crate::io::error::{Result, unsupported};
use crate::io::file_type::FileType;
use crate::io::metadata::stream_titles;

const TEXT_SUBTITLES: [&str; 6] = ["subrip", "ass", "ssa", "webvtt", "mov_text", "text"];
const WEBM_CODECS: [&str; 5] = ["vp8", "vp9", "av1", "opus", "vorbis"];
/// As ffmpeg lists them.
const DISPOSITIONS: [&str; 8] = [
    "default",
    "dub",
    "original",
    "comment",
    "forced",
    "hearing impaired",
    "visual impaired",
    "descriptions",
];
/// Tags that describe its old encoding or loudness.
const STALE_TAGS: [&str; 12] = [
    "BPS",
    "BPS-eng",
    "NUMBER_OF_BYTES",
    "NUMBER_OF_FRAMES",
    "REPLAYGAIN_TRACK_GAIN",
    "REPLAYGAIN_TRACK_PEAK",
    "REPLAYGAIN_ALBUM_GAIN",
    "REPLAYGAIN_ALBUM_PEAK",
    "R128_TRACK_GAIN",
    "R128_ALBUM_GAIN",
    "iTunNORM",
    "iTunSMPB",
];

pub struct Video {
    file: Arc<MediaFile>,
    pub probe: Arc<Probe>,
    /// The index of the stream that is replaced.
    sound: usize,
    /// When its first sample plays.
    pub start_s: f64,
}

impl Video {
    pub fn new(file: Arc<MediaFile>, probe: Probe, sound: usize) -> Result<Self> {
        let mut video = Self { file, probe: Arc::new(probe), sound, start_s: 0.0 };
        let mut arguments = Arguments::new("error");
        arguments.recording(video.file.path());
        arguments.add(format!("-map 0:{sound} -frames:a 1 -f framecrc pipe:1"));
        video.probe.pin_clock(0, "-t 0.1", &mut arguments);
        let (listing, exit) = Process::run(&arguments)?;
        if !exit.status.success() {
            return Err(exit.failure());
        }
        video.start_s = first_time_s(&String::from_utf8_lossy(&listing)).unwrap_or(0.0);
        Ok(video)
    }

    fn sounds(&self) -> impl Iterator<Item = &Stream> {
        self.probe.of_kind(Kind::Audio).filter(|stream| stream.is_known())
    }

    pub fn old_codec(&self) -> Option<&str> {
        self.sounds().find(|stream| stream.index == self.sound).map(|stream| &*stream.codec)
    }

    pub fn track_number(&self) -> Option<NonZeroUsize> {
        NonZeroUsize::new(self.sounds().position(|stream| stream.index == self.sound)? + 1)
    }

    /// Adds the video as the inputs after the new sound, and lays out the output. Returns the new
    /// sound's place among the output's streams.
    pub fn map(&self, file_type: FileType, plan: &mut Invocation) -> Result<usize> {
        let streams = &self.probe.streams;
        // These leave out the times at which some pictures are shown.
        if ["avi", "asf", "mpeg", "mpegts", "mxf"].contains(&self.probe.format.as_str()) {
            plan.arguments.add("-fflags +genpts");
        }
        plan.arguments.recording(self.file.path());
        // ffmpeg reads on in the input whose stream is furthest behind. Were subtitles in the
        // picture's input, it would run ahead of the sound to reach the next one.
        let is_sparse = |stream: &Stream| !matches!(stream.kind, Kind::Audio | Kind::Video);
        let mut names_input = 2;
        if streams.iter().any(is_sparse) {
            plan.arguments.recording(self.file.path());
            names_input += 1;
        }
        let named: Vec<_> =
            streams.iter().filter_map(|it| Some((it.index, it.track.name.as_deref()?))).collect();
        if !named.is_empty() {
            plan.add_ffmetadata_input(&stream_titles(named.iter().map(|it| it.1)))?;
        }
        let Invocation { arguments, folder, omissions, carried, .. } = plan;
        arguments.add("-map_metadata 1 -map_chapters 1 -copy_unknown -strict experimental");
        let (mut sound_at, mut covers) = (0, Vec::new());
        for stream in streams {
            let (index, at) = (stream.index, carried.len());
            if index == self.sound {
                sound_at = at;
                let marks = DISPOSITIONS.iter().filter(|mark| stream.is_marked(mark));
                let marks: Vec<_> = marks.map(|mark| mark.replace(' ', "_")).collect();
                let marks = if marks.is_empty() { "0".to_owned() } else { marks.join("+") };
                arguments.add(format!("-map 0:0 -disposition:{at} {marks}"));
                for name in STALE_TAGS {
                    arguments.add(format!("-metadata:s:{at} {name}= -metadata {name}="));
                }
            } else if let Some(codec) = carried_as(stream, file_type)? {
                let input = if is_sparse(stream) { 2 } else { 1 };
                arguments.add(format!("-map {input}:{index} -c:{at} {codec}"));
                // Apple's players refuse ffmpeg's usual tag for HEVC, hev1.
                let is_apple = matches!(file_type, FileType::Mp4 | FileType::Mov);
                if is_apple && stream.codec == "hevc" && !stream.is_marked("dvh1") {
                    arguments.add(format!("-tag:{at} hvc1"));
                }
                if self.has_shuffled_pictures(stream)? {
                    omissions
                        .push("the timing of its B-frames, which AVI does not state,".to_owned());
                }
            } else {
                let is_attached = (stream.kind, file_type) == (Kind::Cover, FileType::Matroska);
                if is_attached
                    && let Some(bytes) = stream.picture(&self.file)?
                    && let Some(cover) = PictureFile::new(&bytes, folder.as_deref())?
                {
                    covers.push((index, cover));
                } else if stream.kind != Kind::Derived {
                    omissions.push(description(stream));
                }
                continue;
            }
            arguments.add(format!("-map_metadata:s:{at} 1:s:{index}"));
            if let Some(number) = named.iter().position(|it| it.0 == index) {
                arguments.add(format!("-map_metadata:s:{at} {names_input}:s:{number}"));
            }
            carried.push(index);
        }
        for (at, (index, cover)) in (carried.len()..).zip(covers) {
            cover.attach(at, arguments);
            arguments.add(format!("-map_metadata:s:{at} 1:s:{index}"));
            plan.scratch.push(cover.file);
        }
        plan.tags.clone_from(&self.probe.ffmetadata);
        Ok(sound_at)
    }

    /// ffmpeg can work out when to show the B-frames of older codecs, but not those of H.264 and HEVC.
    fn has_shuffled_pictures(&self, stream: &Stream) -> Result<bool> {
        if self.probe.format != "avi" || !["h264", "hevc"].contains(&stream.codec.as_str()) {
            return Ok(false);
        }
        let mut arguments = Arguments::new("info");
        arguments.recording(self.file.path());
        arguments.add(format!("-map 0:{} -frames:v 30 -vf showinfo -f null -", stream.index));
        Ok(Process::run(&arguments)?.1.log.contains(" type:B"))
    }

    /// Not beside a cover, which only the usual form of tag can hold.
    pub fn has_camera_tags(&self) -> bool {
        self.probe.has_camera_tags() && self.probe.of_kind(Kind::Cover).next().is_none()
    }
}

/// How a stream gets into the output, if it can: `copy`, or the container's own form of text.
fn carried_as(stream: &Stream, file_type: FileType) -> Result<Option<&'static str>> {
    use FileType::{Matroska, Mov, Mp4, WebM};
    let codec = stream.codec.as_str();
    let is_text = TEXT_SUBTITLES.contains(&codec);
    Ok(match (stream.kind, file_type) {
        (Kind::Audio, _) if !stream.is_known() => None,
        (Kind::Video, _) if !stream.is_known() => {
            return Err(unsupported(
                "this ffmpeg does not know the codec of the picture, and cannot copy it; \
                 use a newer one, or .wav for the sound alone",
            ));
        }
        (Kind::Audio | Kind::Video, WebM) if !WEBM_CODECS.contains(&codec) => {
            return Err(unsupported(format!(
                "WebM cannot hold the input's {codec} track, which is copied untouched; use .mkv"
            )));
        }
        (Kind::Audio | Kind::Video, _) | (Kind::Cover, Mp4) => Some("copy"),
        (Kind::Subtitle, Mp4 | Mov) if is_text && codec != "mov_text" => Some("mov_text"),
        (Kind::Subtitle, WebM) if is_text && codec != "webvtt" => Some("webvtt"),
        (Kind::Subtitle, Matroska) if codec == "mov_text" => Some("subrip"),
        (Kind::Subtitle, Matroska) => {
            (codec != "eia_608" && codec != "dvb_teletext").then_some("copy")
        }
        (Kind::Subtitle, Mp4) if codec == "dvd_subtitle" => Some("copy"),
        (Kind::Subtitle, Mov) if codec == "eia_608" => Some("copy"),
        (Kind::Subtitle, _) => is_text.then_some("copy"),
        (Kind::Attachment, Matroska) => Some("copy"),
        // An action camera's telemetry is the only data that ffmpeg can describe again.
        (Kind::Data, Mp4 | Mov) if stream.is_marked("gpmd") => Some("copy"),
        _ => None,
    })
}

fn description(stream: &Stream) -> String {
    let what = match stream.kind {
        Kind::Audio => "an audio track",
        Kind::Cover => "the cover art",
        Kind::Subtitle => "a subtitle track",
        Kind::Attachment => "an attachment",
        _ => "a data track",
    };
    format!(
        "{what} ({})",
        if stream.is_known() { &stream.codec } else { "in a codec that ffmpeg lacks" }
    )
}

/// From a listing with `#tb 0: 1/48000`, and then `0, DTS, PTS, …` for each packet.
fn first_time_s(listing: &str) -> Option<f64> {
    let base = listing.lines().find_map(|line| line.strip_prefix("#tb 0: "))?.split_once('/')?;
    let ticks = listing.lines().find(|line| line.starts_with("0,"))?.split(',').nth(2)?;
    let number = |text: &str| text.trim().parse::<f64>().ok();
    Some(number(ticks)? * number(base.0)? / number(base.1)?).filter(|time| time.is_finite())
}
