//! The vectorised passes on either side of the FFT.
//!
//! A frame lies in a ring of exactly one window, so nothing is ever shifted. Seen as equal parts, a rotated
//! ring is at most two runs in which every part is contiguous.

use std::ops::Range;

use multiversion::multiversion;
use num_complex::Complex;

use super::Sample;

/// A stretch of offsets within each of the `PARTS` parts of a frame, and where each part's stretch starts in the ring.
pub(super) struct Run<const PARTS: usize> {
    offsets: Range<usize>,
    first_part: usize,
    ring_offset: usize,
}

impl<const PARTS: usize> Run<PARTS> {
    /// The runs of the frame whose first sample is at `start`.
    #[inline(always)]
    pub fn all(ring_length: usize, start: usize) -> impl Iterator<Item = Self> {
        let part_length = ring_length / PARTS;
        // Counting is quicker than dividing.
        let first_part = (1..PARTS).filter(|part| start >= part * part_length).count();
        let ring_offset = start - first_part * part_length;
        let split = part_length - ring_offset;
        let wrapped =
            Self { offsets: split..part_length, first_part: first_part + 1, ring_offset: 0 };
        std::iter::once(Self { offsets: 0..split, first_part, ring_offset })
            .chain((ring_offset > 0).then_some(wrapped))
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.offsets.end - self.offsets.start
    }

    #[inline(always)]
    fn of<'a, V>(&self, values: &'a [V]) -> &'a [V] {
        &values[self.offsets.start..][..self.len()]
    }

    #[inline(always)]
    fn of_mut<'a, V>(&self, values: &'a mut [V]) -> &'a mut [V] {
        &mut values[self.offsets.start..][..self.len()]
    }

    #[inline(always)]
    fn of_part<'a, T>(&self, window: &'a [T], part: usize) -> &'a [T] {
        self.of(&window[part * (window.len() / PARTS)..])
    }

    #[inline(always)]
    fn of_ring<'a, T>(&self, ring: &'a [T], part: usize) -> &'a [T] {
        &ring[(self.first_part + part) % PARTS * (ring.len() / PARTS) + self.ring_offset..]
            [..self.len()]
    }

    #[inline(always)]
    fn of_ring_mut<'a, T>(&self, ring: &'a mut [T]) -> [&'a mut [T]; PARTS] {
        let mut parts = ring.chunks_exact_mut(ring.len() / PARTS);
        let mut stretches: [_; PARTS] =
            std::array::from_fn(|_| &mut parts.next().unwrap_or_default()[self.ring_offset..]);
        std::array::from_fn(|part| {
            &mut std::mem::take(&mut stretches[(self.first_part + part) % PARTS])[..self.len()]
        })
    }
}

/// Windows the frame and adds its `PARTS` parts: two for the even bins, one for the ordinary STFT.
#[multiversion(targets = "simd")]
pub(super) fn fold_real<T: Sample, const PARTS: usize>(
    ring: &[T],
    start: usize,
    window: &[T],
    folded: &mut [T],
) {
    for run in Run::<PARTS>::all(ring.len(), start) {
        let folded = run.of_mut(folded);
        let (x0, w0) = (run.of_ring(ring, 0), run.of_part(window, 0));
        let (x1, w1) = (run.of_ring(ring, PARTS - 1), run.of_part(window, PARTS - 1));
        for n in 0..folded.len() {
            folded[n] = if PARTS == 1 { x0[n] * w0[n] } else { x0[n] * w0[n] + x1[n] * w1[n] };
        }
    }
}

/// The adjoint of [`fold_real`], times `scale`, added into the ring.
#[multiversion(targets = "simd")]
pub(super) fn unfold_real<T: Sample, const PARTS: usize>(
    folded: &[T],
    scale: T,
    window: &[T],
    ring: &mut [T],
    start: usize,
) {
    for run in Run::<PARTS>::all(ring.len(), start) {
        for (part, sums) in run.of_ring_mut(ring).into_iter().enumerate() {
            for ((sum, &value), &weight) in
                sums.iter_mut().zip(run.of(folded)).zip(run.of_part(window, part))
            {
                *sum += value * scale * weight;
            }
        }
    }
}

/// Windows the frame, subtracts its halves, packs the two remaining quarters as one complex signal
/// and shifts that down by one bin.
#[multiversion(targets = "simd")]
pub(super) fn fold_odd<T: Sample>(
    ring: &[T],
    start: usize,
    window: &[T],
    cos: &[T],
    sin: &[T],
    packed: &mut [Complex<T>],
) {
    for run in Run::<4>::all(ring.len(), start) {
        let (packed, cos, sin) = (run.of_mut(packed), run.of(cos), run.of(sin));
        let (x0, w0) = (run.of_ring(ring, 0), run.of_part(window, 0));
        let (x1, w1) = (run.of_ring(ring, 1), run.of_part(window, 1));
        let (x2, w2) = (run.of_ring(ring, 2), run.of_part(window, 2));
        let (x3, w3) = (run.of_ring(ring, 3), run.of_part(window, 3));
        for n in 0..packed.len() {
            let re = x0[n] * w0[n] - x2[n] * w2[n];
            let im = x3[n] * w3[n] - x1[n] * w1[n];
            packed[n] = Complex::new(re * cos[n] + im * sin[n], im * cos[n] - re * sin[n]);
        }
    }
}

/// The adjoint of [`fold_odd`], added into the ring.
pub(super) fn unfold_odd<T: Sample>(
    packed: &[Complex<T>],
    window: &[T],
    cos: &[T],
    sin: &[T],
    ring: &mut [T],
    start: usize,
) {
    for run in Run::<4>::all(ring.len(), start) {
        let [y0, y1, y2, y3] = run.of_ring_mut(ring);
        add_quarters(&run, packed, [window, cos, sin], y0, y1, y2, y3);
    }
}

/// The quarters are separate arguments because only then does the compiler know that they do not overlap.
#[multiversion(targets = "simd")]
fn add_quarters<T: Sample>(
    run: &Run<4>,
    packed: &[Complex<T>],
    tables: [&[T]; 3],
    y0: &mut [T],
    y1: &mut [T],
    y2: &mut [T],
    y3: &mut [T],
) {
    let [window, cos, sin] = tables;
    let (packed, cos, sin) = (run.of(packed), run.of(cos), run.of(sin));
    let length = packed.len();
    let (y0, w0) = (&mut y0[..length], run.of_part(window, 0));
    let (y1, w1) = (&mut y1[..length], run.of_part(window, 1));
    let (y2, w2) = (&mut y2[..length], run.of_part(window, 2));
    let (y3, w3) = (&mut y3[..length], run.of_part(window, 3));
    for n in 0..length {
        let re = packed[n].re * cos[n] - packed[n].im * sin[n];
        let im = packed[n].im * cos[n] + packed[n].re * sin[n];
        y0[n] += re * w0[n];
        y1[n] -= im * w1[n];
        y2[n] -= re * w2[n];
        y3[n] += im * w3[n];
    }
}
