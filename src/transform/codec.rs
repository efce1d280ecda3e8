//! One frame of real audio to its bins and back.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex;
use rustfft::{Fft, FftDirection};

use super::sample::RealFftPair;
use super::vectors::VectorFold;
use super::{
    BinGrid, Buffer, Sample, Transform, TransformType, bin_order, buffer_from, fold,
    plan_complex_fft, zeroed,
};

/// Window, fold and FFT, and their adjoint. Nothing allocates after [`new`](Self::new).
///
/// A frame is passed as a ring of one window length and the position of its first sample, which is a whole number
/// of hops; a plain slice is a ring that starts at 0.
pub(crate) struct FrameCodec<T: Sample> {
    window: Buffer<T>,
    odd: Option<OddBins<T>>,
    real: Option<RealBins<T>>,
}

impl<T: Sample> FrameCodec<T> {
    pub fn new(transform: &Transform) -> Self {
        Self::with_window(transform, transform.window().samples(transform.window_length()))
    }

    /// With these weights in place of the transform's window.
    pub fn with_window(transform: &Transform, window: impl IntoIterator<Item = f64>) -> Self {
        let length = transform.window_length();
        let window = buffer_from(window.into_iter().map(T::cast));
        let odd = || Some(OddBins::new(&window, transform.hop()));
        let (odd, real) = match transform.transform_type() {
            TransformType::I => (None, Some(RealBins::new(length / 2))),
            TransformType::II => (odd(), None),
            TransformType::III => (odd(), Some(RealBins::new(length / 2))),
            TransformType::Stft => (None, Some(RealBins::new(length))),
        };
        Self { window, odd, real }
    }

    /// The factor that [`synthesize`](Self::synthesize) leaves in its result, for the solver to take out for free.
    pub fn synthesis_gain(transform: &Transform) -> f64 {
        (transform.window_length() / 4) as f64
    }

    /// Writes `grid.count` bins, scaled as a plain sum.
    #[inline]
    pub fn analyze(&mut self, ring: &[T], start: usize, grid: BinGrid, bins: &mut [Complex<T>]) {
        let bins = &mut bins[..grid.count];
        match (grid.first, &mut self.odd, &mut self.real) {
            (1, Some(odd), _) => odd.analyze(ring, start, &self.window, bins),
            (_, _, Some(real)) => real.analyze(ring, start, &self.window, bins),
            _ => debug_assert!(false, "the grid belongs to another transform"),
        }
    }

    /// Adds the windowed, unfolded inverse FFT of `grid.count` bins into the ring, times the synthesis gain.
    #[inline]
    pub fn synthesize(&mut self, bins: &[Complex<T>], grid: BinGrid, ring: &mut [T], start: usize) {
        let bins = &bins[..grid.count];
        match (grid.first, &mut self.odd, &mut self.real) {
            (1, Some(odd), _) => odd.synthesize(bins, &self.window, ring, start),
            (_, _, Some(real)) => real.synthesize(bins, &self.window, ring, start),
            _ => debug_assert!(false, "the grid belongs to another transform"),
        }
    }

    /// Like [`synthesize`](Self::synthesize), for the bins of the last call again, whose FFT may still serve.
    pub fn synthesize_again(
        &mut self,
        bins: &[Complex<T>],
        grid: BinGrid,
        ring: &mut [T],
        start: usize,
    ) {
        match (grid.first, &self.odd) {
            (1, Some(odd)) => odd.unfold(&self.window, ring, start),
            _ => self.synthesize(bins, grid, ring, start),
        }
    }
}

/// The odd bins, by one complex FFT of a quarter of the window.
struct OddBins<T: Sample> {
    forward: Arc<dyn Fft<T>>,
    inverse: Arc<dyn Fft<T>>,
    cos: Buffer<T>,
    sin: Buffer<T>,
    vectors: Option<VectorFold<T>>,
    packed: Buffer<Complex<T>>,
    scratch: Buffer<Complex<T>>,
}

