//! The pieces in which sound passes through an engine.

use multiversion::multiversion;

use crate::transform::Sample;

/// The most samples of each channel that pass through the stages at a time.
pub(crate) const SPAN_SAMPLES: usize = 1024;

/// One vector for each channel, with room for [`SPAN_SAMPLES`], so that filling it never allocates.
pub(crate) type Span<T> = Vec<Vec<T>>;

pub(super) fn new_span<T>(channels: usize) -> Span<T> {
    (0..channels).map(|_| Vec::with_capacity(SPAN_SAMPLES)).collect()
}

/// Fills the span with `count` samples of each channel, and with silence where they run out.
pub(super) fn load<'a, T: Sample>(
    mut block: impl Iterator<Item = &'a [T]>,
    count: usize,
    span: &mut Span<T>,
) {
    for samples in span {
        let source = block.next().unwrap_or_default();
        samples.resize(count, T::zero());
        let (filled, silent) = samples.split_at_mut(count.min(source.len()));
        copy_normal(source, filled);
        silent.fill(T::zero());
    }
}

#[multiversion(targets = "simd")]
pub(crate) fn copy_normal<T: Sample>(source: &[T], copy: &mut [T]) {
    copy.iter_mut().zip(source).for_each(|(copy, sample)| *copy = sample.normal_or_zero());
}
