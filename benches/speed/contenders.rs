//! The engine and its peers, each as a closure that processes some blocks.
//!
//! The gains are 1, hidden from the compiler, so the noise that primes a contender circulates at a steady
//! level and no time goes into fetching new input.

use std::hint::black_box;

use aligned_vec::avec;
use fustft::{Complex, Frame, Processor, StreamConfig, Window};
use nice_plug_core::buffer::Buffer;
use nice_plug_core::util::{StftHelper, window::multiply_with_window};
use realfft::RealFftPlanner;
use rustfft::FftPlanner;

pub const RATE_HZ: f64 = 48_000.0;
pub const CHANNELS: usize = 2;
/// Enough to fill the longest latency.
const PRIMING_BLOCKS: usize = 32;

pub fn noise(length: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..length).map(|_| random.f32() - 0.5).collect()
}

/// Primes `process` with noise, and returns a closure that runs it on `blocks` blocks.
fn circulate(
    block_frames: usize,
    blocks: usize,
    mut process: impl FnMut(&mut [&mut [f32]]),
) -> impl FnMut() {
    let mut planes = [(); CHANNELS].map(|()| avec![0.0; block_frames]);
    for _ in 0..PRIMING_BLOCKS {
        planes.iter_mut().for_each(|plane| plane.copy_from_slice(&noise(block_frames)));
        process(&mut planes.each_mut().map(|plane| plane.as_mut_slice()));
    }
    move || {
        (0..blocks).for_each(|_| {
            process(black_box(&mut planes.each_mut().map(|plane| plane.as_mut_slice())))
        })
    }
}

pub fn fustft_with_gains(
    config: &StreamConfig,
    block_frames: usize,
    blocks: usize,
) -> impl FnMut() + use<> {
    let gains = black_box(avec![1.0; config.transform().bins()]);
    let mut processor =
        Processor::new(config, move |frame: &mut Frame| frame.apply_gains(&gains)).unwrap();
    circulate(block_frames, blocks, move |block| processor.process(block))
}

/// Plans and scratch space are made up front, and the overall scale is folded into the synthesis window.
pub fn stft_helper(
    length: usize,
    overlap: usize,
    block_frames: usize,
    blocks: usize,
) -> impl FnMut() {
    let mut planner = RealFftPlanner::<f32>::new();
    let (forward, inverse) = (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
    let mut spectrum = forward.make_output_vec();
    let mut scratch = vec![Complex::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
    let shape = if overlap == 2 { Window::Sine } else { Window::Hann }.samples(length);
    let scale = 1.0 / (overlap as f64 * shape.iter().map(|weight| weight * weight).sum::<f64>());
    let [analysis, synthesis] = [1.0, scale]
        .map(|scale| shape.iter().map(|weight| (weight * scale) as f32).collect::<Vec<_>>());
    let gains = black_box(vec![1.0_f32; spectrum.len()]);
    let mut helper = StftHelper::<0>::new(CHANNELS, length, 0);
    let mut buffer = Buffer::default();
    circulate(block_frames, blocks, move |block| {
        // SAFETY: every slice has `block_frames` samples, and the buffer reads them only in this call,
        // while `block` is borrowed. It is refilled before it is used again.
        unsafe {
            buffer.set_slices(block_frames, |slices| {
                slices.clear();
                slices.extend(
                    block.iter_mut().map(|plane| {
                        std::slice::from_raw_parts_mut(plane.as_mut_ptr(), plane.len())
                    }),
                );
            });
        }
        helper.process_overlap_add(&mut buffer, overlap, |_, samples| {
            multiply_with_window(samples, &analysis);
            forward.process_with_scratch(samples, &mut spectrum, &mut scratch).unwrap();
            spectrum.iter_mut().zip(&gains).for_each(|(bin, gain)| *bin *= gain);
            inverse.process_with_scratch(&mut spectrum, samples, &mut scratch).unwrap();
            multiply_with_window(samples, &synthesis);
        });
    })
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
