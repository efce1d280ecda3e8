//! Which codec an output gets, and how it is set.

use std::ops::RangeInclusive;

use crate::io::error::{Result, unsupported};
use crate::io::file_type::FileType;
use crate::io::metadata::Layout;
use crate::io::spec::{AudioSpec, DEFAULT_MASKS, SampleFormat};

const SIDE_SPEAKERS: u32 = 0x600;
const BACK_SPEAKERS: u32 = 0x30;
/// For 3 to 8 channels, layouts that keep their order and have no subwoofer, whose channel would keep only its bass.
const FULL_RANGE_MASKS: [u32; 6] = [0x7, 0x107, 0x37, 0x137, 0x637, 0x737];
const SURROUND_5_1: u32 = 0x3f;
const MPEG_RATES_HZ: [u32; 9] =
    [8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Codec {
    Mp3,
    Aac,
    Opus,
    Vorbis,
    Flac,
    Alac,
    Pcm,
}

impl Codec {
    /// `replaced` is ffmpeg's name for the codec of a video's old sound, which is kept where it fits.
    pub fn choose(file_type: FileType, replaced: Option<&str>, has_bitrate: bool) -> Self {
        use FileType::{Matroska, Mov, Mp4, WebM};
        let lossless = replaced.filter(|_| !has_bitrate).and_then(|name| match name {
            "flac" | "truehd" | "wavpack" => Some(Self::Flac),
            "alac" => Some(Self::Alac),
            _ => name.starts_with("pcm_").then_some(Self::Pcm),
        });
        match (file_type, lossless, replaced) {
            (FileType::Mp3, ..) => Self::Mp3,
            (FileType::Vorbis, ..) | (Matroska | WebM, _, Some("vorbis")) => Self::Vorbis,
            (FileType::Opus | WebM, ..) | (Matroska, _, Some("opus")) => Self::Opus,
            (Mov, Some(Self::Flac), _) => Self::Pcm,
            (Matroska | Mov, Some(codec), _) | (Mp4, Some(codec @ Self::Alac), _) => codec,
            _ => Self::Aac,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Mp3 => "MP3",
            Self::Aac => "AAC",
            Self::Opus => "Opus",
            Self::Vorbis => "Vorbis",
            Self::Flac => "FLAC",
            Self::Alac => "ALAC",
            Self::Pcm => "PCM",
        }
    }

    /// The samples that ffmpeg is given, so that rounding and dither stay ours.
    pub fn format(self, wanted: SampleFormat) -> SampleFormat {
        match self {
            Self::Pcm => wanted,
            Self::Flac | Self::Alac if wanted.bits() <= 16 => SampleFormat::S16,
            Self::Flac | Self::Alac => SampleFormat::S24,
            _ => SampleFormat::F32,
        }
    }

    /// The lossy codecs know one pair of surround speakers, which they call the back.
    pub fn layout(self, stated: Layout, channels: usize) -> Layout {
        match stated {
            _ if channels <= 2 => Layout::Unstated,
            Layout::Unstated | Layout::Speakers(0) | Layout::Ambisonic
                if matches!(self, Self::Aac | Self::Vorbis) =>
            {
                FULL_RANGE_MASKS
                    .get(channels - 3)
                    .map_or(Layout::Unstated, |it| Layout::Speakers(*it))
            }
            Layout::Speakers(mask) if self != Self::Pcm && channels <= 6 => {
                let has_sides_alone = mask & (SIDE_SPEAKERS | BACK_SPEAKERS) == SIDE_SPEAKERS;
                let swap = if has_sides_alone { SIDE_SPEAKERS | BACK_SPEAKERS } else { 0 };
                Layout::Speakers(mask ^ swap)
            }
            Layout::Ambisonic => Layout::Unstated,
            layout => layout,
        }
    }

    /// Fails if ffmpeg would change the rate.
    pub fn check_rate(self, rate_hz: u32) -> Result<()> {
        let rates_hz = match self {
            Self::Mp3 => MPEG_RATES_HZ.to_vec(),
            Self::Aac => [&MPEG_RATES_HZ[..], &[64_000, 88_200, 96_000]].concat(),
            Self::Opus => vec![8000, 12_000, 16_000, 24_000, 48_000],
            _ => return Ok(()),
        };
        if rates_hz.contains(&rate_hz) {
            return Ok(());
        }
        let rates: Vec<_> = rates_hz.iter().map(u32::to_string).collect();
        let (name, rates) = (self.name(), rates.join(", "));
        Err(unsupported(format!("{name} has no sample rate of {rate_hz} Hz: use one of {rates}")))
    }

    /// The options for output stream `at`. Fails where ffmpeg would silently mix down or lower the rate.
    pub fn options(
        self,
        at: usize,
        spec: &AudioSpec,
        layout: Layout,
        bitrate_kbps: Option<u32>,
    ) -> Result<String> {
        let (name, channels) = (self.name(), spec.channels as u32);
        let max_channels = match self {
            Self::Mp3 => 2,
            Self::Aac | Self::Flac | Self::Alac => 8,
            _ => u32::MAX,
        };
        if channels > max_channels {
            return Err(unsupported(format!(
                "{name} holds up to {max_channels} channels, not {channels}; use .opus or .wav"
            )));
        }
        if self == Self::Vorbis && channels == 6 && layout != Layout::Speakers(SURROUND_5_1) {
            return Err(unsupported(
                "Vorbis takes any six channels for 5.1, and would keep only the bass of the fourth; \
                 use .opus, .m4a or .flac",
            ));
        }
        let rate_hz = spec.sample_rate_hz;
        let bitrate = |usual_kbps: u32, range: RangeInclusive<u32>| match bitrate_kbps {
            Some(kbps) if !range.contains(&kbps) => Err(unsupported(format!(
                "a bit rate of {kbps} kbit/s is not valid for {name} with {channels} channel(s) at {rate_hz} Hz: use {} to {}",
                range.start(),
                range.end()
            ))),
            kbps => Ok(format!("-b:{at} {}k", kbps.unwrap_or(usual_kbps.min(*range.end())))),
        };
        let encoder = match self {
            // Above these limits, the encoders lower the bit rate without a word.
            Self::Mp3 => {
                let most = match rate_hz {
                    ..14_000 => 64,
                    14_000..28_000 => 160,
                    _ => 320,
                };
                format!("libmp3lame {}", bitrate(64 + 64 * channels, 8..=most)?)
            }
            Self::Aac => {
                let most = (6 * rate_hz / 1000).clamp(48, 320) * channels;
                format!("aac {}", bitrate(64 + 64 * channels, 8..=most)?)
            }
            Self::Opus => {
                let usual = DEFAULT_MASKS.get(spec.channels - 1).copied().map(Layout::Speakers);
                let has_speakers = channels <= 2 || Some(layout) == usual;
                let family = if has_speakers { -1 } else { 255 };
                let bitrate = bitrate(64 * channels, 6..=256 * channels)?;
                format!("libopus {bitrate} -mapping_family:{at} {family}")
            }
            Self::Vorbis if bitrate_kbps.is_none() => format!("libvorbis -q:{at} 6"),
            Self::Vorbis => format!("libvorbis {}", bitrate(0, 8..=250 * channels)?),
            Self::Flac => "flac".to_owned(),
            Self::Alac => "alac".to_owned(),
            Self::Pcm if spec.format == SampleFormat::U8 => "pcm_u8".to_owned(),
            Self::Pcm => format!("pcm_{}le", spec.format),
        };
        Ok(format!("-c:{at} {encoder}"))
    }
}
