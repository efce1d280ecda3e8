//! The synthesis window that is matched to an analysis window, so that gains cause almost no aliasing.
//!
//! A gain curve is a filter, whose tap at lag d reaches sample n with the weight A(n, d) = Σ v·w(· − d) over
//! the frames. A spur is the change of A with n. With half the bins the taps repeat at d = ±L/2, so the window
//! v minimises that change near the lags 0 and ±L/2, subject to A(n, 0) = 1 and A(n, ±L/2) = 0.

use std::cell::RefCell;

use super::{Transform, TransformType};

/// The solution depends only on the shape, so it is found for about this many points and interpolated.
const DESIGN_POINTS: usize = 96;
/// How far from the three lags the weight reaches, as a share of the window.
const LAG_WIDTH: f64 = 0.02;
/// Picks the smallest among windows that are equally good.
const REGULARISATION: f64 = 1e-11;
const INTERPOLATION_POINTS: usize = 6;

/// How many frames cover a sample, if the transform can have a matched window.
pub(crate) fn matched_overlap(transform: &Transform) -> Option<usize> {
    let (length, hop) = (transform.window_length(), transform.hop());
    let is_folded_alike =
        matches!(transform.transform_type(), TransformType::I | TransformType::II);
    Some(length / hop).filter(|overlap| {
        is_folded_alike && length.is_multiple_of(2 * hop) && (6..=32).contains(overlap)
    })
}

/// The window, with which plain overlap-add is exact. None if the transform allows none.
pub(crate) fn matched_window(transform: &Transform) -> Option<Vec<f64>> {
    thread_local! {
        /// Designing one takes longer than processing a short clip.
        static LAST: RefCell<Option<(Transform, Vec<f64>)>> = const { RefCell::new(None) };
    }
    LAST.with_borrow_mut(|last| {
        if last.as_ref().is_none_or(|it| it.0 != *transform) {
            *last = Some((*transform, design_for(transform)?));
        }
        last.as_ref().map(|it| it.1.clone())
    })
}

fn design_for(transform: &Transform) -> Option<Vec<f64>> {
    let overlap = matched_overlap(transform)?;
    let analysis = |length| transform.window().samples(length);
    let coarse = design(&analysis(DESIGN_POINTS.next_multiple_of(overlap)), overlap)?;
    let mut window = interpolate(&coarse, transform.window_length());
    meet_constraints(&analysis(window.len()), transform.hop(), &mut window)?;
    Some(window)
}

/// The terms of A(`phase`, `lag`): places in the synthesis window, and the analysis window's weight for each.
fn terms(analysis: &[f64], hop: usize, phase: usize, lag: isize) -> Vec<(usize, f64)> {
    let weight = |place: usize| place.checked_add_signed(-lag).and_then(|n| analysis.get(n));
    let places = (phase..analysis.len()).step_by(hop);
    places.map(|place| (place, weight(place).copied().unwrap_or(0.0))).collect()
}

/// The three sums that make overlap-add exact at this phase of the hop, each with its value.
fn constraints(analysis: &[f64], hop: usize, phase: usize) -> [(Vec<(usize, f64)>, f64); 3] {
    let half = analysis.len() as isize / 2;
    [(0, 1.0), (half, 0.0), (-half, 0.0)]
        .map(|(lag, value)| (terms(analysis, hop, phase, lag), value))
}

