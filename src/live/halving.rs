//! Decides when block sizes that were doubled under load may be halved again.

const LEAST_NEEDED_SECONDS: f64 = 15.0;
const MOST_NEEDED_SECONDS: f64 = 960.0;
/// One accident does not start the whole wait over.
const DROPOUT_COST_SECONDS: f64 = 5.0;
/// Halving leaves a gap, so a pause in the sound is waited for, but no longer than this.
const PAUSE_PATIENCE_SECONDS: f64 = 10.0;
/// Doubling within this time shows that the halving came too soon.
const RELAPSE_SECONDS: f64 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halving {
    NotYet,
    InAPause,
    Overdue,
}

/// How long the sound has run without trouble.
pub struct HalvingTimer {
    calm_seconds: f64,
    needed_seconds: f64,
    seconds_since_halving: Option<f64>,
}

impl Default for HalvingTimer {
    fn default() -> Self {
        Self {
            calm_seconds: 0.0,
            needed_seconds: LEAST_NEEDED_SECONDS,
            seconds_since_halving: None,
        }
    }
}

impl HalvingTimer {
    /// Takes in a stretch of steady sound.
    pub fn pass(&mut self, seconds: f64, dropouts: u64) -> Halving {
        self.seconds_since_halving.iter_mut().for_each(|since| *since += seconds);
        let most_seconds = self.needed_seconds + PAUSE_PATIENCE_SECONDS;
        let gained_seconds = seconds - DROPOUT_COST_SECONDS * dropouts as f64;
        self.calm_seconds = (self.calm_seconds + gained_seconds).clamp(0.0, most_seconds);
        match self.calm_seconds {
            calm if calm >= most_seconds => Halving::Overdue,
            calm if calm >= self.needed_seconds => Halving::InAPause,
            _ => Halving::NotYet,
        }
    }

    pub fn note_halving(&mut self) {
        (self.calm_seconds, self.seconds_since_halving) = (0.0, Some(0.0));
    }

    pub fn note_doubling(&mut self) {
        self.calm_seconds = 0.0;
        self.needed_seconds = match self.seconds_since_halving.take() {
            Some(..RELAPSE_SECONDS) => (4.0 * self.needed_seconds).min(MOST_NEEDED_SECONDS),
            Some(_) => LEAST_NEEDED_SECONDS,
            None => self.needed_seconds,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With a dropout at every multiple of `period_seconds`.
    fn seconds_until(
        timer: &mut HalvingTimer,
        wanted: Halving,
        period_seconds: u32,
    ) -> Option<u32> {
        (1..5000).find(|second| timer.pass(1.0, (second % period_seconds == 0).into()) == wanted)
    }

    #[test]
    fn rare_dropouts_put_the_halving_off_and_frequent_ones_prevent_it() {
        let wait = |wanted, period| seconds_until(&mut HalvingTimer::default(), wanted, period);
        assert_eq!(wait(Halving::InAPause, u32::MAX), Some(15));
        assert_eq!(wait(Halving::Overdue, u32::MAX), Some(25));
        assert_eq!(wait(Halving::InAPause, 12), Some(20));
        assert_eq!(wait(Halving::InAPause, 4), None);
    }

    #[test]
    fn a_size_that_keeps_failing_is_tried_ever_more_seldom() {
        let mut timer = HalvingTimer::default();
        let waits = [5.0, 5.0, 5.0, 5.0, 600.0, 5.0].map(|held_seconds| {
            timer.note_doubling();
            let wait = seconds_until(&mut timer, Halving::InAPause, u32::MAX).unwrap();
            timer.note_halving();
            timer.pass(held_seconds, 0);
            wait
        });
        assert_eq!(waits, [15, 60, 240, 960, 960, 15]);
    }
}
