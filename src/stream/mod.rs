//! The real-time path: blocks to frames, frames through an effect, and frames back to blocks.
//!
//! A [`Processor`] joins an [`Analyzer`], an [`Effect`] and a [`Solver`]. The solver is plain overlap-add with a
//! matched pair of windows, and otherwise the banded least squares of docs/transform.md.

mod analyzer;
mod clip;
mod config;
mod effect;
mod factors;
mod frame;
mod least_squares;
mod mailbox;
mod overlap_add;
mod peak;
mod processor;
mod solver;
pub mod workload;

pub use analyzer::Analyzer;
pub(crate) use clip::without_latency;
pub use config::{Seams, StreamConfig, SynthesisWindow};
pub use effect::{Effect, NewestHop};
pub use frame::Frame;
pub use mailbox::{MailboxReceiver, MailboxSender, mailbox};
pub use peak::Peak;
pub use processor::Processor;
pub use solver::{FrameMismatch, Solver};
