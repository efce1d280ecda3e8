//! Shows symphonia an unfinished AIFF, CAF or MP4 file with the sizes that it really has, since
//! it would refuse the file or find no audio. The file itself is not changed.

use std::io::{self, Read, Seek, SeekFrom};

use crate::io::decoder::{Discovered, MAX_STRAY_BYTES};
use crate::io::error::Result;
use crate::io::input::Input;
use crate::io::metadata::ByteOrder::Big;
use crate::io::{AudioSpec, ReadWarning, SampleFormat};

/// SoX states about this many bytes when it writes AIFF to a pipe.
const SOX_UNKNOWN_SIZES: std::ops::Range<u64> = 0x7eff_0000..0x7f01_0000;

struct Patched {
    input: Input,
    offset: u64,
    bytes: Vec<u8>,
}

impl Read for Patched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.input.position();
        let count = self.input.read(buffer)?;
        for (position, byte) in (self.offset..).zip(&self.bytes) {
            if (start..start + count as u64).contains(&position) {
                buffer[(position - start) as usize] = *byte;
            }
        }
        Ok(count)
    }
}

impl Seek for Patched {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.input.seek(target)
    }
}

/// `input` with `bytes` in place of its own at `offset`.
pub fn patched(input: Input, offset: u64, bytes: &[u8]) -> Result<Input> {
    Ok(Input::seekable(Patched { input, offset, bytes: bytes.to_vec() })?)
}

fn head_at(input: &mut Input, offset: u64) -> io::Result<Vec<u8>> {
    input.seek(SeekFrom::Start(offset))?;
    input.read_up_to(16)
}

fn short(size: u64) -> [u8; 4] {
    u32::try_from(size).unwrap_or(u32::MAX - 1).to_be_bytes()
}

pub fn aiff(mut input: Input, discovered: &mut Discovered) -> Result<Input> {
    let length = input.length().unwrap_or(0);
    let form_end = Big.u32_at(&head_at(&mut input, 0)?, 4).map_or(0, u64::from) + 8;
    let mut start = 12;
    while start + 8 <= length {
        let head = head_at(&mut input, start)?;
        let (size, present) = (Big.u32_at(&head, 4).map_or(0, u64::from), length - start - 8);
        let next = start + 8 + size.next_multiple_of(2);
        if head.starts_with(b"COMM") {
            let channels = Big.u16_at(&head, 8).unwrap_or(0).into();
            AudioSpec::new(1, channels, SampleFormat::S16).check_limits()?;
        } else if head.starts_with(b"SSND") {
            let is_stale = form_end <= next
                && present > size + MAX_STRAY_BYTES
                && !head_at(&mut input, next)?.starts_with(b"ID3");
            if size == 0 || size > present || is_stale {
                if size > 0 && !SOX_UNKNOWN_SIZES.contains(&size) {
                    let flaw = if is_stale {
                        ReadWarning::UnfinishedHeader
                    } else {
                        ReadWarning::CutShort
                    };
                    discovered.warnings.add(flaw);
                }
                // Even sizes, because a byte of padding is expected after an odd one.
                let input = patched(input, start + 4, &short(present & !1))?;
                return patched(input, 4, &short(start + (present & !1)));
            }
        } else if size > present {
            // The file was cut in the metadata after its audio.
            discovered.warnings.add(ReadWarning::MetadataDropped);
            break;
        }
        start = next;
    }
    if form_end > length { patched(input, 4, &short(start.min(length) - 8)) } else { Ok(input) }
}

pub fn caf(mut input: Input, discovered: &mut Discovered) -> Result<Input> {
    let length = input.length().unwrap_or(0);
    let mut start = 8;
    while start + 12 <= length {
        let head = head_at(&mut input, start)?;
        let (size, present) = (Big.u64_at(&head, 4).unwrap_or(0), length - start - 12);
        if size <= present {
            start += 12 + size;
        } else if head.starts_with(b"data") {
            // −1 is CAF's own way to say "up to the end".
            if size != u64::MAX {
                discovered.warnings.add(ReadWarning::CutShort);
            }
            return patched(input, start + 4, &present.to_be_bytes());
        } else {
            break;
        }
    }
    Ok(input)
}

pub fn mp4(mut input: Input, discovered: &mut Discovered) -> Result<Input> {
    let length = input.length().unwrap_or(0);
    let mut start = 0;
    while start + 16 <= length {
        let head = head_at(&mut input, start)?;
        let (short_size, present) = (Big.u32_at(&head, 0).unwrap_or(0), length - start);
        let size =
            if short_size == 1 { Big.u64_at(&head, 8).unwrap_or(0) } else { short_size.into() };
        if (8..=present).contains(&size) {
            start += size;
        } else if size > present && head.get(4..8) == Some(b"mdat") {
            discovered.warnings.add(ReadWarning::CutShort);
            return match short_size {
                1 => patched(input, start + 8, &present.to_be_bytes()),
                _ => patched(input, start, &short(present)),
            };
        } else {
            break;
        }
    }
    Ok(input)
}
