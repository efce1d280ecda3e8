//! The names that are kept for programs written against earlier releases.
#![expect(deprecated)]

use fustft::{Chain, ConfigError, Mode, Processor, Settings, SynthesisWindow};

use crate::setup::{config, denoisers, every_effect, render};
use crate::signals::{error_db, in_hiss, noise, samples, silence, sine, sum, syllables};

#[test]
fn a_chain_sounds_like_an_engine() {
    let input = sum(&noise(5, -30.0, samples(0.4)), &sine(200.0, -12.0, samples(0.4)));
    for &mode in Mode::ALL {
        let (config, mut clip) = (config(mode, 1), [input.clone()]);
        Processor::new(&config, Chain::new(&config, &every_effect()).0)
            .unwrap()
            .process_clip(&mut clip);
        assert!(error_db(&clip[0], &render(&config, &every_effect(), &input)) < -120.0);
    }
}

#[test]
fn a_scout_changes_no_bit_through_mutes_overloads_and_offsets() {
    let voice = in_hiss(&syllables(1.0), -45.0);
    let left = [&voice[..], &silence(0.2), &noise(3, -3.0, samples(0.1)), &voice].concat();
    let right: Vec<_> = noise(4, -40.0, left.len()).iter().map(|hiss| hiss + 0.05).collect();
    for &mode in Mode::ALL {
        let config = config(mode, 2);
        // The scout hears `scouted`, and the chain the two channels above.
        let output = |scouted: Option<[&[f32]; 2]>| {
            let (mut chain, _) = Chain::new(&config, &denoisers()[0]);
            let mut scout = scouted.map(|input| (chain.split_off_scout().unwrap(), input));
            let mut processor: Processor<_> = Processor::new(&config, chain).unwrap();
            let mut output = [left.clone(), right.clone()];
            for start in (0..left.len()).step_by(333) {
                let block = start..left.len().min(start + 333);
                if let Some((scout, input)) = &mut scout {
                    scout.push(&input.map(|samples| &samples[block.clone()]));
                }
                processor
                    .process(&mut output.each_mut().map(|samples| &mut samples[block.clone()]));
            }
            output
        };
        let alone = output(None);
        assert!(output(Some([&left, &right])) == alone, "{mode}");
        assert!(output(Some([&right, &left])) != alone, "{mode}: the scout's work is not used");
    }
}

#[test]
fn a_chain_refuses_another_synthesis_window() {
    let matched = config(Mode::Voice, 1);
    let other = matched.with_synthesis_window(SynthesisWindow::LeastSquares).unwrap();
    let built = Processor::<_>::new(&other, Chain::new(&matched, &Settings::default()).0);
    assert_eq!(built.err(), Some(ConfigError::EffectMismatch));
}
