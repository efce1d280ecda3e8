//! Whole clips through something that streams.

use crate::transform::Sample;

/// The samples of silence that are fed at a time.
const TAIL_BLOCK_SAMPLES: usize = 4096;

/// Runs the clip and then silence through `process`, and moves its first `channels` back by the latency.
pub(crate) fn without_latency<T: Sample>(
    clip: &mut [impl AsMut<[T]>],
    channels: usize,
    latency: usize,
    mut process: impl FnMut(&mut [&mut [T]]),
) {
    let mut outputs: Vec<_> = clip.iter_mut().map(AsMut::as_mut).collect();
    let length = outputs.iter().map(|samples| samples.len()).min().unwrap_or(0);
    process(&mut outputs);

    outputs.truncate(channels);
    for output in &mut outputs {
        output.copy_within(latency.min(length)..length, 0);
    }
    for start in (length..length + latency).step_by(TAIL_BLOCK_SAMPLES) {
        let mut tail = vec![vec![T::zero(); TAIL_BLOCK_SAMPLES]; outputs.len()];
        process(&mut tail.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        for (output, tail) in outputs.iter_mut().zip(&tail) {
            let slots = &mut output[start.saturating_sub(latency)..length];
            let tail = tail.iter().skip(latency.saturating_sub(start));
            slots.iter_mut().zip(tail).for_each(|(slot, &sample)| *slot = sample);
        }
    }
}
