//! What the headers of MPEG audio and ADTS frames say, which symphonia reads from the first alone.

use std::io::{self, BufReader, Read, Seek};

use symphonia::core::audio::layouts::{CHANNEL_LAYOUT_MONO, CHANNEL_LAYOUT_STEREO};
use symphonia::core::codecs::audio::well_known::{CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};

/// By the header's layer bits, from 1.
pub const MPEG_CODECS: [AudioCodecId; 3] = [CODEC_ID_MP3, CODEC_ID_MP2, CODEC_ID_MP1];

/// What a decoder cannot change from one frame to the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct MpegKind {
    codec: AudioCodecId,
    sample_rate_hz: u32,
    is_mono: bool,
}

impl MpegKind {
    pub fn of(frame: &[u8]) -> Option<Self> {
        let &[0xff, second @ 0xe0..=0xff, third, fourth, ..] = frame else { return None };
        let divisor = [Some(4), None, Some(2), Some(1)][usize::from(second >> 3 & 3)]?;
        Some(Self {
            codec: *MPEG_CODECS.get(usize::from(second >> 1 & 3).checked_sub(1)?)?,
            sample_rate_hz: [44_100, 48_000, 32_000].get(usize::from(third >> 2 & 3))? / divisor,
            is_mono: fourth >> 6 == 3,
        })
    }

    pub fn parameters(self) -> AudioCodecParameters {
        let mut parameters = AudioCodecParameters::new();
        parameters
            .for_codec(self.codec)
            .with_sample_rate(self.sample_rate_hz)
            .with_channels(if self.is_mono { CHANNEL_LAYOUT_MONO } else { CHANNEL_LAYOUT_STEREO });
        parameters
    }
}

/// What a run of ADTS frames holds.
pub enum Adts {
    LowComplexity,
    /// Symphonia decodes it as AAC-LC, which is right only if it is mislabelled.
    OtherProfile,
    /// Its profile, rate or channels change, as those of joined files may.
    Changing,
}

pub fn survey_adts(bytes: impl Read + Seek) -> io::Result<Adts> {
    const LOW_COMPLEXITY: u8 = 1;
    const HEADER_BYTES: usize = 10;
    let mut bytes = BufReader::new(bytes);
    let (mut header, mut first) = ([0; HEADER_BYTES], None);
    while bytes.read_exact(&mut header).is_ok() {
        let length = match header {
            [0xff, 0xf0 | 0xf1 | 0xf8 | 0xf9, third, fourth, fifth, sixth, ..] => {
                let kind = (third & 0xfd, fourth >> 6);
                if *first.get_or_insert(kind) != kind {
                    return Ok(Adts::Changing);
                }
                i64::from(u32::from_be_bytes([0, fourth & 3, fifth, sixth]) >> 5)
            }
            [b'I', b'D', b'3', _, _, _, size @ ..] => {
                size.iter().fold(0, |size, byte| size << 7 | i64::from(byte & 0x7f))
                    + HEADER_BYTES as i64
            }
            _ => 0,
        };
        if length < 7 {
            break;
        }
        bytes.seek_relative(length - HEADER_BYTES as i64)?;
    }
    let is_usual = first.is_none_or(|(third, _)| third >> 6 == LOW_COMPLEXITY);
    Ok(if is_usual { Adts::LowComplexity } else { Adts::OtherProfile })
}
