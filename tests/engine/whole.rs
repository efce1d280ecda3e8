//! The `Engine`: its kinds of block, its latency across all stages, and the effects that users add.

use std::collections::VecDeque;

use fustft::{
    ConfigError, Control, Effect, Engine, EngineBuilder, FactoryPreset, Frame, Mode, Preset,
    SampleContext, SampleEffect, Settings, StreamConfig, TransformSettings, TransformType, Window,
};

use crate::setup::{config, engine, every_effect, learn, preset, render, settings};
use crate::signals::{
    amplitude, assert_near, error_db, in_hiss, noise, reduction_db, samples, scaled, silence, sine,
    span, sum, syllables,
};

/// Delays and scales samples.
struct Late {
    gain: f32,
    delay: usize,
    held: Vec<VecDeque<f32>>,
}

fn late(gain: f32, delay: usize) -> Late {
    Late { gain, delay, held: vec![vec![0.0; delay].into(); 2] }
}

impl SampleEffect for Late {
    fn process(&mut self, block: &mut [&mut [f32]], _: &mut SampleContext) {
        for (samples, held) in block.iter_mut().zip(&mut self.held) {
            held.extend(samples.iter().map(|sample| self.gain * sample));
            samples.fill_with(|| held.pop_front().unwrap());
        }
    }

    fn reset(&mut self) {
        *self = late(self.gain, self.delay);
    }

    fn latency_samples(&self) -> usize {
        self.delay
    }
}

/// Holds each frame back for one hop.
#[derive(Default)]
struct OneFrameLate {
    held: Option<Frame>,
    hop: usize,
}

impl Effect for OneFrameLate {
    fn prepare(&mut self, config: &StreamConfig) -> Result<(), ConfigError> {
        (self.held, self.hop) = (Some(Frame::new(config)), config.transform().hop());
        Ok(())
    }

    fn process(&mut self, frame: &mut Frame) {
        self.held.as_mut().unwrap().channel_mut(0).swap_with_slice(frame.channel_mut(0));
    }

    fn latency_samples(&self) -> usize {
        self.hop
    }
}

fn scale(gain: f32) -> impl FnMut(&mut Frame) + Send {
    move |frame: &mut Frame| frame.apply_gain(|_| gain)
}

fn with_added_effects(settings: &Settings) -> EngineBuilder {
    EngineBuilder::new(&preset(Mode::Voice, settings), 48e3, 1)
        .before(late(0.5, 1500))
        .effect((scale(3.0), OneFrameLate::default()))
        .after(late(0.25, 77))
}

#[test]
fn gain_mix_delta_and_bypass_stay_aligned_across_every_stage() {
    let input = noise(1, -20.0, samples(0.3));
    let wet = 0.5 * 3.0 * 0.25;
    for (text, gain) in [
        ("", wet),
        ("output.gain_db=-6", wet * amplitude(-6.0)),
        ("output.mix_percent=25", 0.75 + 0.25 * wet),
        ("output.delta", 1.0 - wet),
        ("output.bypass output.gain_db=9", 1.0),
    ] {
        let mut engine = with_added_effects(&settings(text)).build().unwrap();
        assert_eq!(engine.latency_samples(), 1500 + 1535 + 192 + 77);
        let mut clip = [input.clone()];
        engine.process_clip(&mut clip);
        assert!(error_db(&clip[0], &scaled(&input, gain)) < -120.0, "{text}");
        assert!(gain != 1.0 || clip[0] == input, "bypass is bit for bit");
        let whole =
            with_added_effects(&settings(text)).process_exact(std::slice::from_ref(&input), &[]);
        assert!(error_db(&whole.unwrap().0[0], &scaled(&input, gain)) < -100.0, "{text}, exact");
    }
}

#[test]
fn effects_compose_in_order() {
    let add_one = |frame: &mut Frame| frame.channel_mut(0)[0] += 1.0;
    let boxed: Vec<Box<dyn Effect>> = vec![Box::new(scale(2.0)), Box::new(add_one)];
    let mut frame = Frame::new(&config(Mode::Voice, 1));
    (add_one, boxed, scale(5.0)).process(&mut frame);
    assert_eq!(frame.channel(0)[0].re, (1.0 * 2.0 + 1.0) * 5.0);
}

#[test]
fn the_sidechain_waits_for_the_effects_ahead_of_the_spectral_stage() {
    let ducking = preset(Mode::Voice, &settings("compressor.enabled compressor.sidechain"));
    let key = [[silence(0.1), noise(2, -6.0, samples(0.1))].concat()];
    let run = |delay: usize| {
        let builder = EngineBuilder::new(&ducking, 48e3, 1).sidechain(1).before(late(1.0, delay));
        let mut block = [noise(3, -20.0, samples(0.4))];
        builder.build().unwrap().process_with_sidechain(&mut block, &key);
        block[0][delay..][..samples(0.3)].to_vec()
    };
    assert!(error_db(&run(1920), &run(0)) < -100.0);
    assert!(reduction_db(&run(0), &noise(3, -20.0, samples(0.3)), span(0.18, 0.22)) > 3.0);
}

