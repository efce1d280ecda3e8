//! The engine and its other peers, each as a closure that processes some sound.

use std::hint::black_box;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use aligned_vec::avec;
use fustft::{Complex, Engine, Frame, Preset, Processor, StreamConfig};
use nnnoiseless::DenoiseState;
use rustfft::FftPlanner;

use crate::stft::circulate;

pub fn fustft_with_gains(config: &StreamConfig) -> impl FnMut() + use<> {
    let gains = black_box(avec![1.0; config.transform().bins()]);
    let mut processor =
        Processor::new(config, move |frame: &mut Frame| frame.apply_gains(&gains)).unwrap();
    circulate(move |block| processor.process(block))
}

/// Every channel gets `source` again at each call.
pub fn fustft_with_effects(
    preset: &Preset,
    channels: usize,
    source: Vec<f32>,
) -> impl FnMut() + use<> {
    let mut engine = Engine::new(preset, crate::RATE_HZ, channels).unwrap();
    let mut block = vec![crate::stft::noise(source.len()); channels];
    block[0].reverse();
    engine.process(&mut block);
    move || {
        block.iter_mut().for_each(|samples| samples.copy_from_slice(&source));
        // Equal channels would share their work.
        block[1..].iter_mut().for_each(|samples| samples.reverse());
        engine.process(black_box(&mut block));
    }
}

pub fn rnnoise(source: &[f32]) -> impl FnMut() + use<> {
    let source: Vec<_> = source.iter().map(|sample| 32_768.0 * sample).collect();
    let (mut state, mut output) = (DenoiseState::new(), [0.0; DenoiseState::FRAME_SIZE]);
    move || {
        for frame in source.chunks_exact(DenoiseState::FRAME_SIZE) {
            state.process_frame(black_box(&mut output), frame);
        }
    }
}

/// Takes turns with benches/native-peer, if `FUSTFT_NATIVE_PEER` names it. Otherwise every time is NaN.
pub fn native_stft_helper(length: usize, overlap: usize) -> impl FnMut() -> f64 {
    let mut peer = std::env::var_os("FUSTFT_NATIVE_PEER").map(|program| {
        let mut command = Command::new(program);
        command.args([length, overlap].map(|number| number.to_string()));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
    });
    move || {
        let Some(peer) = &mut peer else { return f64::NAN };
        peer.stdin.as_mut().unwrap().write_all(b"\n").unwrap();
        BufReader::new(peer.stdout.as_mut().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap()
            .parse()
            .unwrap()
    }
}

/// A forward and an inverse complex FFT for each hop, and nothing else. The data are zeros, which cost the
/// same as any others and need no rescaling.
pub fn fft_floor(length: usize, hops: usize) -> impl FnMut() {
    let mut planner = FftPlanner::<f32>::new();
    let (forward, inverse) = (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
    let mut data = avec![Complex::ZERO; length];
    let mut scratch = avec![Complex::ZERO; forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len())];
    move || {
        for _ in 0..hops {
            forward.process_with_scratch(black_box(&mut data), &mut scratch);
            inverse.process_with_scratch(&mut data, &mut scratch);
        }
    }
}
