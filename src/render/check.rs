//! Checks a file.

use std::num::NonZeroUsize;
use std::path::Path;

use super::error::RenderError;
use super::paths::is_pipe;
use super::warning::{Warning, WarningKind};
use crate::io::ReaderOptions;
use crate::recording::{Check, Diagnosis, Standard};

/// A size also counts tags and the encoder's added frames, so it is rounded down to one of these.
const MP3_KBPS: [f64; 14] =
    [32.0, 40.0, 48.0, 56.0, 64.0, 80.0, 96.0, 112.0, 128.0, 160.0, 192.0, 224.0, 256.0, 320.0];

/// Finds what is wrong with a file, as `fustft check` does.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct FileCheck {
    track: Option<NonZeroUsize>,
    standard: Option<Standard>,
}

impl FileCheck {
    /// For the track that a render would take, and by no standard.
    pub fn new() -> Self {
        Self::default()
    }

    /// The audio track, counted from 1.
    pub fn track(self, number: impl Into<Option<NonZeroUsize>>) -> Self {
        Self { track: number.into(), ..self }
    }

    /// Also judges the file by each rule of this standard.
    pub fn standard(self, standard: impl Into<Option<Standard>>) -> Self {
        Self { standard: standard.into(), ..self }
    }

    /// `-` is standard input.
    pub fn run(&self, input: impl AsRef<Path>) -> Result<(Diagnosis, Vec<Warning>), RenderError> {
        let (path, options) = (input.as_ref(), ReaderOptions::new().track(self.track));
        let mut reader = if is_pipe(path) { options.stdin_near(None) } else { options.open(path) }?;
        let spec = reader.spec();
        let check = Check::new(spec.sample_rate_hz, spec.channels);
        let mut check =
            check.map_err(|cause| RenderError::configuring(path, cause))?.standard(self.standard);
        check.loudness = check.loudness.speakers(reader.speakers());
        reader.for_each_block(|block| {
            check.push(block);
            Ok::<_, RenderError>(())
        })?;
        if let (Ok(file), true) =
            (path.metadata(), path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mp3")))
        {
            let kbps =
                file.len() as f64 * 0.008 * f64::from(spec.sample_rate_hz) / check.frames as f64;
            check.bitrate_kbps =
                Some(MP3_KBPS.into_iter().rfind(|&it| it <= 1.005 * kbps).unwrap_or(kbps));
        }
        let warnings =
            WarningKind::of_reader(&reader).map(|kind| Warning { path: path.to_owned(), kind });
        Ok((check.finish(), warnings.collect()))
    }
}
