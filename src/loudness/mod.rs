//! Loudness and true peak by ITU-R BS.1770 and EBU R 128, and the effects that control them.
//!
//! `weighting` cuts a sound into ticks of K-weighted power, which the [`LoudnessMeter`] gates. The leveller follows
//! the loudness of whoever speaks, and the limiter holds the true peaks below a ceiling.

mod floor;
mod leveller;
mod limiter;
mod matching;
mod meter;
mod speaker;
mod true_peak;
mod voice;
mod weighting;

pub(crate) use floor::FloorMeter;
pub(crate) use leveller::{CEILING_DB, LEVELLER, VOICED_OVER_LOUDNESS_DB};
pub(crate) use limiter::{RELEASE_S, StreamLimiter};
pub use matching::LoudnessMatch;
pub(crate) use meter::{Gate, lufs_of};
pub use meter::{Loudness, LoudnessMeter};
pub(crate) use speaker::FAR;
pub(crate) use voice::VoiceDetector;
pub(crate) use weighting::{TICK_S, Tick};
