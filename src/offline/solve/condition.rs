//! The extreme eigenvalues, without forming the matrix.

use super::{Matrix, System};

/// Halvings that take the search interval down to the rounding of its upper end.
const BISECTIONS: usize = 54;

impl Matrix {
    /// Gershgorin's bounds, which hold for every length of signal. The lower one may be negative.
    pub(super) fn eigenvalue_bounds(&self) -> (f64, f64) {
        (self.distance..self.distance + self.period).fold((f64::INFINITY, 0.0), |(low, high), n| {
            let reach = self.coupling[n].abs() + self.coupling[n - self.distance].abs();
            (low.min(self.diagonal[n] - reach), high.max(self.diagonal[n] + reach))
        })
    }

    /// A quick test that can err only towards `true`.
    pub fn condition_may_exceed(&self, limit: f64) -> bool {
        let (low, high) = self.eigenvalue_bounds();
        high > low * limit
    }

    /// The largest eigenvalue over the smallest.
    pub fn condition_number(&self) -> f64 {
        let (_, bound) = self.eigenvalue_bounds();
        let mut systems: Vec<System> = self.systems().collect();
        // In a random order few systems set a new record, and only those need a search.
        fastrand::Rng::with_seed(0).shuffle(&mut systems);
        let (mut smallest, mut largest) = (bound, 0.0);
        for system in systems {
            if !system.eigenvalues_exceed(smallest) {
                smallest = bisect(0.0, smallest, |level| system.eigenvalues_exceed(level));
            }
            if !system.eigenvalues_stay_below(largest) {
                largest = bisect(bound, largest, |level| system.eigenvalues_stay_below(level));
            }
        }
        (largest / smallest).max(1.0)
    }
}

/// The value nearest to `fails` at which `test` still holds.
fn bisect(mut holds: f64, mut fails: f64, test: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..BISECTIONS {
        let middle = (holds + fails) / 2.0;
        *(if test(middle) { &mut holds } else { &mut fails }) = middle;
    }
    holds
}

impl System<'_> {
    pub(super) fn eigenvalues_exceed(&self, level: f64) -> bool {
        self.is_positive_definite(|(a, b)| (a - level, b))
    }

    fn eigenvalues_stay_below(&self, level: f64) -> bool {
        self.is_positive_definite(|(a, b)| (level - a, -b))
    }

    /// A symmetric matrix is positive definite exactly when elimination meets only positive pivots.
    fn is_positive_definite(&self, map: impl Fn((f64, f64)) -> (f64, f64)) -> bool {
        let (mut last_pivot, corner) = map(self.entries(self.len - 1));
        // The current row's entry in the last column.
        let mut border = if self.matrix.inverse.is_periodic() { corner } else { 0.0 };
        let mut eliminated = 0.0;
        for row in 0..self.len - 1 {
            let (a, b) = map(self.entries(row));
            let pivot = a - eliminated;
            if pivot <= 0.0 {
                return false;
            }
            if row == self.len - 2 {
                border += b;
            }
            last_pivot -= border * border / pivot;
            // Dropped once its square is lost in rounding, well before it would turn subnormal.
            border = if border.abs() < 1e-100 { 0.0 } else { -border * b / pivot };
            eliminated = b * b / pivot;
        }
        last_pivot > 0.0
    }
}
