//! Expected values that were checked against the program of the paper's author.

use fustft::offline::{Inverse, Phase, Spectrogram};
use serde::Deserialize;

use crate::support::*;

type Pairs = Vec<[f64; 2]>;

#[derive(Deserialize)]
struct Case {
    window_length: usize,
    hop: usize,
    r#type: usize,
    window: fustft::Window,
    window_samples: Vec<f64>,
    signal: Pairs,
    spectrogram: Vec<Pairs>,
    phase_aware_spectrogram: Vec<Pairs>,
    arbitrary_spectrogram: Vec<Pairs>,
    inverse: Pairs,
    periodic_inverse: Pairs,
}

fn complex(pairs: &[[f64; 2]]) -> Vec<C> {
    pairs.iter().map(|&[re, im]| C::new(re, im)).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn shared_vectors_match() {
    let cases: Vec<Case> =
        serde_json::from_slice(&std::fs::read(shared("vectors/fustft.json")).unwrap()).unwrap();
    assert_eq!(cases.len(), 24);
    let mut worst = 0.0_f64;
    for (index, case) in cases.iter().enumerate() {
        let mut check = |what: &str, actual: &[C], expected: &[[f64; 2]]| {
            let error = max_error(actual, &complex(expected));
            assert!(error < 1e-11, "case {index}, {what}: {error:e}");
            worst = worst.max(error);
        };
        assert!(max_error(&case.window.samples(case.window_length), &case.window_samples) < 1e-15);
        let plan = plan(FUSTFT_TYPES[case.r#type - 1], case.window, case.window_length, case.hop);
        let signal = complex(&case.signal);
        check("spectrogram", plan.analyze(&signal).unwrap().values(), &case.spectrogram.concat());
        let phase_aware = plan.with_phase(Phase::FirstFrameStart).analyze(&signal).unwrap();
        check(
            "phase-aware spectrogram",
            phase_aware.values(),
            &case.phase_aware_spectrogram.concat(),
        );
        check("phase-aware inverse", &phase_aware.invert().unwrap(), &case.signal);

        let mut arbitrary = Spectrogram::<C>::zeros(plan, signal.len()).unwrap();
        arbitrary.values_mut().copy_from_slice(&complex(&case.arbitrary_spectrogram.concat()));
        let invert = |inverse| arbitrary.invert_with(inverse).unwrap();
        check("Thomas", &invert(Inverse::Standard), &case.inverse);
        check("cyclic LU", &invert(Inverse::Periodic), &case.periodic_inverse);
        if (case.window_length / 2).is_multiple_of(case.hop) {
            check("sine transform", &invert(Inverse::StandardBySineTransform), &case.inverse);
            check("FFT", &invert(Inverse::PeriodicByFft), &case.periodic_inverse);
        }
    }
    println!("largest error: {worst:e}");
}
