//! Corrects or drops the stored figures that processing makes false.

use std::sync::Arc;

use super::bytes::ByteOrder::{Big, Little};
use super::riff::{CUE_POINT_BYTES, TIME_REFERENCE, TIME_REFERENCE_OFFSET, push_chunk, sub_chunks};
use super::tags::is_stale;
use super::{Layout, Metadata, WavChunk, id3};

/// Loudness, its range, true peak, and the highest momentary and short-term loudness, from version 2 on.
const BEXT_LOUDNESS: std::ops::Range<usize> = 412..422;
const BEXT_VERSION_OFFSET: usize = 346;
/// EBU Tech 3285's value for a figure that is not stated.
const NOT_STATED: [u8; 2] = 0x7fff_u16.to_le_bytes();
const IXML_LOUDNESS: [&str; 6] = [
    "LOUDNESS",
    "BWF_LOUDNESS_VALUE",
    "BWF_LOUDNESS_RANGE",
    "BWF_MAX_TRUE_PEAK_LEVEL",
    "BWF_MAX_MOMENTARY_LOUDNESS",
    "BWF_MAX_SHORT_TERM_LOUDNESS",
];
/// Elements that count samples or state the rate. The times of day stand in `bext` too.
const IXML_SAMPLES: [&str; 7] = [
    "FILE_SAMPLE_RATE",
    "TIMESTAMP_SAMPLE_RATE",
    "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI",
    "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO",
    "BWF_TIME_REFERENCE_LOW",
    "BWF_TIME_REFERENCE_HIGH",
    "SYNC_POINT_LIST",
];

/// How a sound differs from the one that its metadata describes.
#[derive(Clone, Copy, Default)]
pub struct Changes {
    pub level: bool,
    /// The old rate and the new.
    pub rates_hz: Option<(u32, u32)>,
    pub is_mixed_to_mono: bool,
}

impl Changes {
    fn is_resampled(&self) -> bool {
        self.rates_hz.is_some_and(|(from, to)| from != to)
    }

    pub fn frames(&self, old: u64) -> u64 {
        let (from, to) = self.rates_hz.unwrap_or((1, 1));
        ((u128::from(old) * u128::from(to) + u128::from(from / 2)) / u128::from(from)) as u64
    }

    /// Moves the 32-bit count of samples at each offset that `body` has.
    fn move_counts(&self, body: &mut [u8], offsets: impl IntoIterator<Item = usize>) {
        for offset in offsets {
            let Some(old) = Little.u32_at(body, offset) else { return };
            let new = u32::try_from(self.frames(old.into())).unwrap_or(u32::MAX);
            body[offset..][..4].copy_from_slice(&new.to_le_bytes());
        }
    }

    /// `None` if nothing in the chunk holds any more.
    fn chunk(&self, chunk: &WavChunk) -> Option<WavChunk> {
        let body = match &chunk.id {
            b"rgad" | b"qlty" if self.level => return None,
            b"chna" | b"axml" | b"dbmd" | b"CHAN" if self.is_mixed_to_mono => return None,
            b"r64m" | b"regn" | b"plst" if self.is_resampled() => return None,
            b"bext" => self.bext(chunk.body.to_vec()),
            b"iXML" => self.ixml(chunk.body.to_vec()),
            b"id3 " | b"ID3 " if self.level => id3_without_loudness(&chunk.body),
            _ if self.is_resampled() => self.positions(&chunk.id, chunk.body.to_vec()),
            _ => return Some(chunk.clone()),
        };
        Some(WavChunk { id: chunk.id, body: Arc::new(body) })
    }

    fn bext(&self, mut body: Vec<u8>) -> Vec<u8> {
        if let Some(frames) = Little.u64_at(&body, TIME_REFERENCE_OFFSET) {
            body[TIME_REFERENCE_OFFSET..][..8].copy_from_slice(&self.frames(frames).to_le_bytes());
        }
        let is_stale = self.level && Little.u16_at(&body, BEXT_VERSION_OFFSET) >= Some(2);
        if let Some(figures) = body.get_mut(BEXT_LOUDNESS).filter(|_| is_stale) {
            figures.as_chunks_mut().0.fill(NOT_STATED);
        }
        body
    }

