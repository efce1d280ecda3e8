//! The kinds of file that can be written.

use std::path::Path;

use super::error::{FileError, unsupported};
use super::spec::SampleFormat;

/// A kind of file that can be written. All but WAV and FLAC need ffmpeg.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileType {
    /// WAV, which becomes RF64 past 4 GiB.
    Wav,
    /// FLAC, with up to 8 channels of up to 24 bits.
    Flac,
    /// MP3, with up to 2 channels.
    Mp3,
    /// AAC in an MP4 file without a picture.
    M4a,
    /// Opus in Ogg.
    Opus,
    /// Vorbis in Ogg.
    Vorbis,
    /// MP4 video.
    Mp4,
    /// QuickTime video.
    Mov,
    /// Matroska video.
    Matroska,
    /// WebM video.
    WebM,
}

impl FileType {
    /// The built-in type, WAV or FLAC, that an output's extension asks for. No extension means WAV.
    pub fn for_path(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        Self::for_path_with_ffmpeg(path).ok().filter(|found| !found.needs_ffmpeg()).ok_or_else(
            || {
                let extension = path.extension().unwrap_or_default().display();
                let reason =
                    format!(".{extension} is not an output format here; use .wav or .flac");
                FileError::writing(Some(path), unsupported(reason))
            },
        )
    }

    /// As [`for_path`](Self::for_path), among all the types.
    pub fn for_path_with_ffmpeg(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Ok(match extension.as_str() {
            "" | "wav" | "wave" | "bwf" | "rf64" | "amb" => Self::Wav,
            "flac" => Self::Flac,
            "mp3" => Self::Mp3,
            "m4a" | "m4b" => Self::M4a,
            "opus" => Self::Opus,
            "ogg" | "oga" => Self::Vorbis,
            "mp4" | "m4v" => Self::Mp4,
            "mov" => Self::Mov,
            "mkv" | "mka" => Self::Matroska,
            "webm" => Self::WebM,
            other => {
                let reason = format!(
                    ".{other} is not an output format; use .wav or .flac, or with ffmpeg \
                     .mp3, .m4a, .opus, .ogg, .mp4, .mov, .mkv or .webm"
                );
                return Err(FileError::writing(Some(path), unsupported(reason)));
            }
        })
    }

    /// Whether it is written by ffmpeg.
    pub fn needs_ffmpeg(self) -> bool {
        !matches!(self, Self::Wav | Self::Flac)
    }

    /// Whether it can hold a picture, subtitles and several audio tracks.
    pub fn holds_video(self) -> bool {
        matches!(self, Self::Mp4 | Self::Mov | Self::Matroska | Self::WebM)
    }

    /// The format nearest to `wanted` that this type holds.
    pub fn nearest_format(self, wanted: SampleFormat) -> SampleFormat {
        match self {
            Self::Flac if wanted.bits() > 24 => SampleFormat::S24,
            Self::Mp3 | Self::M4a | Self::Opus | Self::Vorbis | Self::WebM => SampleFormat::F32,
            _ => wanted,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Wav => "WAV",
            Self::Flac => "FLAC",
            Self::Mp3 => "MP3",
            Self::M4a => "M4A",
            Self::Opus => "Opus",
            Self::Vorbis => "Ogg Vorbis",
            Self::Mp4 => "MP4",
            Self::Mov => "MOV",
            Self::Matroska => "Matroska",
            Self::WebM => "WebM",
        }
    }
}
