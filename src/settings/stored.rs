//! What presets and profiles have in common as files: size limits, text encodings and versions.

use std::borrow::Cow;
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
    #[error(
        "it is larger than the limit for settings: {} MiB, or {} MiB with a noise profile of at most \
         {MAX_VALUES} values",
        MAX_OTHER_BYTES >> 20,
        MAX_BYTES >> 20
    )]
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
/// That profile has 64 × 32,769 values, and the longest FFT as many frequencies.
const MAX_VALUES: usize = 2_200_000;
/// For all but the long arrays. A parser needs many times the size of its text.
pub(super) const MAX_OTHER_BYTES: usize = 1 << 20;
/// The ends of the keys that have long arrays: a profile's, and a spectrogram's settings'.
const LONG_ARRAYS: [&str; 2] = ["density_db", "frequencies_hz"];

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
        let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        Cow::from(String::from_utf16_lossy(&units))
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(u16::from_be_bytes),
        _ => str::from_utf8(bytes)
            .map_err(|error| LoadError::Encoding(line_at(error.valid_up_to())))?
            .into(),
    };
    let text = text.trim_start_matches('\u{feff}');
    check_size(text)?;
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into()
    })
}

/// Refuses, before any parser sees it, a text with more in it than a release can have written.
fn check_size(text: &str) -> Result<(), LoadError> {
    let is_numeric = |byte: &u8| b"0123456789.,+-eE[] \t\r\n=:\"".contains(byte);
    let (mut long_bytes, mut values, mut marks) = (0, 0, 0);
    for (start, key) in LONG_ARRAYS.iter().flat_map(|key| text.match_indices(key)) {
        for byte in text.as_bytes()[start + key.len()..].iter().take_while(|byte| is_numeric(byte))
        {
            long_bytes += 1;
            match byte {
                b',' | b'[' => values += 1,
                b'.' | b'\n' | b']' | b'=' | b':' | b'"' => marks += 1,
                _ => {}
            }
        }
    }
    // A value may have a decimal point, and a line to itself.
    let fits = values <= MAX_VALUES && marks <= 2 * MAX_VALUES;
    if fits && text.len() - long_bytes <= MAX_OTHER_BYTES {
        Ok(())
    } else {
        Err(LoadError::TooLarge)
    }
}

pub(super) fn check_version(found: u64, current: u64) -> Result<(), LoadError> {
    match found {
        0 => Err(LoadError::malformed("format_version must be 1 or more")),
        _ if found > current => Err(LoadError::NewerVersion(found)),
        _ => Ok(()),
    }
}
