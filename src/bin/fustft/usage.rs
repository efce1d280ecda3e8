//! Wrong usage that clap cannot see by itself.

use std::path::Path;

use fustft::{ConfigError, Quantity};

/// An error in what was asked for, rather than in doing it. The program exits with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct UsageError(String);

/// Marks `cause` as wrong usage.
pub fn usage_error(cause: impl std::fmt::Display) -> anyhow::Error {
    UsageError(cause.to_string()).into()
}

/// A rate or a channel count comes from the file; every other setting from the command line.
pub fn config_error(input: &Path, cause: ConfigError) -> anyhow::Error {
    match cause {
        ConfigError::SampleRate(_) | ConfigError::Channels(_) => {
            anyhow::Error::new(cause).context(format!("cannot process {}", input.display()))
        }
        cause => usage_error(cause),
    }
}

/// A time in a file.
pub fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = Quantity::Seconds.parse(text).filter(|seconds| *seconds >= 0.0);
    seconds.ok_or("expected a number of seconds, 0 or more, or a time such as 1:30 or 250ms")
}
