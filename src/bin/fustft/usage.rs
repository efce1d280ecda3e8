//! Wrong usage that only shows after parsing.

/// An error in what was asked for, rather than in doing it. The program exits with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct UsageError(String);

/// Marks `cause` as wrong usage.
pub fn usage_error(cause: impl std::fmt::Display) -> anyhow::Error {
    UsageError(cause.to_string()).into()
}
