//! What symphonia misses in MP4 and MOV: which tracks are sound, where the recording starts and
//! ends, and the byte order of PCM.

use std::io::{self, Seek, SeekFrom};
use std::ops::Range;

use super::repair::patched;
use super::timeline::Trim;
use crate::io::decoder::{Discovered, Doubt};
use crate::io::error::Result;
use crate::io::input::Input;
use crate::io::metadata::ByteOrder::Big;

/// Holds the fields that are needed from any of the atoms, in either version.
const FIELD_BYTES: u64 = 256;
const MAX_TRACKS: usize = 64;

/// A track's edit list, if that selects a single stretch.
pub struct Edit {
    start_s: f64,
    /// `None` in a fragmented file, whose header does not know it.
    length_s: Option<f64>,
}

impl Edit {
    pub fn trim(&self, sample_rate_hz: u32) -> Trim {
        let frames = |seconds: f64| (seconds * f64::from(sample_rate_hz)).round() as u64;
        Trim { skip_frames: frames(self.start_s), keep_frames: self.length_s.map(frames) }
    }
}

/// The `iTunSMPB` tag: hexadecimal numbers, the second being the delay and the fourth the length.
pub fn itunes_trim(tag: &str) -> Option<Trim> {
    let field = |index| u64::from_str_radix(tag.split_whitespace().nth(index)?, 16).ok();
    Some(Trim { skip_frames: field(1)?, keep_frames: Some(field(3)?).filter(|frames| *frames > 0) })
}

/// Chooses the audio track, and returns its edit and a view of the file that symphonia reads rightly.
pub fn choose_track(
    mut input: Input,
    discovered: &mut Discovered,
) -> Result<(Input, Option<Edit>)> {
    let file = 0..input.length().unwrap_or(0);
    let Some(movie) = find(&mut input, file, b"moov")? else { return Ok((input, None)) };
    let (mut tracks, mut sounds, mut first_enabled) = (Vec::new(), Vec::new(), None);
    let mut rest = movie.clone();
    while tracks.len() < MAX_TRACKS
        && let Some(track) = find(&mut input, rest.clone(), b"trak")?
    {
        rest.start = track.end;
        if fields(&mut input, track.clone(), &[b"mdia", b"hdlr"])?.get(8..12) == Some(b"soun") {
            let flags = Big.u32_at(&fields(&mut input, track.clone(), &[b"tkhd"])?, 0);
            first_enabled = first_enabled.or(flags.filter(|f| f & 1 == 1).map(|_| sounds.len()));
            sounds.push(track.clone());
        }
        discovered.has_unread_chapters |=
            !fields(&mut input, track.clone(), &[b"tref", b"chap"])?.is_empty();
        tracks.push(track);
    }
    discovered.has_unread_chapters |=
        !fields(&mut input, movie.clone(), &[b"udta", b"chpl"])?.is_empty();
    let chosen = sounds.swap_remove(discovered.track.choose(sounds.len(), first_enabled)?);

    let is_fragmented = find(&mut input, movie.clone(), b"mvex")?.is_some();
    let list = fields(&mut input, chosen.clone(), &[b"edts", b"elst"])?;
    let movie_header = fields(&mut input, movie, &[b"mvhd"])?;
    let media_header = fields(&mut input, chosen.clone(), &[b"mdia", b"mdhd"])?;
    let edit = parse_edit(&movie_header, &media_header, &list)
        .map(|edit| Edit { length_s: edit.length_s.filter(|_| !is_fragmented), ..edit });
    // Symphonia takes fragments to follow on without a gap, and plays what several edits leave out.
    if is_fragmented || edit.is_none() && Big.u32_at(&list, 4) > Some(1) {
        discovered.doubt = Some(Doubt::Structure);
    }

    let description = fields(&mut input, chosen.clone(), &[b"mdia", b"minf", b"stbl", b"stsd"])?;
    discovered.is_big_endian_pcm = is_big_endian_pcm(&description);
    // Symphonia refuses a whole file for a picture that it cannot parse. Fragments refer to all tracks.
    for other in tracks.into_iter().filter(|track| *track != chosen && !is_fragmented) {
        input = patched(input, other.start - 4, b"free")?;
    }
    Ok((input, edit))
}

