//! Walks the chunks of a WAV file, and decides how much of it is audio.

use std::io::{Seek, SeekFrom};

use super::format::Format;
use crate::io::ReadWarning;
use crate::io::decoder::{Discovered, MAX_STRAY_BYTES};
use crate::io::error::{Result, damaged};
use crate::io::input::Input;
use crate::io::metadata::{ByteOrder, WavChunk, is_worth_keeping};

/// What programs write as the data's size when they cannot go back: ffmpeg, arecord and others.
const UNKNOWN_SIZES: [u32; 4] = [u32::MAX, u32::MAX - 1, 0x8000_0000, 0x7fff_ffff];
/// SoX writes this, rounded down to whole blocks.
const SOX_UNKNOWN_SIZE: u32 = 0x7fff_f000;
/// The parts of `fmt `, `ds64` and `fact` that matter all come sooner than this.
const MAX_HEADER_CHUNK_BYTES: u64 = 64;
/// Space that a recorder has reserved reads as countless empty chunks.
const MAX_CHUNKS: usize = 65_536;

pub struct Header {
    pub order: ByteOrder,
    pub format: Format,
    /// `None` if the audio goes on until the pipe closes.
    pub data_bytes: Option<u64>,
}

struct Walker<'a> {
    input: &'a mut Input,
    order: ByteOrder,
    discovered: &'a mut Discovered,
    format: Option<Format>,
    /// RF64's sizes of the whole file and of the data.
    long_sizes: Option<(u64, u64)>,
}

/// Reads the header and metadata, and leaves `input` at the first sample.
pub fn read_header(input: &mut Input, discovered: &mut Discovered) -> Result<Header> {
    let start = input.read_up_to(12)?;
    let order = if start.starts_with(b"RIFX") { ByteOrder::Big } else { ByteOrder::Little };
    let mut walker = Walker { input, order, discovered, format: None, long_sizes: None };
    let size = walker.walk_to_data()?.ok_or_else(|| damaged("it ends before its data chunk"))?;

    let (riff_bytes, stated_bytes) = match walker.long_sizes {
        Some((riff_bytes, data_bytes)) if size == u32::MAX => {
            (riff_bytes, Some(data_bytes).filter(|bytes| *bytes < i64::MAX as u64))
        }
        _ => (order.u32_at(&start, 4).map_or(0, u64::from), Some(u64::from(size))),
    };
    let data_bytes = match walker.input.length() {
        Some(length) => Some(walker.measure_file(stated_bytes, riff_bytes, length)?),
        None => walker.measure_pipe(stated_bytes, riff_bytes)?,
    };
    let format = walker.format.ok_or_else(|| damaged("it has no fmt chunk"))?;
    Ok(Header { order, format, data_bytes })
}

/// Collects the metadata that follows the audio on a pipe.
pub fn read_trailer(input: &mut Input, header: &Header, discovered: &mut Discovered) -> Result<()> {
    let format = Some(header.format);
    let mut walker = Walker { input, order: header.order, discovered, format, long_sizes: None };
    walker.skip_padding(header.data_bytes.unwrap_or(0))?;
    walker.walk_to_data().map(drop)
}

fn is_chunk_id(bytes: &[u8]) -> bool {
    bytes.len() >= 4 && bytes[..4].iter().all(|byte| (b' '..=b'~').contains(byte))
}

