//! What presets and profiles have in common as files: size limits, text encodings and versions.

use std::io::Read;
use std::path::Path;

use super::SettingError;

/// Why a preset or noise profile could not be loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The file could not be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),

    /// The file is larger than any preset or profile.
    #[error("it is larger than the limit of {} MiB for a preset or profile", MAX_BYTES >> 20)]
    TooLarge,

    /// The file is not text in an encoding that can be recognised.
    #[error("line {0} is not UTF-8 or UTF-16 text: save the file as UTF-8")]
    Encoding(usize),

    /// The text is not what the format requires. The message names the place.
    #[error("{0}")]
    Malformed(String),

    /// The file was written by a later release.
    #[error("it has format version {0}, which needs a newer release of fustft")]
    NewerVersion(u64),

    /// A setting is unknown or out of range.
    #[error(transparent)]
    Setting(#[from] SettingError),
}

impl LoadError {
    pub(super) fn malformed(cause: impl ToString) -> Self {
        Self::Malformed(cause.to_string().trim_end().to_owned())
    }
}

/// Enough for a profile of 64 channels learned with the longest window.
const MAX_BYTES: usize = 64 << 20;

pub(super) fn read_limited(path: &Path) -> Result<Vec<u8>, LoadError> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Decodes UTF-8 or marked UTF-16, and makes all line ends `\n`.
pub fn decode_text(bytes: &[u8]) -> Result<String, LoadError> {
    if bytes.len() > MAX_BYTES {
        return Err(LoadError::TooLarge);
    }
    let line_at = |offset: usize| 1 + bytes[..offset].iter().filter(|&&byte| byte == b'\n').count();
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(u16::from_be_bytes),
        _ => str::from_utf8(bytes)
            .map_err(|error| LoadError::Encoding(line_at(error.valid_up_to())))?
            .to_owned(),
    };
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

pub(super) fn check_version(found: u64, current: u64) -> Result<(), LoadError> {
    match found {
        0 => Err(LoadError::malformed("format_version must be 1 or more")),
        _ if found > current => Err(LoadError::NewerVersion(found)),
        _ => Ok(()),
    }
}
