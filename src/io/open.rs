//! Chooses who decodes a file: a built-in decoder where that is sure to be right, otherwise ffmpeg.

use std::fs::File;
use std::io::Read;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;

use super::compressed;
use super::decoder::{Decoder, Discovered, Doubt};
use super::error::{FileErrorKind, Result, unsupported};
use super::ffmpeg::{self, MediaFile, Probe, Source};
use super::input::Input;
use super::replay::Replay;
use super::sniff::{Container, Content, SNIFF_BYTES, identify};
use super::spec::TrackChoice;
use super::wav::{self, Wav};

const UNKNOWN: &str = "it is not audio in any known format";

#[derive(Clone, Copy, Default)]
pub struct Request {
    pub track: Option<NonZeroUsize>,
    pub keeps_other_tracks: bool,
}

impl Request {
    /// What is known before the file is looked at.
    fn discovered(self) -> Discovered {
        let track = TrackChoice { wanted: self.track, ..TrackChoice::default() };
        Discovered { track, ..Discovered::default() }
    }
}

pub struct Opened {
    pub decoder: Box<dyn Decoder>,
    pub discovered: Discovered,
    /// The file, if ffmpeg may find more in it for an output than `discovered` hold.
    pub source: Option<Source>,
}

/// What the built-in decoders make of a file.
struct Attempt {
    content: Content,
    /// An error here is not the last word: ffmpeg may yet read the file.
    decoder: Result<Box<dyn Decoder>>,
    discovered: Discovered,
}

pub fn without_ffmpeg(input: Input) -> Result<Opened> {
    let Attempt { decoder, discovered, .. } = Attempt::new(input, Request::default())?;
    let decoder = decoder.map_err(|kind| match kind {
        FileErrorKind::Unsupported(what) => {
            unsupported(format!("{what}; the built-in decoders do not read it"))
        }
        kind => kind,
    })?;
    Ok(Opened { decoder, discovered, source: None })
}

pub fn file(path: &Path, request: Request) -> Result<Opened> {
    media_file(MediaFile::at(path)?, request)
}

/// `folder` is where a copy for ffmpeg should go.
pub fn pipe(
    bytes: impl Read + Send + 'static,
    request: Request,
    folder: Option<&Path>,
) -> Result<Opened> {
    let replay = Replay::new(bytes);
    let attempt = Attempt::new(Input::stream(replay.clone()), request)?;
    if attempt.calls_for_ffmpeg(request) && ffmpeg::is_installed() {
        drop(attempt);
        return media_file(MediaFile::Temporary(replay.into_file(folder)?), request);
    }
    replay.stop_keeping();
    attempt.without_ffmpeg()
}

fn media_file(file: MediaFile, request: Request) -> Result<Opened> {
    let mut attempt = Attempt::new(Input::seekable(File::open(file.path())?)?, request)?;
    if !ffmpeg::is_installed() {
        return attempt.without_ffmpeg();
    }
    let file = Arc::new(file);
    if attempt.calls_for_ffmpeg(request) {
        let is_ogg = attempt.content == Content::BuiltIn(Container::Ogg);
        match Probe::run(&file) {
            Ok(probe) if attempt.yields_to(&probe, request) => {
                let mut discovered = request.discovered();
                // ffmpeg lists few of a WAV file's chunks, and Ogg's tags only by track.
                if is_ogg || attempt.content == Content::BuiltIn(Container::Wav) {
                    discovered.metadata = attempt.discovered.metadata;
                }
                let (decoder, source) =
                    ffmpeg::open(file, probe, request.keeps_other_tracks, &mut discovered)?;
                return Ok(Opened { decoder, discovered, source: Some(source) });
            }
            Ok(probe) => probe.add_chapters_to(&mut attempt.discovered.metadata),
            Err(failure) => attempt.check_survives(failure, request)?,
        }
    }
    // Of these, the built-in readers keep only the common tags.
    let has_more_tags = matches!(
        attempt.content,
        Content::BuiltIn(Container::Mp4 | Container::Matroska | Container::Mpeg)
    );
    let source = has_more_tags.then_some(Source::Tags(file));
    Ok(Opened { decoder: attempt.decoder?, discovered: attempt.discovered, source })
}

impl Attempt {
    /// Fails if ffmpeg could do no better. It misreads some WAV files that are refused here.
    fn new(mut input: Input, request: Request) -> Result<Self> {
        let mut discovered = request.discovered();
        let content = identify(&input.peek(SNIFF_BYTES)?);
        let decoder = match content {
            Content::Empty => return Err(unsupported("it is empty")),
            Content::NotAudio(name) => {
                return Err(unsupported(format!("its format is {name}, which is not audio")));
            }
            Content::Unknown => Err(unsupported(UNKNOWN)),
            Content::Foreign(name) => Err(unsupported(format!("its format is {name}"))),
            Content::BuiltIn(Container::Wav) => match wav::open(input, &mut discovered)? {
                Wav::Readable(decoder) => discovered.track.choose(1, None).map(|_| decoder),
                Wav::Foreign(what) => Err(unsupported(what)),
            },
            Content::BuiltIn(container) => compressed::open(input, container, &mut discovered),
        };
        // A count of tracks can be wrong only where there is doubt.
        let is_miscounted = discovered.doubt.is_some() || discovered.track.count == 0;
        match decoder {
            Err(kind @ FileErrorKind::Io(_)) => Err(kind),
            Err(kind) if discovered.track.is_missing() && !is_miscounted => Err(kind),
            decoder => Ok(Self { content, decoder, discovered }),
        }
    }

    fn may_carry_other_tracks(&self, request: Request) -> bool {
        use Container::{Matroska, Mp4, Ogg};
        request.keeps_other_tracks && matches!(self.content, Content::BuiltIn(Mp4 | Matroska | Ogg))
    }

    fn calls_for_ffmpeg(&self, request: Request) -> bool {
        self.decoder.is_err()
            || self.discovered.doubt.is_some()
            || self.discovered.has_unread_chapters
            || self.may_carry_other_tracks(request)
    }

    fn yields_to(&self, probe: &Probe, request: Request) -> bool {
        self.decoder.is_err()
            || self.discovered.doubt == Some(Doubt::Structure)
            || self.discovered.doubt == Some(Doubt::HighEfficiency) && probe.has_he_aac()
            || self.may_carry_other_tracks(request) && probe.has_other_tracks()
    }

    /// Fails, with the more telling of the two errors, unless the file can do without ffmpeg.
    fn check_survives(&self, failure: FileErrorKind, request: Request) -> Result<()> {
        let has_refused = matches!(failure, FileErrorKind::Damaged(_));
        match &self.decoder {
            // Going on would lose the picture.
            Ok(_) if self.may_carry_other_tracks(request) => Err(failure),
            Err(FileErrorKind::Unsupported(_)) if self.content != Content::Unknown => Err(failure),
            Err(_) if !has_refused => Err(failure),
            _ => Ok(()),
        }
    }

    fn without_ffmpeg(self) -> Result<Opened> {
        let decoder = self.decoder.map_err(|kind| match kind {
            FileErrorKind::Unsupported(what) if self.content == Content::Unknown => {
                unsupported(format!("{what}; rarer formats need {}", ffmpeg::how_to_install()))
            }
            FileErrorKind::Unsupported(what) if self.discovered.track.count > 0 => {
                unsupported(format!("{what}; reading it needs {}", ffmpeg::how_to_install()))
            }
            kind => kind,
        })?;
        Ok(Opened { decoder, discovered: self.discovered, source: None })
    }
}
