//! The built-in effects, and the chain that runs them.

mod ballistics;
mod bare;
mod beat;
mod chain;
mod denoise;
mod dynamics;
mod eq;
mod freeze;
mod gain_step;
mod gains;
mod grid;
mod handle;
mod learn;
pub(crate) mod math;
mod mixer;
mod offset;
mod ramps;
mod routing;
mod sample_effect;
mod scout;
mod spectrum;
mod stage;
mod step;
mod tame;

pub use chain::Chain;
pub(crate) use denoise::Cue;
pub use eq::EqResponse;
pub use handle::ChainHandle;
pub use learn::{LearnError, ProfileLearner};
pub(crate) use mixer::Mix;
pub use sample_effect::{Readings, SampleContext, SampleEffect};
pub use scout::Scout;
pub use spectrum::Spectrum;
