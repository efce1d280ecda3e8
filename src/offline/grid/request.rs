//! What to evaluate, and by which method.

use crate::Window;

/// Where a [`Grid`]'s windows are centred. Each time is rounded to the nearest sample by itself, so a step
/// need not be a whole number of samples.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Times {
    /// Even steps.
    Every {
        /// At least one sample period.
        step_s: f64,
    },
    /// Even steps, with finer ones wherever two neighbouring spectra differ.
    /// An event that no window of the first step touches goes unseen.
    Adaptive {
        /// From the coarsest to the finest, such as 0.2, 0.05, 0.01.
        steps_s: Vec<f64>,
        /// The distance between two magnitude spectra that calls for the next step, as a fraction of the
        /// norm of the loudest spectrum at the coarsest step.
        threshold: f64,
    },
    /// These times in seconds, in this order.
    At(Vec<f64>),
}

/// The frequencies of a [`Grid`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Frequencies {
    /// The bins of an FFT: up to half the sample rate for a real signal, and all of them for a complex one.
    Bins {
        /// At least the window's length. The rest is zero padding.
        fft_length: usize,
    },
    /// Evenly spaced, with both ends included.
    Band {
        /// The first frequency, which may be negative.
        low_hz: f64,
        /// The last frequency.
        high_hz: f64,
        /// How many. With 1, only `low_hz` is used.
        count: usize,
    },
    /// These frequencies in hertz, in this order.
    At(Vec<f64>),
}

/// How a [`Grid`] is computed. Costs are for one time, with a window of L samples and F frequencies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The defining sum, at any frequencies. Costs L·F.
    Direct,
    /// One zero-padded FFT, for [`Frequencies::Bins`]. Costs N log N.
    Fft,
    /// Updates the previous spectrum sample by sample, for [`Window::Rectangular`]. Costs F for each
    /// sample of the step. It starts afresh once a window, so rounding errors do not build up.
    Recursive,
    /// The chirp-Z transform, for evenly spaced frequencies. Costs (L + F) log (L + F).
    ChirpZ,
}

/// A request for the STFT on a grid of times and frequencies.
///
/// The value at sample c and frequency f is the sum of w\[τ\]·x\[n\]·exp(−2πi·f·n/rate) over the window, where
/// n = c − ⌊L/2⌋ + τ. The window may be odd or even in length, and the signal is silent beyond its ends.
///
/// ```
/// use fustft::Window;
/// use fustft::offline::{Frequencies, Grid, Times};
///
/// let tone: Vec<f64> = (0..8000).map(|n| (n as f64 * 440.5 / 8000.0 * std::f64::consts::TAU).sin()).collect();
/// let zoom = Grid::new(8000.0, Window::Hann, 2001)
///     .with_times(Times::Every { step_s: 0.25 })
///     .with_frequencies(Frequencies::Band { low_hz: 430.0, high_hz: 450.0, count: 201 })
///     .evaluate(&tone)?;
/// let column = zoom.column(2);
/// let peak = (0..column.len()).max_by(|&a, &b| column[a].norm().total_cmp(&column[b].norm())).unwrap();
/// assert!((zoom.frequencies_hz()[peak] - 440.5).abs() < 1e-9);
/// # Ok::<(), fustft::offline::GridError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    pub(super) sample_rate_hz: f64,
    pub(super) window: Window,
    pub(super) window_length: usize,
    pub(super) times: Times,
    pub(super) span_s: Option<(f64, f64)>,
    pub(super) frequencies: Frequencies,
    pub(super) method: Option<Method>,
    pub(super) zero_phase: bool,
}

impl Grid {
    /// A grid with steps of a quarter window over the whole signal, and the bins of an FFT of the window's length.
    pub fn new(sample_rate_hz: f64, window: Window, window_length: usize) -> Self {
        Self {
            sample_rate_hz,
            window,
            window_length,
            times: Times::Every { step_s: window_length.div_ceil(4) as f64 / sample_rate_hz },
            span_s: None,
            frequencies: Frequencies::Bins { fft_length: window_length },
            method: None,
            zero_phase: false,
        }
    }

    /// Sets where the windows are centred.
    pub fn with_times(self, times: Times) -> Self {
        Self { times, ..self }
    }

    /// Steps from `from_s` until `to_s` is reached or passed, in place of the whole signal. [`Times::At`] ignores it.
    pub fn with_span(self, from_s: f64, to_s: f64) -> Self {
        Self { span_s: Some((from_s, to_s)), ..self }
    }

    /// Sets the frequencies.
    pub fn with_frequencies(self, frequencies: Frequencies) -> Self {
        Self { frequencies, ..self }
    }

    /// Sets the method. Without this, bins use the FFT, a band uses chirp-Z and a list is evaluated directly.
    pub fn with_method(self, method: Method) -> Self {
        Self { method: Some(method), ..self }
    }

    /// Measures phase from each window's centre sample, not from the signal's first sample. With a window of
    /// odd length, a signal that is symmetric about the centre then has a real spectrum.
    pub fn with_zero_phase(self) -> Self {
        Self { zero_phase: true, ..self }
    }

    /// The sample at which the window that is centred on `center` starts.
    pub(super) fn window_start(&self, center: i64) -> i64 {
        center - (self.window_length / 2) as i64
    }

    /// How far the window's first sample lies after the origin of phase.
    pub(super) fn phase_offset(&self, center: i64) -> f64 {
        self.window_start(if self.zero_phase { 0 } else { center }) as f64
    }
}