    fn ixml(&self, mut body: Vec<u8>) -> Vec<u8> {
        let stale = (IXML_LOUDNESS.iter().filter(|_| self.level))
            .chain(IXML_SAMPLES.iter().filter(|_| self.is_resampled()))
            .chain(self.is_mixed_to_mono.then_some(&"TRACK_LIST"));
        for name in stale {
            let [open, close] = [format!("<{name}>"), format!("</{name}>")];
            let find = |tag: &str| body.windows(tag.len()).position(|it| it == tag.as_bytes());
            if let Some((start, end)) = find(&open).zip(find(&close)).filter(|it| it.0 < it.1) {
                body.drain(start..end + close.len());
            }
        }
        body
    }

    fn positions(&self, id: &[u8; 4], mut body: Vec<u8>) -> Vec<u8> {
        const LOOP_BYTES: usize = 24;
        let records = |first: usize, size: usize, fields: [usize; 2]| {
            (first..).step_by(size).flat_map(move |record| fields.map(|field| record + field))
        };
        match (id, self.rates_hz) {
            (b"cue ", _) => self.move_counts(&mut body, records(4, CUE_POINT_BYTES, [4, 20])),
            (b"cart", _) => self.move_counts(&mut body, (688..752).step_by(8)),
            (b"smpl", Some((_, rate_hz))) if body.len() >= 36 => {
                body[8..12].copy_from_slice(&(1_000_000_000 / rate_hz).to_le_bytes());
                let loops = Little.u32_at(&body, 28).unwrap_or(0) as usize;
                let ends = records(36, LOOP_BYTES, [8, 12]).take(loops.saturating_mul(2));
                self.move_counts(&mut body, ends);
            }
            (b"LIST", _) if body.starts_with(b"adtl") => {
                let mut list = b"adtl".to_vec();
                for (id, item) in sub_chunks(&body, Little) {
                    let mut item = item.to_vec();
                    // A region's length.
                    self.move_counts(&mut item, (id == b"ltxt").then_some(4));
                    push_chunk(&mut list, id, &item);
                }
                return list;
            }
            _ => {}
        }
        body
    }
}

/// Keeps every other frame as it is, where the tag is laid out plainly.
fn id3_without_loudness(tag: &[u8]) -> Vec<u8> {
    const HEADER_BYTES: usize = 10;
    let [b'I', b'D', b'3', version @ (3 | 4), _, 0, _, _, _, _, frames @ ..] = tag else {
        let mut parsed = Metadata::default();
        parsed.add_id3(tag);
        return if tag.starts_with(b"ID3") { id3::tag(&parsed) } else { tag.to_vec() };
    };
    let (mut rest, mut kept) = (frames, tag[..HEADER_BYTES].to_vec());
    while let Some(size) = Big.u32_at(rest, 4).filter(|_| rest[0] != 0) {
        let seven_bit = size.to_be_bytes().iter().fold(0, |sum, byte| sum << 7 | u32::from(*byte));
        let size = if *version == 4 { seven_bit } else { size } as usize;
        let Some((frame, after)) = rest.split_at_checked(size.saturating_add(HEADER_BYTES)) else {
            break;
        };
        // The description, whether it is in one or two bytes a letter.
        let description = |start: usize| {
            let letters = frame.iter().skip(start).take(64).filter(|byte| byte.is_ascii_graphic());
            letters.map(|byte| char::from(*byte)).collect::<String>()
        };
        let tells_loudness = match &frame[..4] {
            b"TXXX" => is_stale(&description(HEADER_BYTES + 1)),
            b"COMM" => is_stale(&description(HEADER_BYTES + 4)),
            id => id == b"RVA2" || id == b"RVAD" || id == b"RGAD",
        };
        if !tells_loudness {
            kept.extend(frame);
        }
        rest = after;
    }
    // What was dropped becomes padding, so the header stays true.
    kept.extend(rest);
    kept.resize(tag.len(), 0);
    kept
}

impl Metadata {
    pub fn after(&self, changes: &Changes) -> Self {
        let mut revised = self.clone();
        revised.wav_chunks = self.wav_chunks.iter().filter_map(|it| changes.chunk(it)).collect();
        for (name, value) in &mut revised.tags {
            match (name.as_str(), value.parse()) {
                (TIME_REFERENCE, Ok(frames)) => *value = changes.frames(frames).to_string(),
                ("IXML", _) => {
                    *value = String::from_utf8_lossy(&changes.ixml(value.clone().into())).into();
                }
                _ => {}
            }
        }
        if changes.is_mixed_to_mono {
            revised.layout = Layout::Unstated;
        }
        revised
    }
}
