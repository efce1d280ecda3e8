//! The built-in effects, and the chain that runs them.

mod ballistics;
mod chain;
mod denoise;
mod dynamics;
mod eq;
mod freeze;
mod gains;
mod grid;
mod handle;
mod learn;
mod math;
mod mixer;
mod offset;
mod rack;
mod ramps;
mod routing;
mod scout;
mod spectrum;
mod stage;
mod tame;

pub use chain::Chain;
pub use eq::EqResponse;
pub use handle::ChainHandle;
pub use learn::{LearnError, ProfileLearner};
pub use scout::Scout;
pub use spectrum::Spectrum;
