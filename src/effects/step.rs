//! The steps of the chain, and the work on a frame that they share.

use super::denoise::Denoiser;
use super::dynamics::{Dynamics, DynamicsKind};
use super::eq::Equalizer;
use super::freeze::Freeze;
use super::gain_step::GainStep;
use super::gains::PendingGains;
use super::grid::Grid;
use super::offset::Offset;
use super::ramps::Ramps;
use super::tame::Tame;
use crate::settings::Route;
use crate::stream::Frame;
use crate::transform::{Buffer, Planes, Sample};

pub(super) enum Step {
    Offset(Offset),
    /// The equaliser's recursive bands filter the input, but their change is owed like a gain, so that the steps
    /// ahead of the equaliser do not hear it.
    Bass,
    Gain(GainStep),
    Freeze(Freeze),
    /// The rest of the equaliser.
    Curves,
}

/// Every step, in the order in which the sound passes through them. Those that would take a held sound for noise
/// come before the freeze.
pub(super) fn steps(grid: &Grid) -> Vec<Step> {
    vec![
        Step::Offset(Offset::new(grid)),
        Step::Bass,
        Step::Gain(GainStep::new(grid, Denoiser::new(grid))),
        Step::Gain(GainStep::new(grid, Dynamics::new(grid, DynamicsKind::Gate))),
        Step::Freeze(Freeze::new(grid)),
        Step::Curves,
        Step::Gain(GainStep::new(grid, Tame::new(grid))),
        Step::Gain(GainStep::new(grid, Dynamics::new(grid, DynamicsKind::Compressor))),
    ]
}

/// What stays the same for all steps of one frame.
pub(super) struct Context<'a> {
    pub grid: &'a Grid,
    pub controls: &'a Ramps,
    pub profile: Option<&'a Planes<f32>>,
    /// Whether the frame follows from the stream's samples until the equaliser.
    pub can_recurse: bool,
    pub is_watched: bool,
}

impl Step {
    pub fn run<T: Sample>(&mut self, context: &Context, work: &mut Work, frame: &mut Frame<T>) {
        let &Context { grid, controls, can_recurse, .. } = context;
        match self {
            Self::Offset(offset) => {
                if offset.follow(grid, controls, frame) {
                    offset.remove(frame);
                }
                work.offsets.copy_from_slice(offset.removed());
            }
            Self::Bass => work.equalizer.advance(grid, controls, frame, &work.offsets, can_recurse),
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
            Self::Gain(step) => step.reset(),
            Self::Freeze(freeze) => freeze.reset(),
            Self::Bass | Self::Curves => {}
        }
    }
}

/// What the frame is still owed. Steps add to it, and the frame is touched as seldom as can be.
pub(super) struct Work {
    pub pending: PendingGains,
    pub equalizer: Equalizer,
    offsets: Vec<f32>,
    /// While the chain is watched: the product of the gain steps' gains, averaged over the channels.
    pub reactive_gain: Buffer<f32>,
}

impl Work {
    pub fn new(grid: &Grid) -> Self {
        Self {
            pending: PendingGains::new(grid),
            equalizer: Equalizer::new(grid),
            offsets: vec![0.0; grid.channels()],
            reactive_gain: grid.buffer(),
        }
    }

    /// Must come before any gain is applied. Only the first call for a frame does anything.
    pub fn add_bass<T: Sample>(&mut self, frame: &mut Frame<T>) {
        if self.equalizer.has_recursive_part() {
            self.equalizer.apply_recursive(frame);
            self.pending.forget_power();
        }
    }

    /// Gives the frame all that it is owed.
    pub fn settle<T: Sample>(&mut self, grid: &Grid, frame: &mut Frame<T>) {
        self.add_bass(frame);
        self.pending.apply(grid, frame);
    }
}
