//! Every format but WAV, through symphonia.

mod codec;
mod flac;
mod mp4;
mod opus;
mod repair;
mod track;

use std::io::{ErrorKind, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::errors::Error;
use symphonia::core::formats::FormatReader;
use symphonia::core::io::MediaSourceStream;

use super::error::{FileErrorKind, Result, damaged, unsupported};
use super::input::Input;

use super::reader::{Decoder, Findings};
use super::sniff::Container;
use super::{AudioSpec, ReadWarning};
use track::{TrackReader, Trim};

struct CompressedDecoder {
    container: Box<dyn FormatReader>,
    track: TrackReader,
    spec: AudioSpec,
    /// Decoded samples, of which the last few may turn out to be the encoder's padding.
    pending: Vec<f64>,
    ended: bool,
}

fn translate(cause: Error) -> FileErrorKind {
    match cause {
        Error::IoError(cause) if cause.kind() == ErrorKind::UnexpectedEof => {
            damaged("it ends before its audio begins")
        }
        Error::IoError(cause) => cause.into(),
        Error::DecodeError("isomp4: invalid number of channels") => {
            unsupported("its audio is surround PCM in MOV, which is not supported")
        }
        Error::DecodeError(reason) => damaged(reason),
        Error::Unsupported(reason) if reason.contains("missing moov") => {
            damaged("its index (the moov atom) is missing, as when a recording is interrupted")
        }
        Error::Unsupported(reason) if reason.contains("no suitable format") => {
            damaged("no audio follows its header")
        }
        other => unsupported(other.to_string()),
    }
}

/// A decoder's bug on a damaged file must not take down the caller's other work.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(damaged("its decoder gave up")))
}

pub(super) fn open(
    mut input: Input,
    kind: Container,
    findings: &mut Findings,
) -> Result<Box<dyn Decoder>> {
    guarded(|| {
        let mut edits = Vec::new();
        match kind {
            Container::Aiff => input = repair::aiff(input.into_seekable()?, findings)?,
            Container::Caf => input = repair::caf(input.into_seekable()?, findings)?,
            Container::Mp4 => {
                input = repair::mp4(input.into_seekable()?, findings)?;
                edits = mp4::read_edits(&mut input)?;
            }
            Container::Flac => {
                if let Some(decoder) = flac::inspect(&mut input, findings)? {
                    return Ok(Box::new(decoder) as Box<dyn Decoder>);
                }
            }
            // Given a file, symphonia looks for the index first, and fails if that is cut off.
            Container::Matroska => input = Input::stream(input),
            Container::Wav | Container::Other => {}
        }
        if input.length().is_some() {
            input.rewind()?;
        }
        let stream = MediaSourceStream::new(Box::new(input), Default::default());
        let mut container = symphonia::default::get_probe()
            .probe(&Default::default(), stream, Default::default(), Default::default())
            .map_err(translate)?;
        let mut track = TrackReader::new(container.as_ref(), findings)?;
        let itunes_trim = collect_metadata(container.as_mut(), findings);
        findings.metadata.set_speakers(&track.channels());
        if kind == Container::Mp4 {
            let edit = edits.iter().find(|edit| edit.track_id == track.id());
            let edit_trim = edit.map(|edit| edit.trim(track.spec().sample_rate_hz));
            if let Some(trim) = itunes_trim.filter(|_| track.is_aac()).or(edit_trim) {
                track.set_trim(trim);
            }
        }
        let spec = track.spec();
        let decoder = CompressedDecoder { container, track, spec, pending: vec![], ended: false };
        Ok(Box::new(decoder))
    })
}

/// Returns the padding that an iTunes tag states, if there is one.
fn collect_metadata(container: &mut dyn FormatReader, findings: &mut Findings) -> Option<Trim> {
    if let Some(chapters) = container.chapters() {
        findings.metadata.add_chapters(chapters);
    }
    let mut trim = None;
    let mut log = container.metadata();
    let older: Vec<_> = std::iter::from_fn(|| log.pop()).collect();
    // The newest is the fullest: ID3v1, with its clipped texts, comes before ID3v2.
    for revision in log.current().into_iter().chain(older.iter().rev()) {
        if !findings.metadata.add_revision(revision) {
            findings.warnings.add(ReadWarning::MetadataDropped);
        }
        let tag = revision.media.tags.iter().find(|tag| tag.raw.key.ends_with("iTunSMPB"));
        trim = trim.or(tag.and_then(|tag| mp4::itunes_trim(&tag.raw.value.to_string())));
    }
    trim
}

impl CompressedDecoder {
    fn decode_packet(&mut self, findings: &mut Findings) -> Result<()> {
        match self.container.next_packet() {
            Ok(Some(packet)) => return self.track.decode(packet, &mut self.pending, findings),
            Ok(None) => {}
            // One Ogg stream has ended and another follows.
            Err(Error::ResetRequired) => {
                self.track = TrackReader::new(self.container.as_ref(), findings)?;
                let spec = self.track.spec();
                return codec::check_unchanged(&self.spec, spec.sample_rate_hz, spec.channels);
            }
            Err(Error::IoError(cause)) if cause.kind() == ErrorKind::UnexpectedEof => {
                if self.track.is_cut_short_at_end_of_file() {
                    findings.warnings.add(ReadWarning::CutShort);
                }
            }
            // The index points beyond what is left of the file.
            Err(Error::DecodeError(_))
                if findings.warnings.as_slice().contains(&ReadWarning::CutShort) => {}
            Err(cause) => return Err(translate(cause)),
        }
        self.ended = true;
        self.track.finish(&mut self.pending, findings)
    }
}

impl Decoder for CompressedDecoder {
    fn spec(&self) -> AudioSpec {
        self.spec
    }

    fn decode(&mut self, interleaved: &mut Vec<f64>, findings: &mut Findings) -> Result<()> {
        while !self.ended && self.pending.len() <= self.track.padding_samples() {
            guarded(|| self.decode_packet(findings))?;
        }
        let held_back = if self.ended { 0 } else { self.track.padding_samples() };
        interleaved.clear();
        interleaved.extend(self.pending.drain(..self.pending.len() - held_back));
        Ok(())
    }
}