/// Least squares with equality constraints, by Lagrange multipliers.
fn design(analysis: &[f64], overlap: usize) -> Option<Vec<f64>> {
    let (points, hop) = (analysis.len(), analysis.len() / overlap);
    let size = points + 3 * hop;
    let mut system = vec![vec![0.0; size + 1]; size];
    (0..points).for_each(|k| system[k][k] = REGULARISATION);
    let half = points as isize / 2;
    // The variance over the phases is the mean of the squares less the square of the mean.
    let shares =
        |phase| (0..points).map(|j| f64::from(j % hop == phase) - 1.0 / hop as f64).collect();
    let variance: Vec<Vec<f64>> = (0..hop).map(shares).collect();
    for lag in 1 - 2 * half..2 * half {
        let distance = ((lag + half / 2).rem_euclid(half) - half / 2) as f64 / points as f64;
        let weight = (1.0 + (distance / LAG_WIDTH).powi(2)).powi(-2);
        let (first, shifted) =
            (lag.max(0) as usize, &analysis[(-lag).max(0) as usize..points - lag.max(0) as usize]);
        for (i, a) in (first..).zip(shifted) {
            let entries =
                system[i][first..].iter_mut().zip(shifted).zip(&variance[i % hop][first..]);
            entries.for_each(|((entry, b), share)| *entry += weight * a * b * share);
        }
    }
    let rows = (0..hop).flat_map(|phase| constraints(analysis, hop, phase));
    for (row, (terms, value)) in (points..).zip(rows) {
        let norm = terms.iter().map(|(_, weight)| weight * weight).sum::<f64>().sqrt();
        for (place, weight) in terms {
            (system[row][place], system[place][row]) = (weight / norm, weight / norm);
        }
        system[row][size] = value / norm;
    }
    solve(system).map(|solution| solution[..points].to_vec())
}

/// Lagrange interpolation between half-integer points.
fn interpolate(coarse: &[f64], length: usize) -> Vec<f64> {
    let value_at = |n: usize| {
        let place = (n as f64 + 0.5) * coarse.len() as f64 / length as f64 - 0.5;
        let first = (place as usize + 1).saturating_sub(INTERPOLATION_POINTS / 2);
        let first = first.min(coarse.len() - INTERPOLATION_POINTS);
        let near = first..first + INTERPOLATION_POINTS;
        let basis = |i: usize| -> f64 {
            let others = near.clone().filter(|&j| j != i);
            others.map(|j| (place - j as f64) / (i as f64 - j as f64)).product()
        };
        near.clone().map(|i| coarse[i] * basis(i)).sum()
    };
    (0..length).map(value_at).collect()
}

/// Takes up what the interpolation left by the smallest change, which spares the stream a banded solver.
fn meet_constraints(analysis: &[f64], hop: usize, window: &mut [f64]) -> Option<()> {
    for phase in 0..hop {
        let rows = constraints(analysis, hop, phase);
        let equation = |(terms, value): &(Vec<(usize, f64)>, f64)| {
            let products =
                rows.iter().map(|(other, _)| terms.iter().zip(other).map(|(a, b)| a.1 * b.1).sum());
            let reached: f64 = terms.iter().map(|&(place, weight)| weight * window[place]).sum();
            products.chain([value - reached]).collect()
        };
        let amounts = solve(rows.iter().map(equation).collect())?;
        for ((terms, _), amount) in rows.iter().zip(amounts) {
            terms.iter().for_each(|&(place, weight)| window[place] += amount * weight);
        }
    }
    Some(())
}

/// Gaussian elimination with partial pivoting. Each row ends in its right-hand side.
fn solve(mut rows: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let size = rows.len();
    for k in 0..size {
        let pivot = (k..size).max_by(|&a, &b| rows[a][k].abs().total_cmp(&rows[b][k].abs()))?;
        rows.swap(k, pivot);
        let (done, below) = rows.split_at_mut(k + 1);
        for row in below {
            let factor = row[k] / done[k][k];
            row[k..]
                .iter_mut()
                .zip(&done[k][k..])
                .for_each(|(value, above)| *value -= factor * above);
        }
    }
    let mut solution = vec![0.0; size];
    for k in (0..size).rev() {
        let known: f64 = (k + 1..size).map(|j| rows[k][j] * solution[j]).sum();
        solution[k] = (rows[k][size] - known) / rows[k][k];
    }
    solution.iter().all(|value| value.is_finite()).then_some(solution)
}
