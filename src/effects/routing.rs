//! Effects on one part of a stereo pair: left, right, mid or side.

use multiversion::multiversion;
use num_complex::Complex;

use super::grid::Grid;
use super::ramps::ramp_frames;
use crate::settings::Route;
use crate::stream::Frame;
use crate::transform::Sample;

/// Takes an effect from one route to another by fading it out and in again.
#[derive(Default)]
pub(super) struct RouteFade {
    /// None where the stream lacks the part that was asked for.
    route: Option<Route>,
    presence: f32,
}

impl RouteFade {
    /// For an effect that is silent anyway.
    pub fn jump(&mut self, grid: &Grid, wanted: Route) {
        *self = Self { route: wanted.within(grid.channels()), presence: 1.0 };
    }

    /// Steps on by one frame, and says whether the route has just changed.
    pub fn advance(&mut self, grid: &Grid, wanted: Route) -> bool {
        let wanted = wanted.within(grid.channels());
        if wanted == self.route && self.presence == 1.0 {
            return false;
        }
        let step = 2.0 / ramp_frames(grid) as f32;
        let is_leaving = wanted != self.route;
        self.presence = (self.presence + if is_leaving { -step } else { step }).clamp(0.0, 1.0);
        let has_left = is_leaving && self.presence == 0.0;
        if has_left {
            self.route = wanted;
        }
        has_left
    }

    /// The route, and how much of the effect is heard on it.
    pub fn current(&self) -> Option<(Route, f32)> {
        self.route.map(|route| (route, self.presence))
    }
}

/// Writes the bins of the part that `weights` of left and right make.
#[multiversion(targets = "simd")]
pub(super) fn mix_pair<T: Sample>(
    [left, right]: [&[Complex<T>]; 2],
    weights: [f32; 2],
    part: &mut [Complex<f32>],
) {
    let narrow = |bin: &Complex<T>| Complex::new(bin.re.as_f32(), bin.im.as_f32());
    for ((part, left), right) in part.iter_mut().zip(left).zip(right) {
        *part = narrow(left) * weights[0] + narrow(right) * weights[1];
    }
}

/// Multiplies one part of the first two channels by a gain for each bin of the grid.
pub(super) fn apply_to_part<T: Sample>(
    grid: &Grid,
    route: Route,
    gain: &[f32],
    frame: &mut Frame<T>,
) {
    let (first, stride) = grid.place_of(frame.bin_grid());
    let (Some((of, to)), Some([left, right])) = (route.weights(), frame.pair_mut()) else { return };
    let [of, to] = [of, to].map(|weights| weights.map(|weight| T::cast(weight.into())));
    for ((left, right), &gain) in
        left.iter_mut().zip(right).zip(gain[first..].iter().step_by(stride))
    {
        let change = (*left * of[0] + *right * of[1]) * T::cast(f64::from(gain) - 1.0);
        *left += change * to[0];
        *right += change * to[1];
    }
}
