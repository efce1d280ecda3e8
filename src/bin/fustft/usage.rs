//! Wrong usage that clap cannot see by itself.

use std::path::Path;

use fustft::render::RenderError;
use fustft::workload::check_stream;
use fustft::{ConfigError, Quantity, StreamConfig};

/// An error in what was asked for, rather than in doing it. The program exits with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct UsageError(String);

/// Marks `cause` as wrong usage.
pub fn usage_error(cause: impl std::fmt::Display) -> anyhow::Error {
    UsageError(cause.to_string()).into()
}

/// Refuses a stream that `render` would refuse for a long file.
pub fn check_workload(config: &StreamConfig) -> anyhow::Result<()> {
    check_stream::<f32>(config, None).map_err(|cause| render_error(cause.into()))
}

pub fn render_error(error: RenderError) -> anyhow::Error {
    if error.is_in_settings() { usage_error(error) } else { error.into() }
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
