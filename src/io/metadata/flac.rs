//! Metadata as FLAC blocks: Vorbis comments and pictures.

use super::{Layout, Metadata, Picture};
use crate::io::AudioSpec;
use crate::io::spec::DEFAULT_MASKS;

pub const CHANNEL_MASK_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

const COMMENT_BLOCK: u8 = 4;
const PICTURE_BLOCK: u8 = 6;
const LAST_BLOCK: u8 = 0x80;
const MAX_BLOCK_BYTES: usize = (1 << 24) - 1;
/// Chapter numbers have three digits.
const MAX_CHAPTERS: usize = 1000;

/// The blocks that follow STREAMINFO.
pub fn flac_blocks(metadata: &Metadata, spec: &AudioSpec) -> Vec<u8> {
    let metadata = metadata.with_wav_chunks_parsed(spec.sample_rate_hz);
    let pictures = metadata.pictures.iter().map(|picture| (PICTURE_BLOCK, picture_block(picture)));
    let comments = (COMMENT_BLOCK | LAST_BLOCK, comment_block(&metadata, spec.channels));
    let mut bytes = Vec::new();
    for (kind, body) in pictures.filter(|block| block.1.len() <= MAX_BLOCK_BYTES).chain([comments])
    {
        bytes.push(kind);
        bytes.extend(&(body.len() as u32).to_be_bytes()[1..]);
        bytes.extend(body);
    }
    bytes
}

fn comment_block(metadata: &Metadata, channels: usize) -> Vec<u8> {
    let mut comments = Vec::new();
    match metadata.layout {
        Layout::Speakers(mask) if mask != DEFAULT_MASKS[channels - 1] => {
            comments.push(format!("{CHANNEL_MASK_TAG}=0x{mask:04X}"));
        }
        // Without this, FLAC implies speakers.
        Layout::Ambisonic | Layout::Unstated if channels > 2 => {
            comments.push(format!("{CHANNEL_MASK_TAG}=0x0000"));
        }
        _ => {}
    }
    comments.extend(metadata.tags.iter().map(|(name, value)| format!("{name}={value}")));
    comments.extend(chapter_comments(metadata).map(|(name, value)| format!("{name}={value}")));

    let mut room = MAX_BLOCK_BYTES - 64;
    comments
        .retain(|comment| room.checked_sub(4 + comment.len()).map(|left| room = left).is_some());
    let counted = |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let mut body = counted("fustft");
    body.extend((comments.len() as u32).to_le_bytes());
    body.extend(comments.iter().flat_map(|comment| counted(comment)));
    body
}

pub(super) fn chapter_comments(metadata: &Metadata) -> impl Iterator<Item = (String, String)> {
    metadata.markers.iter().take(MAX_CHAPTERS).enumerate().flat_map(|(index, marker)| {
        let ms = (marker.seconds * 1000.0).round() as u64;
        let (hours, minutes, seconds) = (ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60);
        let time = format!("{hours:02}:{minutes:02}:{seconds:02}.{:03}", ms % 1000);
        [
            (format!("CHAPTER{index:03}"), time),
            (format!("CHAPTER{index:03}NAME"), marker.name.clone()),
        ]
    })
}

pub(super) fn picture_block(picture: &Picture) -> Vec<u8> {
    [
        &u32::from(picture.usage).to_be_bytes()[..],
        &(picture.media_type.len() as u32).to_be_bytes(),
        picture.media_type.as_bytes(),
        // No description; width, height, depth and palette size are left to the picture itself.
        &[0; 20],
        &(picture.bytes.len() as u32).to_be_bytes(),
        &picture.bytes,
    ]
    .concat()
}
