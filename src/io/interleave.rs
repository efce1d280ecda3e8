//! Between the caller's channels and the interleaved `f64` that holds every file format exactly.

use std::ops::Range;

use multiversion::multiversion;

use crate::Sample;

/// Samples converted at a time: few enough to stay in the first-level cache between passes.
pub const BATCH_SAMPLES: usize = 2048;

/// Spreads `interleaved` over `channels`, starting at frame `offset` of each.
pub fn deinterleave<T: Sample>(
    interleaved: &[f64],
    channels: &mut [impl AsMut<[T]>],
    offset: usize,
) {
    let count = channels.len();
    match channels {
        [mono] => narrow(interleaved, &mut mono.as_mut()[offset..]),
        [left, right] => {
            split(interleaved, &mut left.as_mut()[offset..], &mut right.as_mut()[offset..]);
        }
        _ => {
            for (index, channel) in channels.iter_mut().enumerate() {
                let frames = interleaved.chunks_exact(count);
                for (sample, frame) in channel.as_mut()[offset..].iter_mut().zip(frames) {
                    *sample = T::cast(frame[index]);
                }
            }
        }
    }
}

/// Replaces `interleaved` with the given frames of `channels`.
pub fn interleave<T: Sample>(
    channels: &[impl AsRef<[T]>],
    frames: Range<usize>,
    interleaved: &mut Vec<f64>,
) {
    interleaved.resize(frames.len() * channels.len(), 0.0);
    match channels {
        [mono] => widen(&mono.as_ref()[frames], interleaved),
        [left, right] => join(&left.as_ref()[frames.clone()], &right.as_ref()[frames], interleaved),
        _ => {
            for (index, channel) in channels.iter().enumerate() {
                let samples = &channel.as_ref()[frames.clone()];
                for (frame, sample) in interleaved.chunks_exact_mut(channels.len()).zip(samples) {
                    frame[index] = sample.as_f64();
                }
            }
        }
    }
}

#[multiversion(targets = "simd")]
fn narrow<T: Sample>(wide: &[f64], mono: &mut [T]) {
    for (sample, wide) in mono.iter_mut().zip(wide) {
        *sample = T::cast(*wide);
    }
}

#[multiversion(targets = "simd")]
fn widen<T: Sample>(mono: &[T], wide: &mut [f64]) {
    for (wide, sample) in wide.iter_mut().zip(mono) {
        *wide = sample.as_f64();
    }
}

#[multiversion(targets = "simd")]
fn split<T: Sample>(interleaved: &[f64], left: &mut [T], right: &mut [T]) {
    for ((left, right), frame) in left.iter_mut().zip(right).zip(interleaved.as_chunks::<2>().0) {
        (*left, *right) = (T::cast(frame[0]), T::cast(frame[1]));
    }
}

#[multiversion(targets = "simd")]
fn join<T: Sample>(left: &[T], right: &[T], interleaved: &mut [f64]) {
    for ((left, right), frame) in left.iter().zip(right).zip(interleaved.as_chunks_mut::<2>().0) {
        *frame = [left.as_f64(), right.as_f64()];
    }
}
