//! Times several contenders in turns.

use std::time::Instant;

const ROUNDS: usize = 3000;
const CALLS_PER_ROUND: usize = 3;

pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

/// Each contender's median over the rounds.
pub fn nanoseconds_per_call<const COUNT: usize>(
    mut contenders: [&mut dyn FnMut(); COUNT],
) -> [f64; COUNT] {
    let mut times_ns = [(); COUNT].map(|()| Vec::with_capacity(ROUNDS));
    for _ in 0..ROUNDS {
        for (call, times_ns) in contenders.iter_mut().zip(&mut times_ns) {
            // The first call only refills the caches.
            call();
            let start = Instant::now();
            (0..CALLS_PER_ROUND).for_each(|_| call());
            times_ns.push(start.elapsed().as_nanos() as f64 / CALLS_PER_ROUND as f64);
        }
    }
    times_ns.map(|mut times_ns| quantile(&mut times_ns, 0.5))
}