impl<T: Sample> OddBins<T> {
    fn new(window: &[T], hop: usize) -> Self {
        let quarter = window.len() / 4;
        let forward = plan_complex_fft(quarter, FftDirection::Forward);
        let inverse = plan_complex_fft(quarter, FftDirection::Inverse);
        let angles = (0..quarter).map(|n| 0.5 * PI * n as f64 / quarter as f64);
        let cos = buffer_from(angles.clone().map(|angle| T::cast(angle.cos())));
        let sin = buffer_from(angles.map(|angle| T::cast(angle.sin())));
        Self {
            vectors: VectorFold::new(hop, window, &cos, &sin),
            cos,
            sin,
            packed: zeroed(quarter),
            scratch: zeroed(
                forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len()),
            ),
            forward,
            inverse,
        }
    }

    #[inline]
    fn analyze(&mut self, ring: &[T], start: usize, window: &[T], bins: &mut [Complex<T>]) {
        match &self.vectors {
            Some(vectors) => vectors.fold(ring, start, &mut self.packed),
            None => fold::fold_odd(ring, start, window, &self.cos, &self.sin, &mut self.packed),
        }
        self.forward.process_with_scratch(&mut self.packed, &mut self.scratch);
        bin_order::sort(&self.packed, bins);
    }

    #[inline]
    fn synthesize(&mut self, bins: &[Complex<T>], window: &[T], ring: &mut [T], start: usize) {
        bin_order::unsort(bins, &mut self.packed);
        self.inverse.process_with_scratch(&mut self.packed, &mut self.scratch);
        self.unfold(window, ring, start);
    }

    fn unfold(&self, window: &[T], ring: &mut [T], start: usize) {
        match &self.vectors {
            Some(vectors) => vectors.unfold(&self.packed, ring, start),
            None => fold::unfold_odd(&self.packed, window, &self.cos, &self.sin, ring, start),
        }
    }
}

/// The even bins by a real FFT of half the window, or all bins by one of the whole window.
struct RealBins<T: Sample> {
    ffts: RealFftPair<T>,
    folded: Buffer<T>,
    spectrum: Buffer<Complex<T>>,
    scratch: Buffer<Complex<T>>,
}

impl<T: Sample> RealBins<T> {
    fn new(length: usize) -> Self {
        let ffts = T::plan_real(length);
        let scratch = zeroed(ffts.0.get_scratch_len().max(ffts.1.get_scratch_len()));
        Self { ffts, folded: zeroed(length), spectrum: zeroed(length / 2 + 1), scratch }
    }

    fn analyze(&mut self, ring: &[T], start: usize, window: &[T], bins: &mut [Complex<T>]) {
        if self.folded.len() == window.len() {
            fold::fold_real::<T, 1>(ring, start, window, &mut self.folded);
        } else {
            fold::fold_real::<T, 2>(ring, start, window, &mut self.folded);
        }
        let outcome = self.ffts.0.process_with_scratch(&mut self.folded, bins, &mut self.scratch);
        debug_assert!(outcome.is_ok(), "the buffers were sized for this FFT");
    }

    fn synthesize(&mut self, bins: &[Complex<T>], window: &[T], ring: &mut [T], start: usize) {
        self.spectrum.copy_from_slice(bins);
        // No real signal has an imaginary part at zero or Nyquist frequency, so least squares drops it.
        self.spectrum[0].im = T::zero();
        self.spectrum[bins.len() - 1].im = T::zero();
        let outcome = self.ffts.1.process_with_scratch(
            &mut self.spectrum,
            &mut self.folded,
            &mut self.scratch,
        );
        debug_assert!(outcome.is_ok(), "the buffers were sized for this FFT");
        if self.folded.len() == window.len() {
            fold::unfold_real::<T, 1>(&self.folded, T::cast(0.25), window, ring, start);
        } else {
            fold::unfold_real::<T, 2>(&self.folded, T::cast(0.5), window, ring, start);
        }
    }
}
