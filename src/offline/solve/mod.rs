//! Solvers for the normal equations b\[n−M\]·x\[n−M\] + a\[n\]·x\[n\] + b\[n\]·x\[n+M\] = y\[n\].
//!
//! Samples M apart form one tridiagonal system, so there are M of them, interleaved. Everything here is `f64`.

mod condition;
mod elimination;
mod fourier;

use super::OfflineError;

/// Which least-squares problem an inverse solves, and how.
///
/// The two problems have the same answer for a spectrogram that came from a signal, and always for an STFT.
/// For an edited FUSTFT spectrogram they differ near both ends, and at hop L/2 throughout.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Inverse {
    /// The signal, silent beyond its ends, whose spectrogram is closest (the paper's section 4.1).
    /// Uses the Thomas algorithm, which is the fastest.
    #[default]
    Standard,
    /// The same problem as [`Standard`](Self::Standard), by the sine transform. The hop must divide L/2.
    StandardBySineTransform,
    /// The closest periodic signal (section 4.2), by cyclic LU. At hop L/2 it reproduces any spectrogram
    /// exactly, but for the frames that reach past the signal's ends.
    Periodic,
    /// The same problem as [`Periodic`](Self::Periodic), by FFT. The hop must divide L/2.
    PeriodicByFft,
}

impl Inverse {
    pub(super) fn is_periodic(self) -> bool {
        matches!(self, Self::Periodic | Self::PeriodicByFft)
    }
}

/// Beyond this condition number, rounding leaves fewer than three correct digits.
const SINGULAR_CONDITION: f64 = 1e13;

/// The matrix of the normal equations for one length of signal.
pub(super) struct Matrix {
    /// a, over one period and one more block, so that any block is a plain slice.
    diagonal: Vec<f64>,
    /// b, likewise.
    coupling: Vec<f64>,
    period: usize,
    /// M, the number of systems and the length of a block.
    distance: usize,
    len: usize,
    inverse: Inverse,
}

impl Matrix {
    /// `entries(n)` gives a\[n\] and b\[n\], which repeat after `period`.
    /// A periodic inverse needs a `len` that is a multiple of `period` and at least twice `distance`.
    /// The sine transform and the FFT need a and |b| to repeat after `distance`.
    pub fn new(
        entries: impl Fn(usize) -> (f64, f64),
        period: usize,
        distance: usize,
        len: usize,
        inverse: Inverse,
    ) -> Self {
        let (diagonal, coupling) = (0..period + distance).map(|n| entries(n % period)).unzip();
        Self { diagonal, coupling, period, distance, len, inverse }
    }

    /// The number of unknowns.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Refuses a matrix that is singular to working precision.
    pub fn check(&self) -> Result<(), OfflineError> {
        let (low, high) = self.eigenvalue_bounds();
        let floor = high / SINGULAR_CONDITION;
        if low > floor || self.systems().all(|system| system.eigenvalues_exceed(floor)) {
            Ok(())
        } else {
            Err(OfflineError::Singular)
        }
    }

    /// Turns y into x.
    pub fn solve(&self, values: &mut [f64]) {
        match self.inverse {
            // Dividing by the diagonal turns the synthesis window into the canonical dual window.
            _ if self.is_diagonal() => {
                values
                    .iter_mut()
                    .zip(self.diagonal[..self.period].iter().cycle())
                    .for_each(|(y, a)| *y /= a);
            }
            Inverse::Standard => elimination::thomas(self, values),
            Inverse::Periodic => elimination::cyclic_lu(self, values),
            Inverse::StandardBySineTransform | Inverse::PeriodicByFft => {
                fourier::solve(self, values)
            }
        }
    }

    fn is_diagonal(&self) -> bool {
        self.coupling.iter().all(|&b| b == 0.0)
    }

    /// a for the block that starts at `start`.
    fn diagonal(&self, start: usize) -> &[f64] {
        &self.diagonal[start % self.period..][..self.distance]
    }

    /// b for the block that starts at `start`.
    fn coupling(&self, start: usize) -> &[f64] {
        &self.coupling[start % self.period..][..self.distance]
    }

    fn system(&self, first: usize) -> System<'_> {
        System { matrix: self, first, len: (self.len - first).div_ceil(self.distance) }
    }

    fn systems(&self) -> impl Iterator<Item = System<'_>> {
        (0..self.distance.min(self.len)).map(|first| self.system(first))
    }
}

/// One tridiagonal system: the samples `first`, `first` + M, and so on.
#[derive(Clone, Copy)]
struct System<'a> {
    matrix: &'a Matrix,
    first: usize,
    len: usize,
}

impl System<'_> {
    fn sample(&self, row: usize) -> usize {
        self.first + row * self.matrix.distance
    }

    /// A row's diagonal entry, and its coupling to the next row.
    fn entries(&self, row: usize) -> (f64, f64) {
        let index = self.sample(row) % self.matrix.period;
        (self.matrix.diagonal[index], self.matrix.coupling[index])
    }
}
