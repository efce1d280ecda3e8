//! What was found in a recording on its way.

use crate::effects::Readings;

/// What a [`Recording`](super::Recording) has found, and done.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Observations {
    /// The repairs' totals and the leveller's range. The hum is the last that was removed.
    pub readings: Readings,
    /// The start and the end of each stretch of music that was kept.
    pub kept_music_s: Vec<[f64; 2]>,
    /// What the user should be warned of.
    pub losses: Vec<Loss>,
}

/// Something that was removed as noise, and may have been wanted.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum Loss {
    #[error("{duration_s:.0} s of music were removed as noise")]
    #[non_exhaustive]
    Music { duration_s: f64 },
    #[error("{duration_s:.0} s of music under a voice were removed as noise")]
    #[non_exhaustive]
    MusicUnderVoice { duration_s: f64 },
    #[error("a steady beat, which may be music, was removed as noise")]
    Beat,
    #[error(
        "{duration_s:.0} s of loud sound with no voice, first at {from_s:.0} s, were removed as noise"
    )]
    #[non_exhaustive]
    LoudSound { from_s: f64, duration_s: f64 },
}
