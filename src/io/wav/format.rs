//! The `fmt ` chunk.

use symphonia::core::codecs::audio::AudioCodecId;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS, CODEC_ID_PCM_ALAW, CODEC_ID_PCM_MULAW,
};

use crate::io::decoder::Discovered;
use crate::io::error::{Result, damaged, unsupported};
use crate::io::metadata::{ByteOrder, Layout};
use crate::io::{AudioSpec, ReadWarning, SampleFormat};

const INTEGER: u16 = 1;
const MS_ADPCM: u16 = 2;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const IMA_ADPCM: u16 = 0x11;
const MP2: u16 = 0x50;
const MP3: u16 = 0x55;
const EXTENSIBLE: u16 = 0xfffe;

/// What follows the format tag in the subformat's GUID.
const STANDARD_GUID: [u8; 12] = *b"\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71";
const AMBISONIC_GUID: [u8; 12] = *b"\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\x00\x00\x00";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    /// Plain samples. `padded` ones are said to end in a byte of zeros.
    Linear { padded: bool },
    /// Integers of 5 to 8 bytes.
    Wide,
    /// Blocks for one of symphonia's decoders.
    Coded(AudioCodecId),
    /// An MP2 or MP3 file inside the data chunk.
    Mpeg,
    /// A format tag that only ffmpeg may know.
    Foreign(u16),
}

#[derive(Clone, Copy)]
pub struct Format {
    pub spec: AudioSpec,
    pub encoding: Encoding,
    pub block_bytes: usize,
    pub block_frames: usize,
}

impl Format {
    pub fn parse(chunk: &[u8], order: ByteOrder, discovered: &mut Discovered) -> Result<Self> {
        let too_short = || damaged("its fmt chunk is too short");
        let u16_at = |offset| order.u16_at(chunk, offset).ok_or_else(too_short);
        let u32_at = |offset| order.u32_at(chunk, offset).ok_or_else(too_short);
        let (mut tag, channels) = (u16_at(0)?, usize::from(u16_at(2)?));
        let (block_bytes, bits) = (usize::from(u16_at(12)?), u32::from(u16_at(14)?));
        let spec = AudioSpec::new(u32_at(4)?, channels, SampleFormat::S16);
        spec.check_limits()?;

        let mut valid_bits = bits;
        if tag == EXTENSIBLE {
            valid_bits = u32::from(u16_at(18)?);
            let guid_end = chunk.get(32..40).ok_or_else(too_short)?;
            discovered.metadata.layout = if guid_end == &STANDARD_GUID[4..] {
                Layout::Speakers(u32_at(20)?)
            } else if guid_end == &AMBISONIC_GUID[4..] {
                Layout::Ambisonic
            } else {
                return Err(unsupported("it is a WAV file with an unknown subformat"));
            };
            // Big-endian writers disagree on whether the tag is a 16 or a 32-bit number.
            tag = u16_at(24)? | u16_at(26)?;
        }

        let coded = |codec, block_bytes, block_frames| {
            Ok(Self { spec, encoding: Encoding::Coded(codec), block_bytes, block_frames })
        };
        let opaque = |encoding| Ok(Self { spec, encoding, block_bytes: 1, block_frames: 1 });
        match tag {
            INTEGER if (33..=64).contains(&bits) => {
                check_block_size(block_bytes, channels, bits, discovered)?;
                Ok(Self {
                    spec: AudioSpec { format: SampleFormat::F64, ..spec },
                    encoding: Encoding::Wide,
                    block_bytes: channels * bits.div_ceil(8) as usize,
                    block_frames: 1,
                })
            }
            INTEGER | FLOAT => {
                let format = linear_format(tag, bits)?;
                check_block_size(block_bytes, channels, bits, discovered)?;
                Ok(Self {
                    spec: AudioSpec { format, ..spec },
                    encoding: Encoding::Linear {
                        padded: format == SampleFormat::S32 && (1..=24).contains(&valid_bits),
                    },
                    block_bytes: channels * format.bytes(),
                    block_frames: 1,
                })
            }
            A_LAW => coded(CODEC_ID_PCM_ALAW, channels, 1),
            MU_LAW => coded(CODEC_ID_PCM_MULAW, channels, 1),
            MS_ADPCM | IMA_ADPCM if bits != 4 || channels > 2 => opaque(Encoding::Foreign(tag)),
            MS_ADPCM | IMA_ADPCM => {
                let codec =
                    if tag == MS_ADPCM { CODEC_ID_ADPCM_MS } else { CODEC_ID_ADPCM_IMA_WAV };
                match adpcm_frames(codec, block_bytes, channels) {
                    0 => Err(damaged("its ADPCM blocks are too small to hold a sample")),
                    block_frames => coded(codec, block_bytes, block_frames),
                }
            }
            MP2 | MP3 => opaque(Encoding::Mpeg),
            _ => opaque(Encoding::Foreign(tag)),
        }
    }

