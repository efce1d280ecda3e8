//! PulseAudio, and PipeWire through its PulseAudio server.
//!
//! cpal's host for these lets the server move a stream to another device, remixes an interface's
//! channels as if they were loudspeakers, and stalls on short blocks. So the streams are run here,
//! on the protocol crate that cpal uses too.

mod address;
mod connection;
mod encoding;
mod entries;
mod host;
mod listeners;
mod listing;
pub mod microphone;
mod mixer;
mod modules;
mod pipe;
mod pipe_stream;
mod pump;
mod snapshot;
mod stream;

pub use host::PulseHost;
pub use listeners::Listeners;
pub use snapshot::snapshot;
