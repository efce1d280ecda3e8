//! One contender's turn.

use std::time::Instant;

const CALLS_PER_ROUND: usize = 3;

/// Makes a closure that takes a turn, and gives the nanoseconds of one call.
pub fn timed(mut call: impl FnMut()) -> impl FnMut() -> f64 {
    move || {
        // The first call only refills the caches.
        call();
        let start = Instant::now();
        (0..CALLS_PER_ROUND).for_each(|_| call());
        start.elapsed().as_nanos() as f64 / CALLS_PER_ROUND as f64
    }
}
