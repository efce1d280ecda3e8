//! Tells whether a file ends early, in the formats where ffmpeg does not say so.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::path::Path;

use crate::io::input::Input;
use crate::io::metadata::ByteOrder::{Big, Little};

const HEAD_BYTES: u64 = 1 << 16;
const ASF_FILE_PROPERTIES: &[u8] =
    b"\xa1\xdc\xab\x8c\x47\xa9\xcf\x11\x8e\xe4\x00\xc0\x0c\x20\x53\x65";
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
        "mpegts" => {
            // Counted from the end, since a capture may start in the middle of a packet.
            let tail = read_at(length.saturating_sub(1024), 1024)?;
            !PACKETS.iter().any(|&(size, sync)| {
                tail.rchunks_exact(size).take(3).all(|packet| packet[sync] == 0x47)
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
