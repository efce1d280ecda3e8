//! The built-in effects, and the chain that runs them.

mod ballistics;
mod chain;
mod denoise;
mod dynamics;
mod eq;
mod freeze;
mod grid;
mod handle;
mod learn;
mod math;
mod mixer;
mod rack;
mod ramps;
mod spectrum;
mod stage;
mod tame;

pub use chain::Chain;
pub use handle::ChainHandle;
pub use learn::{LearnError, ProfileLearner};
pub use spectrum::Spectrum;
