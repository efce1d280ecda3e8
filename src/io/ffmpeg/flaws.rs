//! Flaws in a file's structure that ffmpeg does not tell of.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use crate::io::input::Input;
use crate::io::metadata::ByteOrder::{Big, Little};

const HEAD_BYTES: u64 = 1 << 16;
const ASF_FILE_PROPERTIES: &[u8] =
    b"\xa1\xdc\xab\x8c\x47\xa9\xcf\x11\x8e\xe4\x00\xc0\x0c\x20\x53\x65";
const SYNC_BYTE: u8 = 0x47;
/// The size of a transport stream's packets, and the place of their sync byte: plain, Blu-ray's, and DVB's.
const PACKETS: [(usize, usize); 3] = [(188, 0), (192, 4), (204, 0)];

/// `format` is ffmpeg's name for it.
pub fn is_cut_short(path: &Path, format: &str) -> io::Result<bool> {
    let mut input = Input::seekable(File::open(path)?)?;
    let (length, head) = (input.length().unwrap_or(0), input.read_up_to(HEAD_BYTES)?);
    let mut read_at = |offset: u64, count| {
        input.seek(SeekFrom::Start(offset))?;
        input.read_up_to(count)
    };
    Ok(match format {
        "asf" => {
            let at = head.windows(16).position(|bytes| bytes == ASF_FILE_PROPERTIES);
            at.and_then(|at| Little.u64_at(&head, at + 40)) > Some(length)
        }
        // On a pipe, programs leave the size at its largest.
        "w64" => Little.u64_at(&head, 16).is_some_and(|size| (length + 8..1 << 62).contains(&size)),
        "au" => {
            Big.u32_at(&head, 8).is_some_and(|size| size != u32::MAX && u64::from(size) > length)
        }
        "mpegts" => {
            // Counted from the end, since a capture may start in the middle of a packet.
            let tail = read_at(length.saturating_sub(1024), 1024)?;
            !PACKETS.iter().any(|&(size, sync)| {
                tail.rchunks_exact(size).take(3).all(|packet| packet[sync] == SYNC_BYTE)
            })
        }
        "avi" => {
            // Past a gigabyte, further RIFF chunks follow the first.
            let (mut end, mut next) = (0, head);
            while next.starts_with(b"RIFF") {
                let size = Little.u32_at(&next, 4).filter(|size| *size != u32::MAX);
                let Some(size) = size else { return Ok(false) };
                end += 8 + u64::from(size);
                next = read_at(end, 8)?;
            }
            end > length
        }
        "flv" => {
            // Each tag is followed by its size.
            let size = Big.u32_at(&read_at(length.saturating_sub(4), 4)?, 0).unwrap_or(0);
            let tag = read_at(length.saturating_sub(4 + u64::from(size)), 4)?;
            Big.u32_at(&tag, 0).map(|word| (word & 0xff_ffff) + 11) != Some(size)
        }
        _ => false,
    })
}

/// Whether a transport stream's clock ever goes back, as where clips were joined end to end.
pub fn has_restarting_clock(path: &Path) -> io::Result<bool> {
    let mut file = BufReader::with_capacity(1 << 18, File::open(path)?);
    let head = file.fill_buf()?;
    let is_aligned = |&(size, sync): &(usize, usize)| {
        head.chunks_exact(size).take(4).all(|packet| packet[sync] == SYNC_BYTE)
    };
    let Some((size, sync)) = PACKETS.into_iter().find(is_aligned) else { return Ok(false) };
    let (mut packet, mut last) = (vec![0; size], None);
    while file.read_exact(&mut packet).is_ok() {
        // An adaptation field that starts with the programme's clock.
        if let [SYNC_BYTE, high @ 0..0x80, low, kind, 7..=255, flags, a, b, c, d, ..] =
            packet[sync..]
            && kind & 0x20 != 0
            && flags & 0x10 != 0
        {
            let (id, time) = ([high & 0x1f, low], u32::from_be_bytes([a, b, c, d]));
            match last {
                Some((first_id, _)) if first_id != id => {}
                Some((_, before)) if time.wrapping_sub(before).cast_signed() < 0 => {
                    return Ok(true);
                }
                _ => last = Some((id, time)),
            }
        }
    }
    Ok(false)
}
