//! Every built-in format but WAV, through symphonia.
//!
//! A `track` gives `packets`, a `codec` decodes them, and the `timeline` puts the sound at its time, with silence for what
//! is missing. The other files hold what is particular to one container.

mod codec;
mod failure;
mod flac;
mod joined;
mod mp4;
mod mpeg;
mod ogg;
mod opus;
mod packets;
mod repair;
mod timeline;
mod track;

use std::io::Seek;

use symphonia::core::formats::FormatReader;
use symphonia::core::formats::well_known::{FORMAT_ID_ADTS, FORMAT_ID_OGG};
use symphonia::core::io::MediaSourceStream;

use super::decoder::{Decoder, Discovered, Doubt};
use super::error::{ReadWarning, Result, unsupported};
use super::input::Input;
use super::sniff::Container;
use failure::{guarded, translate_header};
use joined::{JoinedDecoder, widest_spec};
pub use mp4::find as find_atom;
use mpeg::Adts;
use packets::Packets;
use timeline::Trim;
use track::{MPEG_FORMATS, TrackReader};

pub(super) fn open(
    mut input: Input,
    kind: Container,
    discovered: &mut Discovered,
) -> Result<Box<dyn Decoder>> {
    guarded(|| {
        let mut edit = None;
        match kind {
            Container::Aiff => input = repair::aiff(input.into_seekable()?, discovered)?,
            Container::Caf => input = repair::caf(input.into_seekable()?, discovered)?,
            Container::Mp4 => {
                input = repair::mp4(input.into_seekable()?, discovered)?;
                (input, edit) = mp4::choose_track(input, discovered)?;
            }
            Container::Flac => {
                if let Some(decoder) = flac::inspect(&mut input, discovered)? {
                    return Ok(Box::new(decoder) as Box<dyn Decoder>);
                }
            }
            // Given a file, symphonia looks for the index first, and fails if that is cut off.
            Container::Matroska => input = Input::stream(input),
            Container::Wav | Container::Ogg | Container::Mpeg => {}
        }
        let is_seekable = input.length().is_some();
        if is_seekable {
            input.rewind()?;
        }
        let mut container =
            probe(MediaSourceStream::new(Box::new(input), Default::default()), kind)?;
        // First, because ffmpeg's decoder may take over and would not find all of it.
        let itunes_trim = collect_metadata(container.as_mut(), discovered);
        let mut track = TrackReader::new(container.as_ref(), discovered)?;
        discovered.metadata.set_speakers(&track.channels());
        let edit_trim = edit.map(|edit| edit.trim(track.spec().sample_rate_hz));
        let itunes_trim = itunes_trim.filter(|_| kind == Container::Mp4 && track.is_aac());
        if let Some(trim) = itunes_trim.or(edit_trim) {
            track.set_trim(trim);
        }

        let (mut spec, mut losses) = (track.spec(), Vec::new());
        let format = container.format_info().format;
        let may_be_joined =
            MPEG_FORMATS.contains(&format) || [FORMAT_ID_OGG, FORMAT_ID_ADTS].contains(&format);
        if is_seekable && may_be_joined {
            let mut packets = Packets::new(container);
            spec = widest_spec(&mut packets, track, discovered)?;
            let mut stream = packets.container.into_inner();
            stream.rewind()?;
            if format == FORMAT_ID_ADTS {
                match mpeg::survey_adts(&mut stream)? {
                    Adts::LowComplexity => {}
                    Adts::OtherProfile => discovered.doubt = Some(Doubt::Structure),
                    Adts::Changing => {
                        return Err(unsupported(
                            "it is AAC that changes its rate or channels midway",
                        ));
                    }
                }
            }
            if format == FORMAT_ID_OGG {
                losses = ogg::losses(&mut stream);
            }
            stream.rewind()?;
            container = probe(stream, kind)?;
            track = TrackReader::new(container.as_ref(), discovered)?;
        }
        Ok(Box::new(JoinedDecoder::new(Packets::new(container), track, spec, losses)?))
    })
}

fn probe(stream: MediaSourceStream<'static>, kind: Container) -> Result<Box<dyn FormatReader>> {
    symphonia::default::get_probe()
        .probe(&Default::default(), stream, Default::default(), Default::default())
        .map_err(|cause| translate_header(cause, kind.name()))
}

/// Returns the padding that an iTunes tag states, if there is one.
fn collect_metadata(container: &mut dyn FormatReader, discovered: &mut Discovered) -> Option<Trim> {
    if let Some(chapters) = container.chapters() {
        discovered.metadata.add_chapters(chapters);
    }
    let mut trim = None;
    let mut log = container.metadata();
    let older: Vec<_> = std::iter::from_fn(|| log.pop()).collect();
    // The newest is the fullest: ID3v1, with its clipped texts, comes before ID3v2.
    for revision in log.current().into_iter().chain(older.iter().rev()) {
        if !discovered.metadata.add_revision(revision) {
            discovered.warnings.add(ReadWarning::MetadataDropped);
        }
        let tag = revision.media.tags.iter().find(|tag| tag.raw.key.ends_with("iTunSMPB"));
        trim = trim.or(tag.and_then(|tag| mp4::itunes_trim(&tag.raw.value.to_string())));
    }
    trim
}
