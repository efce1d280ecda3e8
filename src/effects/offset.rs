//! Takes a constant offset out ahead of the denoiser, whose changing gains would turn it into a wobble.

use num_complex::Complex;

use super::grid::Grid;
use super::math::{clamp, fourier_at, lerp, settled};
use super::ramps::Ramps;
use crate::settings::{Control, Group, Route};
use crate::stream::Frame;
use crate::transform::Sample;

/// A constant reaches no more of the lowest bins than this, through any tapered window.
const BINS: usize = 8;
const MEAN_MS: f32 = 500.0;
const FADE_MS: f32 = 20.0;
/// The mean counts as an offset once its square is this many times what chance would give. So a recording
/// without one is left exactly as it is.
const SIGNIFICANCE: f32 = 40.0;

#[derive(Clone, Copy, Default)]
struct Estimate {
    frames: f32,
    mean: f32,
    variance: f32,
}

pub(crate) struct Offset {
    /// The lowest bins of a constant 1, in even and in odd frames.
    footprints: [Vec<Complex<f64>>; 2],
    /// One hop as a share of the window, which is about how much of a frame is new.
    novelty: f32,
    mean_step: f32,
    fade_step: f32,
    estimates: Vec<Estimate>,
    removed: Vec<f32>,
}

impl Offset {
    pub fn new(grid: &Grid) -> Self {
        let transform = grid.config.transform();
        let window = transform.window().samples(transform.window_length());
        let bin = |position: usize| fourier_at(&window, position as f64 / window.len() as f64);
        Self {
            footprints: [0, 1]
                .map(|frame| transform.bin_grid(frame).positions().take(BINS).map(bin).collect()),
            novelty: transform.hop() as f32 / window.len() as f32,
            mean_step: grid.step_for_ms(MEAN_MS),
            fade_step: grid.step_for_ms(FADE_MS),
            estimates: vec![Estimate::default(); grid.channels()],
            removed: vec![0.0; grid.channels()],
        }
    }

    pub fn reset(&mut self) {
        self.estimates.fill(Estimate::default());
        self.removed.fill(0.0);
    }

    /// What [`remove`](Self::remove) takes from each channel.
    pub fn removed(&self) -> &[f32] {
        &self.removed
    }

    /// Measures the frame, and says whether there is anything to remove.
    pub fn follow<T: Sample>(&mut self, grid: &Grid, controls: &Ramps, frame: &Frame<T>) -> bool {
        let route = controls.target().route(Group::Denoise);
        let share = controls.get(Control::DenoiseEnabled)
            * controls.get(Control::DenoiseReductionDb).min(1.0);
        let footprint = self.footprints[(frame.index() % 2) as usize][0];
        for (channel, (estimate, removed)) in
            self.estimates.iter_mut().zip(&mut self.removed).enumerate()
        {
            let is_outside =
                matches!((route, channel), (Route::Left, 1) | (Route::Right, 0) | (Route::Side, _))
                    || (route != Route::All && channel > 1);
            let bin = frame.channel(channel)[0];
            if share == 0.0 || is_outside || !grid.is_whole_frame(frame.index()) {
                *estimate = Estimate::default();
            } else if bin == Complex::default() {
                // A mute has no offset, and the sound after it has the same as before.
                *removed = 0.0;
                continue;
            } else {
                let now = (Complex::new(bin.re.as_f64(), bin.im.as_f64()) / footprint).re as f32;
                estimate.frames = (estimate.frames + 1.0).min(1.0 / self.mean_step);
                let (step, surprise) = (1.0 / estimate.frames, now - estimate.mean);
                estimate.mean = settled(estimate.mean + step * surprise);
                let spread = surprise * (now - estimate.mean);
                estimate.variance = lerp(estimate.variance, spread.max(1e-18), step);
            }
            let windows = (estimate.frames * self.novelty - 0.5).max(0.0);
            let evidence =
                estimate.mean.powi(2) * windows / (SIGNIFICANCE * estimate.variance + 1e-18);
            let wanted = share * estimate.mean * clamp(4.0 * evidence - 1.0, 0.0, 1.0);
            *removed = settled(lerp(*removed, wanted, self.fade_step));
        }
        self.removed.iter().any(|&removed| removed != 0.0)
    }

    pub fn remove<T: Sample>(&self, frame: &mut Frame<T>) {
        let footprint = &self.footprints[(frame.index() % 2) as usize];
        for (channel, &removed) in self.removed.iter().enumerate() {
            for (bin, unit) in frame.channel_mut(channel).iter_mut().zip(footprint) {
                let part = unit * f64::from(removed);
                *bin -= Complex::new(T::cast(part.re), T::cast(part.im));
            }
        }
    }
}
