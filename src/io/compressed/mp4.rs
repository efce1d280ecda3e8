//! Where an MP4 file says that its recording starts and ends, which symphonia does not apply.

use std::io::{self, Seek, SeekFrom};
use std::ops::Range;

use super::track::Trim;
use crate::io::input::Input;
use crate::io::metadata::ByteOrder::Big;

/// Holds the fields that are needed from any of the atoms, in either version.
const FIELD_BYTES: u64 = 64;
const MAX_TRACKS: usize = 64;

/// A track's edit list, if that selects a single stretch.
pub struct Edit {
    pub track_id: u32,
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

pub fn read_edits(input: &mut Input) -> io::Result<Vec<Edit>> {
    let file = 0..input.length().unwrap_or(0);
    let Some(movie) = find(input, file, b"moov")? else { return Ok(Vec::new()) };
    let movie_header = fields(input, movie.clone(), &[b"mvhd"])?;
    let is_fragmented = find(input, movie.clone(), b"mvex")?.is_some();
    let mut edits = Vec::new();
    let mut rest = movie;
    for _ in 0..MAX_TRACKS {
        let Some(track) = find(input, rest.clone(), b"trak")? else { break };
        rest.start = track.end;
        let track_header = fields(input, track.clone(), &[b"tkhd"])?;
        let media_header = fields(input, track.clone(), &[b"mdia", b"mdhd"])?;
        let list = fields(input, track, &[b"edts", b"elst"])?;
        let edit = parse_edit(&movie_header, &track_header, &media_header, &list);
        edits.extend(
            edit.map(|edit| Edit { length_s: edit.length_s.filter(|_| !is_fragmented), ..edit }),
        );
    }
    Ok(edits)
}

/// The body of the first atom called `name` among those that fill `within`.
fn find(input: &mut Input, within: Range<u64>, name: &[u8; 4]) -> io::Result<Option<Range<u64>>> {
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

fn parse_edit(movie: &[u8], track: &[u8], media: &[u8], list: &[u8]) -> Option<Edit> {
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
    Some(Edit {
        track_id: Big.u32_at(track, after_dates(track))?,
        start_s,
        length_s: (length_s > 0.0).then_some(length_s),
    })
}
