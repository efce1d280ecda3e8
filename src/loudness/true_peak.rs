//! The peaks between samples, by a windowed sinc as in annex 2 of ITU-R BS.1770, at twice its rate.

use std::f32::consts::PI;
use std::sync::LazyLock;

use multiversion::multiversion;

use crate::dsp::peak;
use crate::effects::math::max;

/// The peak is sought at this many points from one sample to the next.
const PHASES: usize = 8;
/// Samples on either side that such a point depends on.
pub(super) const REACH: usize = 16;

pub(super) type Interpolator = [[f32; PHASES]; 2 * REACH];

pub(super) static INTERPOLATOR: LazyLock<Interpolator> = LazyLock::new(|| {
    let tap = |index: usize, phase: usize| {
        let offset = index as f32 - (REACH - 1) as f32 - phase as f32 / PHASES as f32;
        let sinc = if offset == 0.0 { 1.0 } else { (PI * offset).sin() / (PI * offset) };
        sinc * (0.5 * PI * offset / REACH as f32).cos().powi(2)
    };
    std::array::from_fn(|index| std::array::from_fn(|at| tap(index, at)))
});

/// Raises `peaks[n]` to the peak between the two samples in the middle of `samples[n..][..2 * REACH]`, unless that
/// is sure to be below `harmless`.
#[multiversion(targets = "simd")]
pub(super) fn raise_to_peaks(
    samples: &[f32],
    interpolator: &Interpolator,
    harmless: f32,
    peaks: &mut [f32],
) {
    const RUN: usize = 16;
    for (index, peaks) in peaks.chunks_mut(RUN).enumerate() {
        let samples = &samples[index * RUN..][..peaks.len() + 2 * REACH - 1];
        if peak(&samples[REACH - 1..][..=peaks.len()]) <= 0.35 * harmless {
            continue;
        }
        for (peak, span) in peaks.iter_mut().zip(samples.array_windows::<{ 2 * REACH }>()) {
            let [before, first, second, after] =
                [2, 1, 0, -1].map(|back| span[REACH.wrapping_add_signed(-back)]);
            // A sound overshoots its samples by less than it bends there, unless it is nearly all at the top of the band.
            let bend = (before - 2.0 * first + second).abs() + (first - 2.0 * second + after).abs();
            let higher = max(first.abs(), second.abs());
            if higher > 0.35 * harmless && 1.1 * higher + bend > harmless {
                *peak = peak.max(peak_between(span, interpolator));
            }
        }
    }
}

/// The largest magnitude between the two samples in the middle of `span`.
#[inline(always)]
pub(super) fn peak_between(span: &[f32; 2 * REACH], interpolator: &Interpolator) -> f32 {
    let mut points = [0.0_f32; PHASES];
    for (sample, taps) in span.iter().zip(interpolator) {
        points = std::array::from_fn(|phase| points[phase] + sample * taps[phase]);
    }
    points.into_iter().fold(0.0, |peak, point| point.abs().max(peak))
}