#[test]
fn every_kind_and_size_of_block_gives_the_same_bits() {
    let input = [in_hiss(&syllables(0.6), -45.0), noise(4, -30.0, samples(0.6))];
    let podcast = FactoryPreset::Podcast.preset();
    let changed = podcast.settings.with(Control::MixPercent, 40.0).unwrap();
    let run = |frames: usize, is_interleaved: bool| {
        let mut engine = Engine::new(&podcast, 48e3, 2).unwrap();
        let mut planar = input.clone();
        let mut mixed: Vec<_> = (0..2 * input[0].len()).map(|n| input[n % 2][n / 2]).collect();
        for part in [span(0.0, 0.1), span(0.1, 0.6)] {
            for start in part.clone().step_by(frames) {
                let end = part.end.min(start + frames);
                match is_interleaved {
                    true => engine.process_interleaved(&mut mixed[2 * start..2 * end]),
                    false => engine.process(&mut planar.each_mut().map(|all| &mut all[start..end])),
                }
            }
            engine.set_settings(&changed);
        }
        let channel = |first: usize| mixed[first..].iter().step_by(2).copied().collect();
        if is_interleaved { [0, 1].map(channel) } else { planar }
    };
    let whole = run(100_000, false);
    for (frames, is_interleaved) in [(1, false), (333, false), (333, true), (5000, true)] {
        assert!(run(frames, is_interleaved) == whole, "{frames} {is_interleaved}");
    }
}

#[test]
fn an_engine_silences_channels_that_it_lacks() {
    let input = sum(&noise(5, -30.0, samples(0.4)), &sine(200.0, -12.0, samples(0.4)));
    for &mode in Mode::ALL {
        let mut clip = [input.clone(), input.clone()];
        engine(&config(mode, 1), &every_effect()).process_clip(&mut clip);
        assert!(error_db(&clip[0], &render(&config(mode, 1), &every_effect(), &input)) < -120.0);
        assert_eq!(clip[1], silence(0.4));
    }
}

#[test]
fn equal_channels_that_part_are_treated_as_if_they_had_never_been_equal() {
    let left = in_hiss(&syllables(1.0), -45.0);
    let right =
        [&left[span(0.0, 0.4013)], &noise(6, -30.0, left.len())[span(0.4013, 1.0)]].concat();
    let text = "denoise.enabled denoise.method=neural denoise.link_percent=0 dereverb.enabled";
    for &mode in Mode::ALL {
        let mut clip = [left.clone(), right.clone()];
        engine(&config(mode, 2), &settings(text)).process_clip(&mut clip);
        for (together, input) in clip.iter().zip([&left, &right]) {
            assert!(*together == render(&config(mode, 1), &settings(text), input), "{mode}");
        }
    }
}

#[test]
fn the_presets_profile_is_used_and_the_handle_steers() {
    let (hiss, tone) = (noise(7, -40.0, samples(1.0)), sine(1000.0, -20.0, samples(1.0)));
    let mut stored = preset(Mode::Voice, &FactoryPreset::Voice.preset().settings);
    // By this profile only the tone is noise.
    stored.profile = Some(learn(&config(Mode::Voice, 1), &[&tone]));
    let mut engine = Engine::new(&stored, 48e3, 1).unwrap();
    let mut handle = engine.take_handle().unwrap();
    let mut fall_db = || {
        let mut clip = [hiss.clone()];
        engine.process_clip(&mut clip);
        reduction_db(&clip[0], &hiss, span(0.5, 0.9))
    };
    assert!(fall_db() < 2.0);
    assert_eq!(handle.readings().voice_activity, None);
    handle.set_profile(None);
    handle.set_settings(&stored.settings.with(Control::DenoiseReductionDb, 10.0).unwrap());
    assert_near(fall_db(), 10.0, 1.0, "the network");
    assert!(handle.readings().voice_activity.unwrap() < 0.2);
}

#[test]
fn only_what_changes_the_latency_asks_for_a_new_engine() {
    for (built, wanted, is_needed) in [
        ("", "dehum.enabled dereverb.enabled", false),
        ("", "level.low_latency", false),
        ("", "level.enabled", true),
        ("level.enabled", "", true),
        ("level.enabled", "level.enabled level.low_latency", true),
    ] {
        let engine = engine(&config(Mode::Voice, 1), &settings(built));
        assert_eq!(engine.needs_rebuild_for(&settings(wanted)), is_needed, "{built} to {wanted}");
    }
}

#[test]
fn nothing_comes_out_after_the_tail() {
    let mut engine = engine(&config(Mode::Studio, 1), &settings("tame.enabled"));
    let (burst, tail) = (noise(8, -10.0, 5000), engine.tail_samples().unwrap());
    let mut block = [[burst, vec![0.0; tail + 5000]].concat()];
    engine.process(&mut block);
    assert!(block[0][5000 + tail..].iter().all(|sample| sample.abs() < 1e-7));
    engine.set_settings(&settings("freeze.hold"));
    assert_eq!(engine.tail_samples(), None);
}

#[test]
fn repeating_a_modes_own_values_changes_nothing_and_worse_ones_are_known() {
    for &mode in Mode::ALL {
        let (own, mut repeated) = (config(mode, 1), TransformSettings::from(mode));
        repeated.transform_type = Some(TransformType::II);
        assert_eq!(repeated.stream_config(48e3, 1), Ok(own));
        (repeated.hop, repeated.look_ahead) = (Some(own.transform().hop()), Some(own.look_ahead()));
        assert_eq!(repeated.stream_config(48e3, 1), Ok(own));
        assert!(!repeated.aliases_more_than_mode(48e3));
        repeated.window = Some(Window::Hann);
        assert!(repeated.aliases_more_than_mode(48e3));
    }
    assert!(Engine::new(&Preset::default(), 100.0, 1).is_err());
}
