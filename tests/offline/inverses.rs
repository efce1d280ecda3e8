//! Every transform and inverse against dense linear algebra.

use fustft::offline::{Inverse, OfflineError, Phase, Plan, Spectrogram};
use fustft::{Complex, TransformType, Window};
use proptest::prelude::*;
use proptest::sample::select;

use crate::dense::{self, Dense, Kind};
use crate::support::*;

const INVERSES: [Inverse; 4] = [
    Inverse::Standard,
    Inverse::StandardBySineTransform,
    Inverse::Periodic,
    Inverse::PeriodicByFft,
];

fn cases(shapes: impl Strategy<Value = (Kind, usize, usize)>) -> impl Strategy<Value = Dense> {
    let windows =
        select(vec![Window::Hann, Window::Sine, Window::Hamming, Window::Kaiser { beta: 5.0 }]);
    let phases = select(vec![
        Phase::FrameStart,
        Phase::SignalStart,
        Phase::FirstFrameStart,
        Phase::Centered,
    ]);
    (shapes, windows, phases, prop_oneof![1..8_usize, 1..70_usize]).prop_map(
        |((kind, length, hop), window, phase, samples)| Dense {
            kind,
            window,
            length,
            hop,
            phase,
            samples,
        },
    )
}

fn fustfts() -> impl Strategy<Value = Dense> {
    cases((select(&FUSTFT_TYPES[..]), 2..=6_usize).prop_flat_map(|(transform_type, quarter)| {
        (Just(Kind::Engine(transform_type)), Just(4 * quarter), 1..=2 * quarter)
    }))
}

fn stfts() -> impl Strategy<Value = Dense> {
    let kinds = prop_oneof![
        (
            select(vec![
                Kind::HalfBinShifted,
                Kind::Oversampled(0),
                Kind::Oversampled(3),
                Kind::Oversampled(8)
            ]),
            2..14_usize
        ),
        (Just(Kind::Engine(TransformType::Stft)), select(vec![8, 12])),
    ];
    cases(kinds.prop_flat_map(|(kind, length)| (Just(kind), Just(length), 1..=length)))
}

fn arbitrary<S: fustft::offline::Scalar<Real = f64>>(plan: Plan, samples: usize) -> Spectrogram<S> {
    let mut spectrogram = Spectrogram::zeros(plan, samples).unwrap();
    let values = complex_noise(spectrogram.values().len(), samples as u64);
    spectrogram.values_mut().copy_from_slice(&values);
    spectrogram
}

/// The whole circle of bins that a real signal's spectrogram stands for, with its phases all from sample 0 or
/// from a frame's start, either of which leaves the mirror conjugate.
fn mirrored(case: &Dense, spectrogram: &Spectrogram<f64>) -> Vec<C> {
    let mut values = Vec::new();
    for frame in 0..case.frames() {
        let frequencies = case.frequencies(frame);
        for (bin, &frequency) in frequencies.iter().enumerate() {
            let kept = spectrogram.frame(frame);
            let mirror =
                frequencies.iter().position(|other| (other + frequency - 1.0).abs() < 1e-9);
            values.push(if frequency <= 0.5 { kept[bin] } else { kept[mirror.unwrap()].conj() });
        }
    }
    values
}

fn check_forward(case: &Dense) {
    let (plan, matrix) = (case.plan(), case.matrix(false));
    let signal = complex_noise(case.samples, 1);
    let spectrogram = plan.analyze(&signal).unwrap();
    assert!(max_error(spectrogram.values(), &dense::multiply(&matrix, &signal)) < 1e-11);
    for frame in 0..2 {
        let frequencies: Vec<f64> =
            (0..spectrogram.bins()).map(|bin| plan.frequency(frame, bin)).collect();
        assert!(max_error(&frequencies, &case.frequencies(frame)) < 1e-15);
    }

    let real = noise(case.samples, 2);
    let expected = dense::multiply(&matrix, &real.iter().map(C::from).collect::<Vec<_>>());
    assert!(max_error(&mirrored(case, &plan.analyze(&real).unwrap()), &expected) < 1e-11);
}

