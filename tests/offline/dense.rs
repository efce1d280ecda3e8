//! The paper's equations as dense matrices, sharing nothing with the library but the window's samples.

use std::f64::consts::TAU;

use fustft::offline::{Phase, Plan};
use fustft::{TransformType, Window};

use crate::support::{C, plan};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Engine(TransformType),
    Oversampled(usize),
    HalfBinShifted,
}

#[derive(Debug, Clone, Copy)]
pub struct Dense {
    pub kind: Kind,
    pub window: Window,
    pub length: usize,
    pub hop: usize,
    pub phase: Phase,
    pub samples: usize,
}

impl Dense {
    pub fn plan(&self) -> Plan {
        match self.kind {
            Kind::Engine(transform_type) => {
                plan(transform_type, self.window, self.length, self.hop)
            }
            Kind::Oversampled(zeros) => {
                Plan::oversampled(self.window, self.length, self.hop, zeros).unwrap()
            }
            Kind::HalfBinShifted => {
                Plan::half_bin_shifted(self.window, self.length, self.hop).unwrap()
            }
        }
        .with_phase(self.phase)
    }

    /// In cycles per sample.
    pub fn frequencies(&self, frame: usize) -> Vec<f64> {
        let (count, offset) = match self.kind {
            Kind::Engine(TransformType::I) => (self.length / 2, 0.0),
            Kind::Engine(TransformType::II) => (self.length / 2, 0.5),
            Kind::Engine(TransformType::III) => (self.length / 2, (frame % 2) as f64 / 2.0),
            Kind::Engine(_) => (self.length, 0.0),
            Kind::Oversampled(zeros) => (self.length + zeros, 0.0),
            Kind::HalfBinShifted => (self.length, 0.5),
        };
        (0..count).map(|bin| (bin as f64 + offset) / count as f64).collect()
    }

    fn first_start(&self) -> i64 {
        let (length, hop) = (self.length as i64, self.hop as i64);
        match self.phase {
            Phase::Centered => {
                (1 - length..).find(|start| (start + length / 2) % hop == 0).unwrap()
            }
            _ => hop - length,
        }
    }

    pub fn frames(&self) -> usize {
        (self.first_start()..self.samples as i64).step_by(self.hop).count()
    }

    /// One row for each bin of each frame.
    pub fn matrix(&self, periodic: bool) -> Vec<Vec<C>> {
        let mut frames = self.frames();
        let alternates = self.kind == Kind::Engine(TransformType::III);
        while periodic
            && (!(frames * self.hop).is_multiple_of(self.length / 2)
                || alternates && frames % 2 == 1)
        {
            frames += 1;
        }
        let columns = if periodic { frames * self.hop } else { self.samples };
        let window = self.window.samples(self.length);
        let mut rows = Vec::new();
        for frame in 0..frames {
            let start = self.first_start() + (frame * self.hop) as i64;
            let origin = match self.phase {
                Phase::FrameStart => start,
                Phase::FirstFrameStart => self.first_start(),
                _ => 0,
            };
            for frequency in self.frequencies(frame) {
                let mut row = vec![C::ZERO; columns];
                for (n, weight) in (start..).zip(&window) {
                    let column = if periodic { n.rem_euclid(columns as i64) } else { n };
                    if (0..columns as i64).contains(&column) {
                        row[column as usize] +=
                            weight * C::cis(-TAU * frequency * (n - origin) as f64);
                    }
                }
                rows.push(row);
            }
        }
        rows
    }
}

pub fn multiply(matrix: &[Vec<C>], vector: &[C]) -> Vec<C> {
    matrix.iter().map(|row| row.iter().zip(vector).map(|(a, b)| a * b).sum()).collect()
}

fn dot(a: &[C], b: &[C]) -> C {
    a.iter().zip(b).map(|(a, b)| a.conj() * b).sum()
}

fn columns(matrix: &[Vec<C>]) -> Vec<Vec<C>> {
    (0..matrix[0].len()).map(|column| matrix.iter().map(|row| row[column]).collect()).collect()
}

/// By modified Gram–Schmidt, which never forms the normal equations. A short `target` is padded with zeros.
pub fn least_squares(matrix: &[Vec<C>], target: &[C]) -> Vec<C> {
    let mut columns = columns(matrix);
    let count = columns.len();
    columns.push(
        target.iter().copied().chain(std::iter::repeat(C::ZERO)).take(matrix.len()).collect(),
    );
    let mut upper = vec![vec![C::ZERO; count + 1]; count];
    for (index, row) in upper.iter_mut().enumerate() {
        let (done, rest) = columns.split_at_mut(index + 1);
        let basis = &done[index];
        let norm_sqr = dot(basis, basis);
        for (entry, column) in row[index + 1..].iter_mut().zip(rest) {
            *entry = dot(basis, column) / norm_sqr;
            column.iter_mut().zip(basis).for_each(|(value, basis)| *value -= *entry * basis);
        }
    }
    let mut solution = vec![C::ZERO; count];
    for (index, row) in upper.iter().enumerate().rev() {
        solution[index] = row[count] - row.iter().zip(&solution).map(|(a, x)| a * x).sum::<C>();
    }
    solution
}

/// Of the Gram matrix, which is real, by Jacobi rotations.
pub fn condition_number(matrix: &[Vec<C>]) -> f64 {
    let columns = columns(matrix);
    let mut gram: Vec<Vec<f64>> =
        columns.iter().map(|a| columns.iter().map(|b| dot(a, b).re).collect()).collect();
    let size = gram.len();
    for (p, q) in (0..12).flat_map(|_| (0..size).flat_map(|q| (0..q).map(move |p| (p, q)))) {
        if gram[p][q].abs() > 1e-14 {
            let (sin, cos) =
                (0.5 * (2.0 * gram[p][q] / (gram[q][q] - gram[p][p])).atan()).sin_cos();
            let rotate = |a: f64, b: f64| (cos * a - sin * b, sin * a + cos * b);
            gram.iter_mut().for_each(|row| (row[p], row[q]) = rotate(row[p], row[q]));
            let [first, second] = gram.get_disjoint_mut([p, q]).unwrap();
            first.iter_mut().zip(second).for_each(|(a, b)| (*a, *b) = rotate(*a, *b));
        }
    }
    let eigenvalues = (0..size).map(|index| gram[index][index]);
    eigenvalues.clone().fold(0.0, f64::max) / eigenvalues.fold(f64::INFINITY, f64::min)
}