impl Walker<'_> {
    /// Reads chunks until one is `data`, whose size it returns, or until they end.
    fn walk_to_data(&mut self) -> Result<Option<u32>> {
        for _ in 0..MAX_CHUNKS {
            let head = self.input.read_up_to(8)?;
            let (Some(&id), Some(size)) = (head.first_chunk::<4>(), self.order.u32_at(&head, 4))
            else {
                return Ok(None);
            };
            if &id == b"data" {
                return Ok(Some(size));
            }
            if self.format.is_some() && !is_chunk_id(&id) && id != [0; 4] {
                return Ok(None);
            }
            let (start, size) = (self.input.position(), u64::from(size));
            self.read_chunk(id, size)?;
            self.input.skip(size - (self.input.position() - start))?;
            self.skip_padding(size)?;
        }
        Ok(None)
    }

    fn read_chunk(&mut self, id: [u8; 4], size: u64) -> Result<()> {
        match &id {
            b"fmt " if self.format.is_none() => {
                let body = self.input.read_up_to(size.min(MAX_HEADER_CHUNK_BYTES))?;
                self.format = Some(Format::parse(&body, self.order, self.discovered)?);
            }
            b"ds64" => {
                let body = self.input.read_up_to(size.min(MAX_HEADER_CHUNK_BYTES))?;
                self.long_sizes = self.order.u64_at(&body, 0).zip(self.order.u64_at(&body, 8));
            }
            _ if is_chunk_id(&id) && is_worth_keeping(&id) => {
                let fits = self.discovered.metadata.make_room(size);
                let body = if fits { self.input.read_up_to(size)? } else { Vec::new() };
                let kept = fits
                    && body.len() as u64 == size
                    && self.discovered.metadata.add_wav_chunk(WavChunk::new(id, body), self.order);
                if !kept {
                    self.discovered.warnings.add(ReadWarning::MetadataDropped);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// An odd-sized chunk should be followed by a byte of padding, which some programs omit.
    fn skip_padding(&mut self, size: u64) -> Result<()> {
        if size % 2 == 1 && !is_chunk_id(&self.input.peek(4)?) {
            self.input.skip(1)?;
        }
        Ok(())
    }

    fn means_unknown(&self, size: u64) -> bool {
        let block_bytes = self.format.map_or(1, |format| format.block_bytes as u32);
        let sox_sizes = [SOX_UNKNOWN_SIZE, SOX_UNKNOWN_SIZE / block_bytes * block_bytes];
        UNKNOWN_SIZES.iter().chain(&sox_sizes).any(|unknown| u64::from(*unknown) == size)
    }

    /// Whether a chunk that ends by `end` starts here.
    fn chunk_follows(&mut self, end: u64) -> Result<bool> {
        let head = self.input.peek(8)?;
        let fits = |size| self.input.position() + 8 + u64::from(size) <= end;
        Ok(is_chunk_id(&head) && self.order.u32_at(&head, 4).is_some_and(fits))
    }

    fn measure_pipe(&mut self, stated: Option<u64>, riff_bytes: u64) -> Result<Option<u64>> {
        Ok(match stated {
            Some(0) => {
                let is_finished = riff_bytes < u64::from(SOX_UNKNOWN_SIZE);
                (is_finished && self.chunk_follows(riff_bytes + 8)?).then_some(0)
            }
            size => size.filter(|size| !self.means_unknown(*size)),
        })
    }

    /// Checks the stated size against the file, and collects the metadata after the audio.
    fn measure_file(&mut self, stated: Option<u64>, riff_bytes: u64, length: u64) -> Result<u64> {
        let start = self.input.position();
        let present = length.saturating_sub(start);
        let Some(stated) = stated else { return Ok(present) };
        if stated > present {
            if !self.means_unknown(stated) {
                self.discovered.warnings.add(ReadWarning::CutShort);
            }
            return Ok(present);
        }

        self.input.skip(stated)?;
        self.skip_padding(stated)?;
        let has_trailer = self.chunk_follows(length)?;
        let is_last_chunk = riff_bytes.saturating_add(8) <= self.input.position();
        let is_stale = !has_trailer
            && stated < present
            && (stated == 0
                || self.means_unknown(stated)
                // Past 4 GiB, some programs let the size wrap around.
                || present > u64::from(u32::MAX) && self.long_sizes.is_none()
                || is_last_chunk && self.audio_follows(present - stated)?);
        if is_stale {
            self.discovered.warnings.add(ReadWarning::UnfinishedHeader);
        } else if has_trailer || !is_last_chunk {
            self.walk_to_data()?;
        }
        self.input.seek(SeekFrom::Start(start))?;
        Ok(if is_stale { present } else { stated })
    }

    /// Whether `extra_bytes` after the stated end are neither padding nor a tag.
    fn audio_follows(&mut self, extra_bytes: u64) -> Result<bool> {
        let extra = self.input.peek(64 * 1024)?;
        let is_tag = [&b"ID3"[..], b"TAG", b"APETAGEX"].iter().any(|tag| extra.starts_with(tag));
        let is_padding = extra_bytes <= extra.len() as u64 && extra.iter().all(|byte| *byte == 0);
        Ok(extra_bytes > MAX_STRAY_BYTES && !is_tag && !is_padding)
    }
}
