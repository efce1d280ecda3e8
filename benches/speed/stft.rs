//! The peer: nice-plug's `StftHelper` with realfft. benches/native-peer builds this file for the local processor.
//!
//! The gains are 1, hidden from the compiler, so the noise that primes a contender circulates at a steady
//! level and no time goes into fetching new input.

use std::f64::consts::PI;
use std::hint::black_box;

use aligned_vec::avec;
use nice_plug_core::buffer::Buffer;
use nice_plug_core::util::{StftHelper, window::multiply_with_window};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex;

pub const CHANNELS: usize = 2;
pub const BLOCK_FRAMES: usize = 512;
/// One call of a contender is this many blocks, which is a whole number of hops for all of them.
pub const BLOCKS: usize = 6;
/// Enough to fill the longest latency.
const PRIMING_BLOCKS: usize = 32;

pub fn noise(length: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..length).map(|_| random.f32() - 0.5).collect()
}

/// Primes `process` with noise, and returns a closure that runs it on [`BLOCKS`] blocks.
pub fn circulate(mut process: impl FnMut(&mut [&mut [f32]])) -> impl FnMut() {
    let mut planes = [(); CHANNELS].map(|()| avec![0.0; BLOCK_FRAMES]);
    for _ in 0..PRIMING_BLOCKS {
        planes.iter_mut().for_each(|plane| plane.copy_from_slice(&noise(BLOCK_FRAMES)));
        // Equal channels would share their work.
        planes[0].reverse();
        process(&mut planes.each_mut().map(|plane| plane.as_mut_slice()));
    }
    move || {
        (0..BLOCKS).for_each(|_| {
            process(black_box(&mut planes.each_mut().map(|plane| plane.as_mut_slice())))
        })
    }
}

/// Plans and scratch space are made up front, and the overall scale is folded into the synthesis window.
pub fn stft_helper(length: usize, overlap: usize) -> impl FnMut() {
    let mut planner = RealFftPlanner::<f32>::new();
    let (forward, inverse) = (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
    let mut spectrum = forward.make_output_vec();
    let mut scratch = vec![Complex::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
    // The window's values do not change the time. Hann's add up exactly, which keeps the level steady.
    let shape: Vec<_> =
        (0..length).map(|n| (PI * (n as f64 + 0.5) / length as f64).sin().powi(2)).collect();
    let scale = 1.0 / (overlap as f64 * shape.iter().map(|weight| weight * weight).sum::<f64>());
    let [analysis, synthesis] = [1.0, scale]
        .map(|scale| shape.iter().map(|weight| (weight * scale) as f32).collect::<Vec<_>>());
    let gains = black_box(vec![1.0_f32; spectrum.len()]);
    let mut helper = StftHelper::<0>::new(CHANNELS, length, 0);
    let mut buffer = Buffer::default();
    circulate(move |block| {
        // SAFETY: every slice has `BLOCK_FRAMES` samples, and the buffer reads them only in this call,
        // while `block` is borrowed. It is refilled before it is used again.
        unsafe {
            buffer.set_slices(BLOCK_FRAMES, |slices| {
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