fn check_inverses(case: &Dense, periodic: bool, inverses: &[Inverse]) {
    let matrix = case.matrix(periodic);
    let (complex, real) =
        (arbitrary::<C>(case.plan(), case.samples), arbitrary::<f64>(case.plan(), case.samples));
    let expected_complex = &dense::least_squares(&matrix, complex.values())[..case.samples];
    let expected_real: Vec<f64> = dense::least_squares(&matrix, &mirrored(case, &real))
        [..case.samples]
        .iter()
        .map(|value| value.re)
        .collect();
    for &inverse in inverses {
        assert!(
            relative_error(&complex.invert_with(inverse).unwrap(), expected_complex) < 1e-11,
            "{inverse:?}"
        );
        assert!(
            relative_error(&real.invert_with(inverse).unwrap(), &expected_real) < 1e-11,
            "{inverse:?}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn transforms_match_their_equations(case in prop_oneof![fustfts(), stfts()]) {
        check_forward(&case);
    }

    #[test]
    fn fustft_inverses_match_dense_least_squares(case in fustfts()) {
        let solvers = if (case.length / 2).is_multiple_of(case.hop) { 2 } else { 1 };
        check_inverses(&case, false, &INVERSES[..solvers]);
        check_inverses(&case, true, &INVERSES[2..][..solvers]);
    }

    #[test]
    fn stft_inverses_match_dense_least_squares(case in stfts()) {
        check_inverses(&case, false, &INVERSES);
    }

    #[test]
    fn the_condition_number_matches_dense_eigenvalues(case in prop_oneof![fustfts(), stfts()], periodic: bool) {
        let periodic = periodic && matches!(case.kind, Kind::Engine(kind) if kind != TransformType::Stft);
        let inverse = if periodic { Inverse::Periodic } else { Inverse::Standard };
        let ratio = case.plan().condition_number(case.samples, inverse).unwrap()
            / dense::condition_number(&case.matrix(periodic));
        prop_assert!((ratio - 1.0).abs() < 1e-7, "{ratio}");
    }
}

/// The lengths run through every remainder of a system's size by 4, which decides Type III's sign case.
#[test]
fn the_solvers_agree_in_every_sign_case() {
    for transform_type in FUSTFT_TYPES {
        for hop in [240, 120, 80, 48] {
            for samples in (5000..7000).step_by(239) {
                let spectrogram =
                    arbitrary::<f64>(plan(transform_type, Window::Hann, 480, hop), samples);
                let [thomas, sine, cyclic, fft] =
                    INVERSES.map(|inverse| spectrogram.invert_with(inverse).unwrap());
                assert!(relative_error(&sine, &thomas) < 1e-11, "{transform_type} {hop} {samples}");
                assert!(relative_error(&fft, &cyclic) < 1e-11, "{transform_type} {hop} {samples}");
            }
        }
    }
}

#[test]
fn single_precision_round_trips_even_at_half_the_window() {
    let real: Vec<f32> = noise(20_000, 3).iter().map(|&x| x as f32).collect();
    let complex: Vec<Complex<f32>> =
        real.chunks(2).map(|pair| Complex::new(pair[0], pair[1])).collect();
    let mut plans = vec![
        (Plan::oversampled(Window::Hann, 1001, 250, 999).unwrap(), 2e-6),
        (Plan::half_bin_shifted(Window::Sine, 1024, 512).unwrap(), 2e-6),
    ];
    for transform_type in FUSTFT_TYPES {
        plans.push((plan(transform_type, Window::Hann, 1024, 256), 2e-6));
        plans.push((plan(transform_type, Window::Hann, 1024, 512), 5e-5));
    }
    for (plan, limit) in plans {
        for inverse in INVERSES {
            let back = plan.analyze(&real).unwrap().invert_with(inverse).unwrap();
            assert!(
                back.iter().zip(&real).all(|(a, b)| (a - b).abs() < limit),
                "{plan:?} {inverse:?}"
            );
            let back = plan.analyze(&complex).unwrap().invert_with(inverse).unwrap();
            assert!(
                back.iter().zip(&complex).all(|(a, b)| (a - b).norm() < limit),
                "{plan:?} {inverse:?}"
            );
        }
    }
}

#[test]
fn centered_frames_of_different_lengths_share_their_centres_and_phases() {
    let mut click = vec![0.0; 600];
    click[300] = 1.0;
    let [short, long] = [100, 200].map(|length| {
        let plan = plan(TransformType::I, Window::Hann, length, 30).with_phase(Phase::Centered);
        let frame =
            (0..).find(|&frame| plan.frame_start(frame) + length as i64 / 2 >= 300).unwrap();
        assert_eq!(plan.frame_start(frame) + length as i64 / 2, 300);
        plan.analyze(&click).unwrap().frame(frame).to_vec()
    });
    assert!(max_error(&short, &long.into_iter().step_by(2).collect::<Vec<_>>()) < 1e-3);
}

#[test]
fn an_empty_signal_round_trips() {
    for inverse in INVERSES {
        let spectrogram =
            plan(TransformType::III, Window::Hann, 16, 8).analyze::<f64>(&[]).unwrap();
        assert_eq!(spectrogram.frames(), 1);
        assert!(spectrogram.invert_with(inverse).unwrap().is_empty());
    }
}

#[test]
fn what_cannot_be_inverted_is_refused() {
    let invert = |plan: Plan, inverse| plan.analyze(&noise(100, 4)).unwrap().invert_with(inverse);
    let uneven = plan(TransformType::II, Window::Hann, 16, 3);
    assert!(matches!(
        invert(uneven, Inverse::StandardBySineTransform),
        Err(OfflineError::NotToeplitz)
    ));
    assert!(matches!(invert(uneven, Inverse::PeriodicByFft), Err(OfflineError::NotToeplitz)));

    let flat = plan(TransformType::I, Window::Rectangular, 16, 8);
    assert!(matches!(invert(flat, Inverse::Periodic), Err(OfflineError::Singular)));
    assert!(flat.condition_number(100, Inverse::Periodic).unwrap() > 1e13);
    assert!(max_error(&invert(flat, Inverse::Standard).unwrap(), &noise(100, 4)) < 1e-13);

    let narrow = plan(TransformType::II, Window::Gaussian { sigma: 0.05 }, 64, 32);
    assert!(matches!(invert(narrow, Inverse::Standard), Err(OfflineError::Singular)));
    let coprime = plan(TransformType::II, Window::Hann, 65_536, 32_767);
    assert!(matches!(
        invert(coprime, Inverse::Periodic),
        Err(OfflineError::PeriodicPadding { .. })
    ));
    assert!(matches!(
        Spectrogram::<f64>::zeros(flat, usize::MAX),
        Err(OfflineError::OutOfMemory { .. })
    ));
    assert!(matches!(Plan::stft(Window::Hann, 1, 1), Err(OfflineError::Length)));
    assert!(matches!(Plan::oversampled(Window::Hann, 8, 1, usize::MAX), Err(OfflineError::Length)));
    assert!(matches!(Plan::half_bin_shifted(Window::Hann, 9, 10), Err(OfflineError::Hop { .. })));
}
