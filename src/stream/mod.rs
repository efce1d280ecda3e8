//! The real-time path: blocks to frames, frames through an effect, and frames back to blocks.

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

pub use analyzer::Analyzer;
pub(crate) use clip::without_latency;
pub use config::{Seams, StreamConfig, SynthesisWindow};
pub use effect::Effect;
pub use frame::Frame;
pub use mailbox::{MailboxReceiver, MailboxSender, mailbox};
pub use peak::Peak;
pub use processor::Processor;
pub use solver::{FrameMismatch, Solver};
