//! Metadata in WAV chunks: tags in `LIST INFO`, markers in `cue ` and `LIST adtl`, timecode in `bext`.

use std::collections::HashMap;
use std::ops::Range;

use super::bytes::{ByteOrder, text};
use super::{Marker, Metadata, WavChunk, id3};
use crate::io::AudioSpec;

const INFO_TAGS: [(&[u8; 4], &str); 14] = [
    (b"INAM", "TITLE"),
    (b"IART", "ARTIST"),
    (b"IPRD", "ALBUM"),
    (b"ICMT", "COMMENT"),
    (b"ICRD", "DATE"),
    (b"IGNR", "GENRE"),
    (b"ICOP", "COPYRIGHT"),
    (b"ITRK", "TRACKNUMBER"),
    (b"IPRT", "TRACKNUMBER"),
    (b"IENG", "ENGINEER"),
    (b"IKEY", "KEYWORDS"),
    (b"ISBJ", "SUBJECT"),
    (b"ITCH", "ENCODED_BY"),
    (b"ISFT", "ENCODER"),
];

const BEXT_TEXTS: [(Range<usize>, &str); 5] = [
    (0..256, "DESCRIPTION"),
    (256..288, "ORIGINATOR"),
    (288..320, "ORIGINATOR_REFERENCE"),
    (320..330, "ORIGINATION_DATE"),
    (330..338, "ORIGINATION_TIME"),
];
/// Samples since midnight, under the name that ffmpeg gives it.
pub(super) const TIME_REFERENCE: &str = "TIME_REFERENCE";
pub(super) const TIME_REFERENCE_OFFSET: usize = 338;
const BEXT_BYTES: usize = 602;
pub(super) const CUE_POINT_BYTES: usize = 24;
const MAX_MARKERS: usize = 65_536;

/// Everything is, but structure, filler, and the peaks, overviews and checksums of the old audio.
pub fn is_worth_keeping(id: &[u8; 4]) -> bool {
    const DROPPED: [&[u8; 4]; 16] = [
        b"RIFF", b"fmt ", b"fact", b"JUNK", b"junk", b"PAD ", b"FLLR", b"elm1", b"PEAK", b"levl",
        b"MD5 ", b"ovwf", b"LGWV", b"DGDA", b"minf", b"mext",
    ];
    !DROPPED.contains(&id)
}

pub fn push_chunk(bytes: &mut Vec<u8>, id: &[u8; 4], body: &[u8]) {
    bytes.extend(id);
    bytes.extend((body.len() as u32).to_le_bytes());
    bytes.extend(body);
    if body.len() % 2 == 1 {
        bytes.push(0);
    }
}

/// The chunks inside a `LIST`, after its type.
pub(super) fn sub_chunks(list: &[u8], order: ByteOrder) -> impl Iterator<Item = (&[u8; 4], &[u8])> {
    let mut rest = list.get(4..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (id, size) = (rest.first_chunk()?, order.u32_at(rest, 4)? as usize);
        let (body, after) = rest[8..].split_at_checked(size)?;
        rest = if size % 2 == 1 { after.strip_prefix(&[0]).unwrap_or(after) } else { after };
        Some((id, body))
    })
}

fn swap_words(bytes: &mut [u8]) {
    bytes.chunks_exact_mut(4).for_each(<[u8]>::reverse);
}

/// A RIFX chunk's body as WAV would hold it, if its layout is known.
fn to_little_endian(chunk: &WavChunk) -> Option<Vec<u8>> {
    let mut body = chunk.body.to_vec();
    match (&chunk.id, body.first_chunk()) {
        (b"iXML" | b"axml" | b"_PMX" | b"id3 " | b"ID3 ", _) => {}
        (b"cue ", Some(_)) => {
            swap_words(&mut body);
            // The name of the chunk that a point lies in is text, so it is swapped back.
            body[4..].chunks_exact_mut(CUE_POINT_BYTES).for_each(|point| point[8..12].reverse());
        }
        (b"bext", _) => {
            swap_words(body.get_mut(TIME_REFERENCE_OFFSET..TIME_REFERENCE_OFFSET + 8)?);
            body.get_mut(TIME_REFERENCE_OFFSET + 8..TIME_REFERENCE_OFFSET + 10)?.reverse();
        }
        (b"LIST", Some(b"INFO" | b"adtl")) => {
            body.truncate(4);
            for (id, item) in sub_chunks(&chunk.body, ByteOrder::Big) {
                let mut item = item.to_vec();
                if matches!(id, b"labl" | b"note" | b"ltxt") {
                    swap_words(item.get_mut(..if id == b"ltxt" { 8 } else { 4 })?);
                }
                push_chunk(&mut body, id, &item);
            }
        }
        _ => return None,
    }
    Some(body)
}

impl Metadata {
    /// Returns `false` if the chunk cannot be kept.
    pub fn add_wav_chunk(&mut self, mut chunk: WavChunk, order: ByteOrder) -> bool {
        if order == ByteOrder::Big {
            let Some(body) = to_little_endian(&chunk) else { return false };
            chunk = WavChunk::new(chunk.id, body);
        }
        self.wav_chunks.push(chunk);
        true
    }

