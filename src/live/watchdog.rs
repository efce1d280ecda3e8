//! Judges a stream by the frames that it moves.

/// A stream counts as working once it has moved this much sound, and taken about as long over it.
const STEADY_SECONDS: f64 = 0.5;
/// An idle PulseAudio device can take two seconds to notice a new stream.
const START_PATIENCE_SECONDS: f64 = 3.0;
const PATIENCE_SECONDS: f64 = 1.0;
/// A stream that reports errors without pause takes a whole core, so it gets less time.
const ERROR_PATIENCE_SECONDS: f64 = 0.3;
/// A longer pause between checks means that the whole program was held up, not the stream.
const LONGEST_STEP_SECONDS: f64 = 0.2;

/// More dropouts than this, beyond one a second, make a stream unfit to listen to.
const MOST_RECENT_DROPOUTS: f64 = 15.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Starting,
    Steady,
    Stalled,
    /// It runs far faster than its rate.
    Racing,
}

#[derive(Default)]
pub struct Watchdog {
    moved_seconds: f64,
    open_seconds: f64,
    idle_seconds: f64,
    recent_dropouts: f64,
}

impl Watchdog {
    /// Takes in the dropouts since the last check, and says whether they have become too many.
    pub fn is_struggling(&mut self, dropouts: u64, step_seconds: f64) -> bool {
        self.recent_dropouts = (self.recent_dropouts - step_seconds).max(0.0) + dropouts as f64;
        self.recent_dropouts > MOST_RECENT_DROPOUTS
    }

    /// Whether the stream has been quiet for too long to be getting over an error.
    pub fn is_idle(&self) -> bool {
        self.idle_seconds > ERROR_PATIENCE_SECONDS
    }

    /// `moved_seconds` is all the sound so far, and `step_seconds` the time since the last check.
    pub fn check(&mut self, moved_seconds: f64, block_seconds: f64, step_seconds: f64) -> Verdict {
        self.open_seconds += step_seconds;
        self.idle_seconds += step_seconds.min(LONGEST_STEP_SECONDS);
        if moved_seconds > self.moved_seconds {
            self.moved_seconds = moved_seconds;
            self.idle_seconds = 0.0;
        }
        let steady = moved_seconds.min(self.open_seconds) >= STEADY_SECONDS;
        let patience_seconds = if steady { PATIENCE_SECONDS } else { START_PATIENCE_SECONDS };
        if self.idle_seconds > patience_seconds + 2.0 * block_seconds {
            Verdict::Stalled
        } else if moved_seconds > 2.0 * self.open_seconds + 10.0 {
            Verdict::Racing
        } else if steady {
            Verdict::Steady
        } else {
            Verdict::Starting
        }
    }
}
