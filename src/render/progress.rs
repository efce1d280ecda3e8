//! Tells the caller how far a render has come, and lets the caller stop it.

use std::fmt;

use super::error::{RenderError, Result};

/// A pass over the sound. All but the first serve a target for the level, and may come more than once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Reading the input and running the effects, which is most of the work.
    Processing,
    /// Trying a gain.
    FindingGain,
    /// Writing the result.
    Writing,
    /// Measuring what a lossy file decodes to.
    Checking,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Processing => "processing",
            Self::FindingGain => "finding the gain",
            Self::Writing => "writing",
            Self::Checking => "checking",
        })
    }
}

/// How far a pass has come. Each pass starts with a `done_s` of 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Which pass it is.
    pub stage: Stage,
    /// Seconds of sound.
    pub done_s: f64,
    /// `None` for a stream that does not state its length.
    pub total_s: Option<f64>,
}

impl Progress {
    /// From 0 to 1, if the length is known.
    pub fn fraction(&self) -> Option<f64> {
        self.total_s.map(|total_s| if total_s > self.done_s { self.done_s / total_s } else { 1.0 })
    }
}

pub(super) struct Watch<'a> {
    pub on_progress: Box<dyn FnMut(Progress) + Send + 'a>,
    pub is_cancelled: Box<dyn FnMut() -> bool + Send + 'a>,
}

impl Watch<'_> {
    pub fn check(&mut self) -> Result<()> {
        if (self.is_cancelled)() { Err(RenderError::Cancelled) } else { Ok(()) }
    }

    /// Starts a pass. The result is to be called with the length of each block.
    pub fn begin(
        &mut self,
        stage: Stage,
        frames: Option<u64>,
        rate_hz: u32,
    ) -> impl FnMut(usize) -> Result<()> + Send {
        let seconds = move |frames: u64| frames as f64 / f64::from(rate_hz);
        let (total_s, mut done) = (frames.map(seconds), 0);
        (self.on_progress)(Progress { stage, done_s: 0.0, total_s });
        move |frames| {
            if frames > 0 {
                done += frames as u64;
                (self.on_progress)(Progress { stage, done_s: seconds(done), total_s });
            }
            self.check()
        }
    }
}