    /// A copy with the tags, markers and pictures that the WAV chunks hold, for another format.
    pub(super) fn with_wav_chunks_parsed(&self, sample_rate_hz: u32) -> Self {
        let mut parsed = self.clone();
        let order = ByteOrder::Little;
        let mut points = Vec::new();
        let mut labels = HashMap::new();
        for WavChunk { id, body } in &self.wav_chunks {
            match (id, body.first_chunk()) {
                (b"LIST", Some(b"INFO")) => {
                    for (id, value) in sub_chunks(body, order) {
                        if let Some((_, name)) = INFO_TAGS.iter().find(|tag| tag.0 == id) {
                            parsed.add_tag(name, &text(value));
                        }
                    }
                }
                (b"LIST", Some(b"adtl")) => labels.extend(
                    sub_chunks(body, order)
                        .filter(|(id, _)| *id == b"labl")
                        .filter_map(|(_, item)| Some((order.u32_at(item, 0)?, &item[4..])))
                        .take(MAX_MARKERS),
                ),
                (b"cue ", Some(_)) => points.extend(
                    body[4..]
                        .chunks_exact(CUE_POINT_BYTES)
                        .filter_map(|point| order.u32_at(point, 0).zip(order.u32_at(point, 20))),
                ),
                (b"bext", _) => parsed.add_bext(body),
                (b"id3 " | b"ID3 ", _) => parsed.add_id3(body),
                (b"iXML", _) => parsed.add_tag("IXML", &text(body)),
                _ => {}
            }
        }
        // A label is used once, so that many points cannot multiply a long one.
        parsed.markers.extend(points.into_iter().take(MAX_MARKERS).map(|(id, frame)| Marker {
            seconds: f64::from(frame) / f64::from(sample_rate_hz),
            name: labels.remove(&id).map(text).unwrap_or_default(),
        }));
        parsed
    }

    fn add_bext(&mut self, body: &[u8]) {
        for (field, name) in BEXT_TEXTS {
            self.add_tag(name, &text(body.get(field).unwrap_or_default()));
        }
        if let Some(frames) = ByteOrder::Little.u64_at(body, TIME_REFERENCE_OFFSET) {
            self.add_tag(TIME_REFERENCE, &frames.to_string());
        }
    }
}

/// All of `metadata` but the channel layout, as chunks.
pub fn wav_chunks(metadata: &Metadata, spec: &AudioSpec) -> Vec<u8> {
    let mut bytes = Vec::new();
    for chunk in &metadata.wav_chunks {
        push_chunk(&mut bytes, &chunk.id, &chunk.body);
    }
    let bext = bext_chunk(metadata);
    if let Some(body) = &bext {
        push_chunk(&mut bytes, b"bext", body);
    }

    let mut info = b"INFO".to_vec();
    let mut needs_id3 = !metadata.pictures.is_empty();
    for (name, value) in &metadata.tags {
        let is_first = metadata.tag(name) == Some(value);
        let fits_bext = name == TIME_REFERENCE
            || BEXT_TEXTS.iter().any(|(field, id)| id == name && value.len() <= field.len());
        match INFO_TAGS.iter().find(|tag| tag.1 == name) {
            Some((id, _)) if is_first => push_chunk(&mut info, id, format!("{value}\0").as_bytes()),
            None if is_first && name == "IXML" => push_chunk(&mut bytes, b"iXML", value.as_bytes()),
            None if is_first && fits_bext && bext.is_some() => {}
            _ => needs_id3 = true,
        }
    }
    if info.len() > 4 {
        push_chunk(&mut bytes, b"LIST", &info);
    }
    push_markers(&mut bytes, &metadata.markers, spec.sample_rate_hz);
    if needs_id3 {
        push_chunk(&mut bytes, b"id3 ", &id3::tag(metadata));
    }
    bytes
}

fn bext_chunk(metadata: &Metadata) -> Option<Vec<u8>> {
    let frames: u64 = metadata.tag(TIME_REFERENCE)?.parse().ok()?;
    let mut body = vec![0; BEXT_BYTES];
    for (field, name) in BEXT_TEXTS {
        let value = metadata.tag(name).unwrap_or_default();
        let length = value.floor_char_boundary(field.len());
        body[field][..length].copy_from_slice(&value.as_bytes()[..length]);
    }
    body[TIME_REFERENCE_OFFSET..][..8].copy_from_slice(&frames.to_le_bytes());
    Some(body)
}

fn push_markers(bytes: &mut Vec<u8>, markers: &[Marker], sample_rate_hz: u32) {
    if markers.is_empty() {
        return;
    }
    let mut cue = (markers.len() as u32).to_le_bytes().to_vec();
    let mut labels = b"adtl".to_vec();
    for (id, marker) in (1u32..).map(u32::to_le_bytes).zip(markers) {
        let frame = ((marker.seconds * f64::from(sample_rate_hz)).round() as u32).to_le_bytes();
        cue.extend([id, frame, *b"data", [0; 4], [0; 4], frame].as_flattened());
        push_chunk(&mut labels, b"labl", &[&id, marker.name.as_bytes(), &[0]].concat());
    }
    push_chunk(bytes, b"cue ", &cue);
    push_chunk(bytes, b"LIST", &labels);
}
