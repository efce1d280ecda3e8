//! What symphonia misses in FLAC: chapters among the comments, and files without any audio.

use symphonia::core::io::BufReader;
use symphonia::core::meta::{MetadataBuilder, MetadataSideData};
use symphonia::default::meta::embedded::vorbis::{
    VORBIS_COMMENT_METADATA_INFO, read_vorbis_comment,
};

use crate::io::decoder::{Decoder, Discovered};
use crate::io::error::Result;
use crate::io::input::Input;
use crate::io::metadata::ByteOrder::Big;
use crate::io::{AudioSpec, SampleFormat};

const COMMENT_BLOCK: u32 = 4;
const MAX_BLOCKS: usize = 32;
/// How far to look. A pipe has to keep all that has been looked at.
const MAX_BYTES: usize = 8 << 20;
/// Where STREAMINFO packs the rate, channels, bit depth and length.
const SPEC_OFFSET: usize = 18;

pub struct NoAudio(AudioSpec);

impl Decoder for NoAudio {
    fn spec(&self) -> AudioSpec {
        self.0
    }

    fn decode(&mut self, interleaved: &mut Vec<f64>, _: &mut Discovered) -> Result<()> {
        interleaved.clear();
        Ok(())
    }
}

/// Collects the chapters without moving on. Returns a decoder if the file is rightly empty.
pub fn inspect(input: &mut Input, discovered: &mut Discovered) -> Result<Option<NoAudio>> {
    let mut start = 4;
    let mut bytes = input.peek(8)?;
    for _ in 0..MAX_BLOCKS {
        let Some(head) = Big.u32_at(&bytes, start) else { break };
        let end = start + 4 + (head & 0xff_ffff) as usize;
        if end > MAX_BYTES {
            break;
        }
        bytes = input.peek(end as u64 + 4)?;
        let Some(body) = bytes.get(start + 4..end) else { break };
        if (head >> 24) & 0x7f == COMMENT_BLOCK {
            add_chapters(body, discovered);
        }
        if head >> 31 == 1 {
            let packed = Big.u64_at(&bytes, SPEC_OFFSET);
            return packed
                .filter(|packed| bytes.len() == end && packed << 28 == 0)
                .map(no_audio)
                .transpose();
        }
        start = end;
    }
    Ok(None)
}

fn no_audio(packed: u64) -> Result<NoAudio> {
    let format = SampleFormat::holding_integers_of((packed >> 36) as u32 % 32 + 1);
    let spec = AudioSpec::new((packed >> 44) as u32, (packed >> 41) as usize % 8 + 1, format);
    spec.check_limits()?;
    Ok(NoAudio(AudioSpec { frames: Some(0), ..spec }))
}

fn add_chapters(comments: &[u8], discovered: &mut Discovered) {
    let (mut tags, mut side_data) = (MetadataBuilder::new(VORBIS_COMMENT_METADATA_INFO), vec![]);
    // Symphonia reads this block again, and reports any damage then.
    let _ = read_vorbis_comment(&mut BufReader::new(comments), &mut tags, &mut side_data);
    if let [MetadataSideData::Chapters(chapters), ..] = side_data.as_slice() {
        discovered.metadata.add_chapters(chapters);
    }
}
