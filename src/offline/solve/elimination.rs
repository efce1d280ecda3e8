//! Gaussian elimination, for all systems at once: each block of M samples holds one row of each.

use super::Matrix;

/// Decay through digital silence would otherwise end in subnormal numbers, which are slow.
fn flush(value: f64) -> f64 {
    if value.abs() < f64::MIN_POSITIVE { 0.0 } else { value }
}

/// The LU factors of the matrix's leading rows, without the periodic corners.
struct Factors<'a> {
    matrix: &'a Matrix,
    pivots: Vec<f64>,
}

impl<'a> Factors<'a> {
    fn new(matrix: &'a Matrix, len: usize) -> Self {
        let block = matrix.distance;
        let mut pivots = vec![0.0; len];
        pivots.iter_mut().zip(matrix.diagonal(0)).for_each(|(pivot, a)| *pivot = *a);
        for start in (block..len).step_by(block) {
            let (above, current) = pivots[start - block..].split_at_mut(block);
            let entries = matrix.diagonal(start).iter().zip(matrix.coupling(start - block));
            for ((pivot, above), (a, b)) in current.iter_mut().zip(above).zip(entries) {
                *pivot = a - b * b / *above;
            }
        }
        Self { matrix, pivots }
    }

    fn solve(&self, values: &mut [f64]) {
        let block = self.matrix.distance;
        let factors = |start: usize| self.matrix.coupling(start).iter().zip(&self.pivots[start..]);
        for start in (block..values.len()).step_by(block) {
            let (above, current) = values[start - block..].split_at_mut(block);
            for ((value, above), (b, pivot)) in
                current.iter_mut().zip(above).zip(factors(start - block))
            {
                *value = flush(*value - b / pivot * *above);
            }
        }
        for start in (0..values.len()).step_by(block).rev() {
            let rest = &mut values[start..];
            let (current, below) = rest.split_at_mut(block.min(rest.len()));
            for ((value, below), b) in
                current.iter_mut().zip(below).zip(self.matrix.coupling(start))
            {
                *value -= b * *below;
            }
            for (value, pivot) in current.iter_mut().zip(&self.pivots[start..]) {
                *value = flush(*value / pivot);
            }
        }
    }
}

pub(super) fn thomas(matrix: &Matrix, values: &mut [f64]) {
    Factors::new(matrix, values.len()).solve(values);
}

/// LU with each system's last row and column as a border, which is where both corners lie.
pub(super) fn cyclic_lu(matrix: &Matrix, values: &mut [f64]) {
    let block = matrix.distance;
    let inner_len = values.len() - block;
    let inner_last = inner_len - block;
    let (to_first, to_previous) = (matrix.coupling(inner_len), matrix.coupling(inner_last));

    // Summed, because in a system of two rows both neighbours of the last row are the same row.
    let mut border = vec![0.0; inner_len];
    border[..block].copy_from_slice(to_first);
    border[inner_last..].iter_mut().zip(to_previous).for_each(|(entry, b)| *entry += b);

    let (inner, last) = values.split_at_mut(inner_len);
    let factors = Factors::new(matrix, inner_len);
    factors.solve(inner);
    factors.solve(&mut border);

    for (system, (value, a)) in last.iter_mut().zip(matrix.diagonal(inner_len)).enumerate() {
        let last_row =
            |x: &[f64]| to_first[system] * x[system] + to_previous[system] * x[inner_last + system];
        *value = (*value - last_row(inner)) / (a - last_row(&border));
    }
    for (values, border) in inner.chunks_mut(block).zip(border.chunks(block)) {
        for ((value, weight), last) in values.iter_mut().zip(border).zip(&*last) {
            *value -= weight * last;
        }
    }
}
