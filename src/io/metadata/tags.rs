//! Takes over the tags, chapters, pictures and speakers that symphonia has read.

use std::io::Cursor;
use std::panic::catch_unwind;

use symphonia::core::audio::Channels;
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::well_known::{METADATA_ID_FLAC, METADATA_ID_VORBIS_COMMENT};
use symphonia::core::meta::{
    ChapterGroup, ChapterGroupItem, MetadataReader, MetadataRevision, RawValue, StandardTag,
    StandardVisualKey, Tag,
};
use symphonia::default::meta::Id3v2Reader;

use super::flac::CHANNEL_MASK_TAG;
use super::{Layout, Marker, Metadata, Picture};

/// Beginnings of the names that describe the old encoding or loudness, and would now be wrong.
const STALE_NAMES: [&str; 7] = [
    "REPLAYGAIN_",
    "R128_",
    "ITUNSMPB",
    "ITUNNORM",
    "MAJOR_BRAND",
    "MINOR_VERSION",
    "COMPATIBLE_BRANDS",
];

pub fn is_stale(name: &str) -> bool {
    STALE_NAMES.iter().any(|stale| name.to_ascii_uppercase().starts_with(stale))
}

fn standard_name_and_value(tag: &StandardTag) -> Option<(&'static str, String)> {
    use StandardTag as T;
    let (name, value): (_, &dyn ToString) = match tag {
        T::TrackTitle(value) | T::MovieTitle(value) => ("TITLE", value),
        T::Artist(value) | T::Author(value) => ("ARTIST", value),
        T::Album(value) => ("ALBUM", value),
        T::AlbumArtist(value) => ("ALBUMARTIST", value),
        T::Composer(value) => ("COMPOSER", value),
        T::Conductor(value) => ("CONDUCTOR", value),
        T::Performer(value) => ("PERFORMER", value),
        T::Comment(value) => ("COMMENT", value),
        T::Description(value) => ("DESCRIPTION", value),
        T::RecordingDate(value) | T::ReleaseDate(value) => ("DATE", value),
        T::RecordingYear(value) | T::ReleaseYear(value) => ("DATE", value),
        T::RecordingLocation(value) => ("LOCATION", value),
        T::Genre(value) => ("GENRE", value),
        T::Grouping(value) => ("GROUPING", value),
        T::Copyright(value) => ("COPYRIGHT", value),
        T::Label(value) => ("LABEL", value),
        T::Language(value) => ("LANGUAGE", value),
        T::Lyrics(value) => ("LYRICS", value),
        T::IdentIsrc(value) => ("ISRC", value),
        T::InitialKey(value) => ("INITIALKEY", value),
        T::EncodedBy(value) => ("ENCODED_BY", value),
        T::TrackNumber(value) => ("TRACKNUMBER", value),
        T::TrackTotal(value) => ("TRACKTOTAL", value),
        T::DiscNumber(value) => ("DISCNUMBER", value),
        T::DiscTotal(value) => ("DISCTOTAL", value),
        T::Bpm(value) => ("BPM", value),
        _ => return None,
    };
    Some((name, value.to_string()))
}

fn name_and_value(tag: &Tag, is_vorbis_comment: bool) -> Option<(String, String)> {
    let raw_value = || match &tag.raw.value {
        RawValue::Binary(_) | RawValue::Flag => None,
        value => Some(value.to_string()),
    };
    let standard = tag.std.as_ref().and_then(standard_name_and_value);
    let (name, value) = match standard {
        _ if is_vorbis_comment => (tag.raw.key.clone(), raw_value()?),
        Some((name, value)) => (name.to_owned(), value),
        // A user-defined ID3 frame carries its name in a field.
        None if tag.raw.key == "TXXX" => {
            (tag.raw.sub_fields.as_ref()?.first()?.value.to_string(), raw_value()?)
        }
        None => return None,
    };
    Some((legal_name(&name)?, value))
}

/// The name in capitals, if a Vorbis comment can have it.
pub(super) fn legal_name(name: &str) -> Option<String> {
    let is_legal = |byte: u8| (b' '..=b'}').contains(&byte) && byte != b'=';
    (!name.is_empty() && name.bytes().all(is_legal)).then(|| name.to_ascii_uppercase())
}

impl Metadata {
    /// Returns `false` if something was too large to keep.
    pub fn add_revision(&mut self, revision: &MetadataRevision) -> bool {
        let is_vorbis_comment =
            [METADATA_ID_VORBIS_COMMENT, METADATA_ID_FLAC].contains(&revision.info.metadata);
        let mut kept_all = true;
        for tag in &revision.media.tags {
            let Some((name, value)) = name_and_value(tag, is_vorbis_comment) else { continue };
            if name == CHANNEL_MASK_TAG {
                let digits = value.trim_start_matches("0x").trim_start_matches("0X");
                self.layout = u32::from_str_radix(digits, 16).map_or(self.layout, Layout::Speakers);
            } else if !self.make_room((name.len() + value.len()) as u64) {
                kept_all = false;
            } else if !is_stale(&name) {
                self.add_tag(&name, &value);
            }
        }
        for visual in &revision.media.visuals {
            if !self.make_room(visual.data.len() as u64) {
                kept_all = false;
                continue;
            }
            self.pictures.push(Picture {
                media_type: visual.media_type.clone().unwrap_or_else(|| "image/".to_owned()),
                usage: match visual.usage {
                    Some(StandardVisualKey::FrontCover) | None => 3,
                    Some(StandardVisualKey::BackCover) => 4,
                    Some(_) => 0,
                },
                bytes: visual.data.as_ref().into(),
            });
        }
        kept_all
    }

    pub fn add_chapters(&mut self, group: &ChapterGroup) {
        for item in &group.items {
            match item {
                ChapterGroupItem::Group(group) => self.add_chapters(group),
                ChapterGroupItem::Chapter(chapter) => {
                    let title = chapter.tags.iter().find(|tag| tag.std.is_some());
                    let name = title.or(chapter.tags.first()).map(|tag| tag.raw.value.to_string());
                    let seconds = chapter.start_time.as_secs_f64();
                    self.markers.push(Marker { seconds, name: name.unwrap_or_default() });
                }
            }
        }
    }

    /// Mono and stereo need no statement.
    pub fn set_speakers(&mut self, channels: &Channels) {
        /// WAV names the first 18 of symphonia's positions, in the same order.
        const WAV_POSITIONS: u64 = (1 << 18) - 1;
        if let Channels::Positioned(positions) = channels
            && channels.count() > 2
            && positions.bits() <= WAV_POSITIONS
            && self.layout == Layout::Unstated
        {
            self.layout = Layout::Speakers(positions.bits() as u32);
        }
    }

    /// A damaged tag is passed over: it is no reason to lose the audio.
    pub(super) fn add_id3(&mut self, tag: &[u8]) {
        let read = catch_unwind(|| {
            let stream = MediaSourceStream::new(Box::new(Cursor::new(tag)), Default::default());
            Id3v2Reader::try_new(stream, Default::default())?.read_all()
        });
        if let Ok(Ok(read)) = read {
            self.add_revision(&read.revision);
        }
    }
}
