//! Moving the window along the signal.

use super::super::dft::phasor;
use super::super::{GridError, Scalar};
use super::kernels::Kernel;
use super::{Grid, Method, Times};
use crate::{Complex, Window};

type Visit<'a> = dyn FnMut(i64, &[Complex<f64>]) -> Result<(), GridError> + 'a;

/// The spectrum of the window that is centred on one sample.
struct Column {
    center: i64,
    values: Vec<Complex<f64>>,
}

impl Column {
    fn norm(&self) -> f64 {
        self.values.iter().map(Complex::norm_sqr).sum::<f64>().sqrt()
    }

    fn magnitude_distance(&self, other: &Self) -> f64 {
        self.values
            .iter()
            .zip(&other.values)
            .map(|(a, b)| (a.norm() - b.norm()).powi(2))
            .sum::<f64>()
            .sqrt()
    }
}

/// The recursive method's state.
struct Slider {
    /// For each frequency, the phasor of the sample just past the window, and the turn by one sample.
    phasors: Vec<(Complex<f64>, Complex<f64>)>,
    /// The window starts that the current spectrum may still slide to, beginning with its own.
    reach: std::ops::Range<i64>,
}

pub(super) struct Sweep<'a, S> {
    grid: &'a Grid,
    signal: &'a [S],
    cycles_per_sample: Vec<f64>,
    window: Vec<f64>,
    kernel: Kernel,
    slider: Option<Slider>,
    frame: Vec<Complex<f64>>,
    /// With phase measured from the window's first sample.
    spectrum: Vec<Complex<f64>>,
}

impl<'a, S: Scalar> Sweep<'a, S> {
    pub fn new(grid: &'a Grid, signal: &'a [S]) -> Result<Self, GridError> {
        let axis = grid.frequency_axis::<S>()?;
        let slider = match (grid.method, grid.window) {
            (Some(Method::Recursive), Window::Rectangular) => {
                let phasors = |&frequency: &f64| {
                    (phasor(frequency, grid.window_length as f64), phasor(frequency, -1.0))
                };
                Some(Slider {
                    phasors: axis.cycles_per_sample.iter().map(phasors).collect(),
                    reach: 0..0,
                })
            }
            (Some(Method::Recursive), window) => {
                return Err(GridError::RecursiveNeedsRectangular(window));
            }
            _ => None,
        };
        Ok(Self {
            grid,
            signal,
            window: grid.window.samples(grid.window_length),
            kernel: Kernel::new(grid, &axis)?,
            slider,
            frame: Vec::with_capacity(grid.window_length),
            spectrum: vec![Complex::default(); axis.hz.len()],
            cycles_per_sample: axis.cycles_per_sample,
        })
    }

    pub fn run(mut self, visit: &mut Visit) -> Result<(), GridError> {
        let grid = self.grid;
        match &grid.times {
            Times::Every { step_s } => grid
                .even_centers(grid.step(*step_s)?, self.signal.len())?
                .try_for_each(|center| visit(center, &self.column(center).values)),
            Times::At(times_s) => {
                let positions = times_s
                    .iter()
                    .map(|&time_s| grid.position(time_s))
                    .collect::<Result<Vec<_>, _>>()?;
                positions
                    .iter()
                    .map(|at| at.round() as i64)
                    .try_for_each(|at| visit(at, &self.column(at).values))
            }
            Times::Adaptive { steps_s, threshold } => self.run_adaptive(steps_s, *threshold, visit),
        }
    }

    fn run_adaptive(
        &mut self,
        steps_s: &[f64],
        threshold: f64,
        visit: &mut Visit,
    ) -> Result<(), GridError> {
        if threshold.is_nan() || threshold < 0.0 {
            return Err(GridError::Threshold(threshold));
        }
        let steps =
            steps_s.iter().map(|&step_s| self.grid.step(step_s)).collect::<Result<Vec<_>, _>>()?;
        let (coarse, finer) = steps
            .split_first()
            .filter(|_| steps.is_sorted_by(|a, b| a > b))
            .ok_or(GridError::StepOrder)?;
        let centers = self.grid.even_centers(*coarse, self.signal.len())?;
        // A pass of its own, so that no more than a few columns are ever held.
        let loudest = centers.clone().map(|center| self.column(center).norm()).fold(0.0, f64::max);

        let mut previous: Option<Column> = None;
        for center in centers {
            let column = self.column(center);
            if let Some(previous) = &previous {
                self.refine(previous, &column, finer, threshold * loudest, visit)?;
            }
            visit(center, &column.values)?;
            previous = Some(column);
        }
        Ok(())
    }

    /// Visits the columns strictly between `left` and `right`, if those two differ by more than `limit`.
    fn refine(
        &mut self,
        left: &Column,
        right: &Column,
        steps: &[f64],
        limit: f64,
        visit: &mut Visit,
    ) -> Result<(), GridError> {
        let Some((step, finer)) =
            steps.split_first().filter(|_| left.magnitude_distance(right) > limit)
        else {
            return Ok(());
        };
        let gap = (right.center - left.center) as f64;
        let parts = (gap / step).round();
        let mut previous: Option<Column> = None;
        for part in 1..parts as u64 {
            let column = self.column(left.center + (part as f64 * gap / parts).round() as i64);
            self.refine(previous.as_ref().unwrap_or(left), &column, finer, limit, visit)?;
            visit(column.center, &column.values)?;
            previous = Some(column);
        }
        self.refine(previous.as_ref().unwrap_or(left), right, finer, limit, visit)
    }

    fn column(&mut self, center: i64) -> Column {
        self.move_to(self.grid.window_start(center));
        let offset = self.grid.phase_offset(center);
        let turned = |(value, &frequency): (&Complex<f64>, &f64)| value * phasor(frequency, offset);
        Column {
            center,
            values: self.spectrum.iter().zip(&self.cycles_per_sample).map(turned).collect(),
        }
    }

    fn move_to(&mut self, start: i64) {
        let signal = self.signal;
        let sample = |n: i64| {
            usize::try_from(n).ok().and_then(|n| signal.get(n)).map_or(Complex::ZERO, |x| x.widen())
        };
        let length = self.window.len() as i64;
        if let Some(slider) = &mut self.slider {
            if slider.reach.contains(&start) {
                for n in slider.reach.start..start {
                    let (leaving, entering) = (sample(n), sample(n + length));
                    for (value, (past_end, turn)) in self.spectrum.iter_mut().zip(&slider.phasors) {
                        *value = (*value - leaving + entering * past_end) * turn;
                    }
                }
                slider.reach.start = start;
                return;
            }
            // Starting afresh once a window bounds the rounding error, and forgets a NaN.
            slider.reach = start..start + length;
        }
        self.frame.clear();
        self.frame.extend((start..).zip(&self.window).map(|(n, weight)| sample(n) * weight));
        self.kernel.transform(&self.frame, &mut self.spectrum);
    }
}

impl Grid {
    /// Passes each time in seconds to `visit`, with its spectrum, and keeps none of them.
    pub fn for_each_column<S: Scalar>(
        &self,
        signal: &[S],
        mut visit: impl FnMut(f64, &[Complex<f64>]),
    ) -> Result<(), GridError> {
        Sweep::new(self, signal)?.run(&mut |center, column| {
            visit(center as f64 / self.sample_rate_hz, column);
            Ok(())
        })
    }
}
