//! Signals and measures.

use std::path::PathBuf;

use fustft::offline::Plan;
use fustft::{Complex, Transform, TransformType, Window};
use proptest::test_runner::{Config, RngSeed};

pub type C = Complex<f64>;

pub const FUSTFT_TYPES: [TransformType; 3] =
    [TransformType::I, TransformType::II, TransformType::III];

pub fn shared(path: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../shared", path].iter().collect()
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2010), failure_persistence: None, ..Config::default() }
}

pub fn plan(transform_type: TransformType, window: Window, length: usize, hop: usize) -> Plan {
    Plan::new(Transform::new(transform_type, window, length, hop).unwrap())
}

pub fn noise(len: usize, seed: u64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| 2.0 * random.f64() - 1.0).collect()
}

pub fn complex_noise(len: usize, seed: u64) -> Vec<C> {
    noise(2 * len, seed).chunks(2).map(|pair| C::new(pair[0], pair[1])).collect()
}

/// The largest difference. NaN if there is one, so that no comparison passes.
pub fn max_error<A: Copy + Into<C>, B: Copy + Into<C>>(a: &[A], b: &[B]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter()
        .zip(b)
        .map(|(&a, &b)| (a.into() - b.into()).norm())
        .max_by(f64::total_cmp)
        .unwrap_or(0.0)
}

/// ‖actual − expected‖ / ‖expected‖.
pub fn relative_error<A: Copy + Into<C>>(actual: &[A], expected: &[A]) -> f64 {
    assert_eq!(actual.len(), expected.len());
    let error: f64 =
        actual.iter().zip(expected).map(|(&a, &b)| (a.into() - b.into()).norm_sqr()).sum();
    (error / expected.iter().map(|&value| value.into().norm_sqr()).sum::<f64>()).sqrt()
}
