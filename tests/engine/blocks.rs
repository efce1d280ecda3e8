//! Latency, block sizes, lengths and resets.

use fustft::{Frame, Mode, Processor, Settings};

use crate::setup::{config, config_at, engine, every_config, every_effect, render};
use crate::signals::{error_db, noise, peak_db, samples, sine, sum};

#[test]
fn an_impulse_arrives_when_reported_within_each_modes_limit() {
    for rate_hz in
        [8e3, 11_025.0, 16e3, 22_050.0, 32e3, 44.1e3, 48e3, 88.2e3, 96e3, 176.4e3, 192e3, 384e3]
    {
        for (mode, limit_ms) in
            [(Mode::LowLatency, 11.0), (Mode::Voice, 32.0), (Mode::Studio, 130.0)]
        {
            let config = config_at(rate_hz, mode, 1);
            assert!((0.85 * limit_ms..=limit_ms).contains(&config.latency_ms()), "{config:?}");
            let mut block = vec![0.0; 2 * config.latency_samples()];
            block[5] = 1.0;
            engine(&config, &Settings::default()).process(&mut [&mut block]);
            block[5 + config.latency_samples()] -= 1.0;
            assert!(peak_db(&block) < -120.0, "{config:?}");
        }
    }
}

#[test]
fn block_sizes_do_not_change_a_bit() {
    let length = samples(0.4);
    let input = [1, 2].map(|seed| sum(&noise(seed, -40.0, length), &sine(440.0, -12.0, length)));
    for config in every_config(2) {
        let run = |next_size: &mut dyn FnMut() -> usize| {
            let (mut engine, mut output, mut done) =
                (engine(&config, &every_effect()), input.clone(), 0);
            while done < length {
                let end = length.min(done + next_size());
                engine.process(&mut output.each_mut().map(|channel| &mut channel[done..end]));
                done = end;
            }
            output
        };
        let whole = run(&mut || length);
        assert!(peak_db(&whole[0]) > -40.0);
        for size in [1, 7, 480, 512] {
            assert!(run(&mut || size) == whole, "blocks of {size} in {config:?}");
        }
        let mut random = fastrand::Rng::with_seed(5);
        assert!(
            run(&mut || random.usize(..2) * random.usize(..3000)) == whole,
            "random and empty blocks in {config:?}"
        );
    }
}

#[test]
fn clips_of_any_length_come_back_whole() {
    for config in every_config(1) {
        let (window, hop) = (config.transform().window_length(), config.transform().hop());
        assert!(render(&config, &Settings::default(), &[]).is_empty());
        for length in [1, hop - 1, hop, hop + 1, window - 1, window, window + 1, 3 * window] {
            let input = noise(6, -10.0, length);
            assert!(
                error_db(&render(&config, &Settings::default(), &input), &input) < -110.0,
                "{length} in {config:?}"
            );
        }
    }
}

#[test]
fn flush_gives_the_end_of_the_stream() {
    let config = config(Mode::Voice, 1);
    let input = noise(7, -10.0, 5000);
    let mut engine = fustft::Processor::new(&config, |_: &mut fustft::Frame| {}).unwrap();
    engine.process(&mut [input.clone()]);
    let mut tail = [vec![9.0; config.latency_samples()]];
    engine.flush(&mut tail);
    assert!(error_db(&tail[0], &input[input.len() - tail[0].len()..]) < -120.0);
}

#[test]
fn after_reset_nothing_of_the_past_remains() {
    let input = sum(&noise(8, -40.0, samples(0.7)), &sine(300.0, -20.0, samples(0.7)));
    for config in every_config(1) {
        let mut used = engine(&config, &every_effect());
        used.process(&mut [noise(9, -10.0, 30_011)]);
        used.reset();
        let mut outputs = [input.clone(), input.clone()];
        used.process(&mut outputs[..1]);
        engine(&config, &every_effect()).process(&mut outputs[1..]);
        assert!(outputs[0] == outputs[1], "{config:?}");
    }
}

#[test]
fn sixty_four_channels_stay_apart() {
    let input: Vec<_> = (0..64).map(|seed| noise(seed, -20.0, 2000)).collect();
    let mut clip = input.clone();
    engine(&config(Mode::LowLatency, 64), &Settings::default()).process_clip(&mut clip);
    assert!(clip.iter().zip(&input).all(|(output, input)| error_db(output, input) < -120.0));
}

#[test]
fn ill_shaped_blocks_do_not_panic() {
    let config = config(Mode::LowLatency, 2).with_sidechain(2).unwrap();
    let mut heard_sidechain = false;
    let effect =
        |frame: &mut Frame| heard_sidechain |= frame.sidechain(0).iter().any(|bin| bin.re != 0.0);
    let mut engine = Processor::new(&config, effect).unwrap();
    engine.process(&mut [] as &mut [Vec<f32>]);
    engine.process_with_sidechain(&mut [vec![1.0; 900]], &[vec![1.0; 300]]);
    let mut block = [vec![1.0; 700], vec![1.0; 600], vec![1.0; 700]];
    engine.process(&mut block);
    assert!(
        block[0][600..].iter().chain(&block[2]).all(|&sample| sample == 1.0),
        "the surplus is left alone"
    );
    drop(engine);
    assert!(heard_sidechain);
}
