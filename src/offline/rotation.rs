//! Turning bins from one phase convention to another.

use super::dft::phasor;
use super::{Phase, Plan};
use crate::Complex;

/// The factors that take a frame from [`Phase::FrameStart`] to a plan's convention.
pub(super) struct Rotation {
    plan: Plan,
    /// One turn in steps of half a bin. Empty if there is nothing to do.
    roots: Vec<Complex<f64>>,
}

impl Rotation {
    pub fn new(plan: &Plan) -> Self {
        let steps = if plan.phase() == Phase::FrameStart { 0 } else { 2 * plan.circle_bins() };
        Self {
            plan: *plan,
            roots: (0..steps).map(|step| phasor(step as f64 / steps as f64, 1.0)).collect(),
        }
    }

    #[inline]
    pub fn factor(&self, frame: usize, bin: usize) -> Complex<f64> {
        let origin = match self.plan.phase() {
            Phase::FrameStart => return Complex::ONE,
            Phase::SignalStart | Phase::Centered => 0,
            Phase::FirstFrameStart => self.plan.frame_start(0),
        };
        // Whole turns are dropped in integers, so the phase stays exact however long the signal is.
        let steps = self.roots.len() as i64;
        let delay = (self.plan.frame_start(frame) - origin).rem_euclid(steps);
        self.roots[(delay * self.plan.half_bins(frame, bin) as i64 % steps) as usize]
    }
}
