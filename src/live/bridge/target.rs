//! Decides how much sound should wait in the ring.

use super::cadence::Cadence;
use super::fade::FADE_SECONDS;

const SMALLEST_MARGIN_SECONDS: f64 = 0.0015;
/// Input that is late by less than this is jitter, which a larger margin would have covered.
const JITTER_SECONDS: f64 = 0.03;
/// One underrun is an accident. Another from jitter within this time asks for a larger margin.
const REPEAT_SECONDS: f64 = 60.0;
/// Longer pauses do so only if they follow one another at once, as very large blocks do.
const STALL_REPEAT_SECONDS: f64 = 0.5;
const LARGEST_EXTRA_SECONDS: f64 = 0.2;
/// The ring is watched for this long before any extra is given back.
const REVIEW_SECONDS: f64 = 60.0;
/// Extra is given back at this rate, which raises the pitch by less than one cent.
const RELEASE_PER_SECOND: f64 = 0.0005;

/// One input block, a fade and a margin for jitter, plus an extra that lasts only for as long as
/// the devices keep needing it.
pub struct Target {
    base_seconds: f64,
    margin_seconds: f64,
    blocks_seconds: f64,
    extra_seconds: f64,
    needed_extra_seconds: f64,
    last_underrun_at: f64,
    reviewed_seconds: f64,
    least_spare_seconds: f64,
}

impl Target {
    pub fn new(input: Cadence, output: Cadence) -> Self {
        let margin_seconds = SMALLEST_MARGIN_SECONDS.max(input.block_seconds() / 2.0);
        Self {
            base_seconds: input.block_seconds() + FADE_SECONDS + margin_seconds,
            margin_seconds,
            blocks_seconds: input.block_seconds() + output.block_seconds(),
            extra_seconds: 0.0,
            needed_extra_seconds: 0.0,
            last_underrun_at: f64::NEG_INFINITY,
            reviewed_seconds: 0.0,
            least_spare_seconds: f64::INFINITY,
        }
    }

    /// The age that the next frame to be played should have when an output callback ends.
    pub fn seconds(&self) -> f64 {
        self.base_seconds + self.extra_seconds
    }

    /// What may be spent on a late input block before the reserve for a fade is touched.
    pub fn margin_seconds(&self) -> f64 {
        self.margin_seconds + self.extra_seconds
    }

    /// An excess that lateness alone cannot explain, and that would take too long to steer away.
    pub fn overrun_seconds(&self) -> f64 {
        self.blocks_seconds + self.margin_seconds() + FADE_SECONDS
    }

    /// Takes in that the ring ran dry at `began`, and was full enough again at `ended`.
    pub fn note_underrun(&mut self, began: f64, ended: f64) {
        let is_jitter = ended - began < self.seconds() + self.blocks_seconds + JITTER_SECONDS;
        let repeat_seconds = if is_jitter { REPEAT_SECONDS } else { STALL_REPEAT_SECONDS };
        if began - self.last_underrun_at < repeat_seconds {
            let growth = if is_jitter { 1.0 } else { 1.5 };
            self.extra_seconds =
                (growth * self.extra_seconds + self.margin_seconds).min(LARGEST_EXTRA_SECONDS);
        }
        self.needed_extra_seconds = self.extra_seconds;
        self.last_underrun_at = ended;
        self.start_review();
    }

    /// Takes in a callback that left `spare_seconds` in the ring beyond the fade's reserve.
    pub fn note_playing(&mut self, spare_seconds: f64, elapsed_seconds: f64) {
        self.least_spare_seconds = self.least_spare_seconds.min(spare_seconds);
        self.reviewed_seconds += elapsed_seconds;
        if self.reviewed_seconds >= REVIEW_SECONDS {
            let unused_seconds = (self.least_spare_seconds - self.margin_seconds / 2.0).max(0.0);
            self.needed_extra_seconds = (self.extra_seconds - unused_seconds).max(0.0);
            self.start_review();
        }
        self.extra_seconds = (self.extra_seconds - RELEASE_PER_SECOND * elapsed_seconds)
            .max(self.needed_extra_seconds);
    }

    /// The speed-up that makes the fill follow the target as it falls.
    pub fn release_speed(&self) -> f64 {
        if self.extra_seconds > self.needed_extra_seconds { RELEASE_PER_SECOND } else { 0.0 }
    }

    fn start_review(&mut self) {
        self.reviewed_seconds = 0.0;
        self.least_spare_seconds = f64::INFINITY;
    }
}