/// PCM of 24 bits and more is big-endian unless an `enda` atom says otherwise. Symphonia takes it
/// all as little-endian. From version 2 on, flags state the order, and it follows them.
fn is_big_endian_pcm(description: &[u8]) -> bool {
    let is_little = description.windows(6).any(|atom| atom == b"enda\0\x01");
    matches!(description.get(12..16), Some(b"in24" | b"in32" | b"fl32" | b"fl64"))
        && Big.u16_at(description, 24) < Some(2)
        && !is_little
}

/// The body of the first atom called `name` among those that fill `within`.
pub fn find(
    input: &mut Input,
    within: Range<u64>,
    name: &[u8; 4],
) -> io::Result<Option<Range<u64>>> {
    let mut start = within.start;
    while start < within.end {
        input.seek(SeekFrom::Start(start))?;
        let head = input.read_up_to(16)?;
        let (head_bytes, size) = match Big.u32_at(&head, 0) {
            Some(0) => (8, within.end - start),
            Some(1) => (16, Big.u64_at(&head, 8).unwrap_or(0)),
            size => (8, size.map_or(0, u64::from)),
        };
        if size < head_bytes || size > within.end - start {
            break;
        }
        if head.get(4..8) == Some(name) {
            return Ok(Some(start + head_bytes..start + size));
        }
        start += size;
    }
    Ok(None)
}

/// The first bytes of the atom at `path`, or none if it is absent.
fn fields(input: &mut Input, mut atom: Range<u64>, path: &[&[u8; 4]]) -> io::Result<Vec<u8>> {
    for name in path {
        let Some(child) = find(input, atom, name)? else { return Ok(Vec::new()) };
        atom = child;
    }
    input.seek(SeekFrom::Start(atom.start))?;
    input.read_up_to(FIELD_BYTES.min(atom.end - atom.start))
}

/// The size of an atom's times, which depends on its version.
fn time_bytes(atom: &[u8]) -> usize {
    if atom.first() == Some(&1) { 8 } else { 4 }
}

/// `Some(None)` is the time with all bits set, which means "none".
fn time_at(atom: &[u8], offset: usize) -> Option<Option<f64>> {
    Some(match time_bytes(atom) {
        8 => Some(Big.u64_at(atom, offset)?).filter(|time| *time != u64::MAX).map(|t| t as f64),
        _ => Some(Big.u32_at(atom, offset)?).filter(|time| *time != u32::MAX).map(f64::from),
    })
}

fn parse_edit(movie: &[u8], media: &[u8], list: &[u8]) -> Option<Edit> {
    // Each header starts with its version and two dates.
    let after_dates = |atom: &[u8]| 4 + 2 * time_bytes(atom);
    let ticks_per_s =
        |atom| Big.u32_at(atom, after_dates(atom)).filter(|ticks| *ticks > 0).map(f64::from);
    let (movie_hz, media_hz) = (ticks_per_s(movie)?, ticks_per_s(media)?);

    // An empty edit may come first, to start the sound later than the picture.
    let width = time_bytes(list);
    let skipped = usize::from(time_at(list, 8 + width)?.is_none());
    if Big.u32_at(list, 4)? as usize != skipped + 1 {
        return None;
    }
    let entry = 8 + skipped * (2 * width + 4);
    let start_s = time_at(list, entry + width)?? / media_hz;
    let edit_s = time_at(list, entry)?? / movie_hz;
    let media_s = time_at(media, after_dates(media) + 4)?? / media_hz - start_s;
    // The movie's clock is often as coarse as a millisecond, while the media's counts samples.
    let length_s = if (edit_s - media_s).abs() <= 1.0 / movie_hz { media_s } else { edit_s };
    Some(Edit { start_s, length_s: (length_s > 0.0).then_some(length_s) })
}