    /// The frames in `bytes` of data. The last block of ADPCM may be a short one.
    pub fn frames_in(&self, bytes: u64) -> u64 {
        let block_bytes = self.block_bytes as u64;
        let partial = match self.encoding {
            Encoding::Coded(codec) if self.block_frames > 1 => {
                adpcm_frames(codec, (bytes % block_bytes) as usize, self.spec.channels)
            }
            _ => 0,
        };
        (bytes / block_bytes)
            .saturating_mul(self.block_frames as u64)
            .saturating_add(partial as u64)
    }
}

fn linear_format(tag: u16, bits: u32) -> Result<SampleFormat> {
    match (tag, bits) {
        (FLOAT, 32) => Ok(SampleFormat::F32),
        (FLOAT, 64) => Ok(SampleFormat::F64),
        (FLOAT, _) => {
            Err(unsupported(format!("it holds {bits}-bit floats; 32 and 64 bits are supported")))
        }
        (_, 1..=32) => Ok(SampleFormat::holding_integers_of(bits)),
        _ => Err(unsupported(format!("it holds {bits}-bit integers; 1 to 64 bits are supported"))),
    }
}

fn check_block_size(
    block_bytes: usize,
    channels: usize,
    bits: u32,
    discovered: &mut Discovered,
) -> Result<()> {
    let needed_bytes = channels * bits.div_ceil(8) as usize;
    if block_bytes > needed_bytes && block_bytes.is_multiple_of(channels) {
        // Some programs put the sample at the top of the wider slot and some at the bottom.
        return Err(unsupported(format!(
            "its header is ambiguous: it puts {bits}-bit samples in {} bytes each, \
             and does not say which bytes",
            block_bytes / channels
        )));
    }
    if block_bytes != needed_bytes {
        discovered.warnings.add(ReadWarning::WrongBlockSize);
    }
    Ok(())
}

/// A block starts with whole samples, and goes on with two to a byte.
fn adpcm_frames(codec: AudioCodecId, block_bytes: usize, channels: usize) -> usize {
    if codec == CODEC_ID_ADPCM_MS {
        block_bytes.checked_sub(7 * channels).map_or(0, |bytes| 2 + bytes * 2 / channels)
    } else {
        // Channels take turns four bytes at a time.
        block_bytes.checked_sub(4 * channels).map_or(0, |bytes| 1 + bytes / (4 * channels) * 8)
    }
}

pub fn encoding_name(tag: u16) -> &'static str {
    match tag {
        MS_ADPCM | IMA_ADPCM => "ADPCM other than 4-bit mono or stereo",
        0x10 | 0x17 => "OKI ADPCM",
        0x20 => "Yamaha ADPCM",
        0x22 => "TrueSpeech",
        0x31 => "GSM 6.10",
        0x14 | 0x40 | 0x45 | 0x64 => "G.721 or G.726 ADPCM",
        0x65 | 0x28f => "G.722",
        0x92 | 0x2000 => "Dolby Digital (AC-3)",
        0xff | 0x1610 => "AAC",
        0x160..=0x163 => "Windows Media Audio",
        0x2001 => "DTS",
        0xf1ac => "FLAC",
        _ => "an unknown encoding",
    }
}

/// The body of the `fmt ` chunk for `spec`.
pub fn format_chunk(spec: &AudioSpec, layout: Layout) -> Vec<u8> {
    let tag = if spec.format.is_float() { FLOAT } else { INTEGER };
    let block_bytes = spec.channels * spec.format.bytes();
    let bits = (spec.format.bits() as u16).to_le_bytes();
    // More programs read the plain header, so it is used wherever it says enough.
    let extension = match layout {
        Layout::Speakers(mask) => Some((mask, STANDARD_GUID)),
        Layout::Ambisonic => Some((0, AMBISONIC_GUID)),
        Layout::Unstated => (spec.channels > 2).then_some((0, STANDARD_GUID)),
    };

    let mut bytes = Vec::new();
    bytes.extend(if extension.is_some() { EXTENSIBLE } else { tag }.to_le_bytes());
    bytes.extend((spec.channels as u16).to_le_bytes());
    bytes.extend(spec.sample_rate_hz.to_le_bytes());
    bytes.extend((spec.sample_rate_hz * block_bytes as u32).to_le_bytes());
    bytes.extend((block_bytes as u16).to_le_bytes());
    bytes.extend(bits);
    if let Some((mask, guid)) = extension {
        bytes.extend(22u16.to_le_bytes());
        bytes.extend(bits);
        bytes.extend(mask.to_le_bytes());
        bytes.extend(u32::from(tag).to_le_bytes());
        bytes.extend(guid);
    } else if tag == FLOAT {
        bytes.extend(0u16.to_le_bytes());
    }
    bytes
}
