//! Checks a file.

use std::num::NonZeroUsize;
use std::path::Path;

use super::error::RenderError;
use super::paths::is_pipe;
use super::warning::{Warning, WarningKind};
use crate::io::ReaderOptions;
use crate::recording::{Check, Diagnosis, Standard};

const BLOCK_FRAMES: usize = 8192;
/// A size also counts tags and the encoder's added frames, so it is rounded down to one of these.
const MP3_KBPS: [f64; 14] =
    [32.0, 40.0, 48.0, 56.0, 64.0, 80.0, 96.0, 112.0, 128.0, 160.0, 192.0, 224.0, 256.0, 320.0];

/// Finds what is wrong with a file, as `fustft check` does. `-` is standard input, and `track` is counted from 1.
pub fn check(
    input: impl AsRef<Path>,
    track: Option<NonZeroUsize>,
    standard: Option<Standard>,
) -> Result<(Diagnosis, Vec<Warning>), RenderError> {
    let (path, options) = (input.as_ref(), ReaderOptions::new().track(track));
    let mut reader = if is_pipe(path) { options.stdin_near(None) } else { options.open(path) }?;
    let spec = reader.spec();
    let check = Check::new(spec.sample_rate_hz, spec.channels);
    let mut check =
        check.map_err(|cause| RenderError::configuring(path, cause))?.standard(standard);
    check.loudness = check.loudness.speakers(reader.speakers());
    let mut block = vec![vec![0.0_f32; BLOCK_FRAMES]; spec.channels];
    while let read @ 1.. = reader.read(&mut block)? {
        block.iter_mut().for_each(|channel| channel.truncate(read));
        check.push(&block);
    }
    if let (Ok(file), true) =
        (path.metadata(), path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mp3")))
    {
        let kbps = file.len() as f64 * 0.008 * f64::from(spec.sample_rate_hz) / check.frames as f64;
        check.bitrate_kbps =
            Some(MP3_KBPS.into_iter().rfind(|&it| it <= 1.005 * kbps).unwrap_or(kbps));
    }
    let warnings =
        WarningKind::of_reader(&reader).map(|kind| Warning { path: path.to_owned(), kind });
    Ok((check.finish(), warnings.collect()))
}
