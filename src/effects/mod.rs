//! The built-in effects on frames, one file or folder each.
//!
//! [`SpectralEffects`] passes each frame through a list of [`Step`]s. Most effects are a `Stage`, which turns the
//! frame's power into a gain for each bin. The gains are multiplied together, and the frame is touched once.
//! [`SampleEffect`] is the trait of the effects on samples, which live in `repair` and `loudness`.

mod auto_eq;
mod ballistics;
mod beat;
mod coupling;
mod debleed;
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
mod network_ahead;
mod offset;
mod ramps;
mod routing;
mod sample_effect;
mod spectral;
mod spectrum;
mod stage;
mod step;
mod tame;
mod work;

pub(crate) use auto_eq::auto_eq;
pub(crate) use beat::BeatListener;
pub(crate) use coupling::{Couplings, MOST_MICROPHONES};
pub(crate) use debleed::debleed;
pub(crate) use denoise::{Activity, EncodedFrames};
pub(crate) use dynamics::{compressor, gate};
pub(crate) use eq::DryPhase;
pub use eq::EqResponse;
pub(crate) use grid::Grid;
pub(crate) use handle::SpectralHandle;
pub use learn::{LearnError, ProfileLearner};
pub(crate) use mixer::Mix;
pub(crate) use network_ahead::NetworkAhead;
pub(crate) use sample_effect::SampleStage;
pub use sample_effect::{Readings, SampleContext, SampleEffect};
pub(crate) use spectral::SpectralEffects;
pub use spectrum::Spectrum;
pub(crate) use step::Step;
pub(crate) use tame::tame;
