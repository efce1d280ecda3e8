//! The steps that a frame passes through.

use super::denoise::Denoiser;
use super::freeze::Freeze;
use super::gain_step::GainStep;
use super::grid::Grid;
use super::offset::Offset;
use super::stage::Stage;
use super::work::{Context, Work};
use crate::settings::Route;
use crate::stream::Frame;
use crate::transform::Sample;

pub(crate) enum Step {
    Offset(Offset),
    /// The equaliser's recursive bands filter the input, but their change is owed like a gain, so that the steps
    /// ahead of the equaliser do not hear it.
    Bass,
    Denoise(GainStep<Denoiser>),
    Gain(GainStep<dyn Stage>),
    Freeze(Freeze),
    /// The rest of the equaliser.
    Curves,
}

impl Step {
    pub fn denoise(grid: &Grid) -> Self {
        Self::Denoise(GainStep::new(grid, Box::new(Denoiser::new(grid))))
    }

    pub fn freeze(grid: &Grid) -> Self {
        Self::Freeze(Freeze::new(grid))
    }

    pub(super) fn gain(grid: &Grid, stage: impl Stage + 'static) -> Self {
        Self::Gain(GainStep::new(grid, Box::new(stage)))
    }

    pub(super) fn run<T: Sample>(
        &mut self,
        context: &Context,
        work: &mut Work,
        frame: &mut Frame<T>,
    ) {
        let &Context { grid, controls, can_recurse, .. } = context;
        match self {
            Self::Offset(offset) => {
                if offset.follow(grid, controls, frame) {
                    offset.remove(frame);
                }
                work.offsets.copy_from_slice(offset.removed());
            }
            Self::Bass => work.equalizer.advance(grid, controls, &work.offsets, can_recurse),
            Self::Denoise(step) => {
                step.run(context, work, frame);
                work.bypass_share = step.running().map_or(0.0, Denoiser::bypass_share);
            }
            Self::Gain(step) => step.run(context, work, frame),
            Self::Freeze(freeze) if freeze.is_running(controls) => {
                work.settle(grid, frame);
                freeze.process(grid, controls, frame);
            }
            Self::Freeze(_) => {}
            Self::Curves => {
                work.add_bass(frame);
                for (route, gain) in work.equalizer.curves() {
                    match route {
                        Route::All => work.pending.multiply(std::iter::repeat(gain)),
                        _ => work.pending.apply_to_part(grid, route, gain, frame),
                    }
                }
            }
        }
    }

    pub fn reset(&mut self) {
        match self {
            Self::Offset(offset) => offset.reset(),
            Self::Denoise(step) => step.reset(),
            Self::Gain(step) => step.reset(),
            Self::Freeze(freeze) => freeze.reset(),
            Self::Bass | Self::Curves => {}
        }
    }
}
