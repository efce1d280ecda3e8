//! Times several contenders in turns.

const ROUNDS: usize = 1000;

pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

/// Each contender's median over the rounds.
pub fn medians<const COUNT: usize>(
    mut contenders: [&mut dyn FnMut() -> f64; COUNT],
) -> [f64; COUNT] {
    let mut times_ns = [(); COUNT].map(|()| Vec::with_capacity(ROUNDS));
    for _ in 0..ROUNDS {
        contenders
            .iter_mut()
            .zip(&mut times_ns)
            .for_each(|(round, times_ns)| times_ns.push(round()));
    }
    times_ns.map(|mut times_ns| quantile(&mut times_ns, 0.5))
}
