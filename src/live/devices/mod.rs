//! Sound devices. Only this folder knows cpal and PulseAudio.
//!
//! A `host` lists devices and opens streams, and a `choice` picks among them. The `virtual_mic` follows the rules in
//! `routing`, which know nothing of any server.

mod backend;
mod catalog;
mod choice;
mod cpal_host;
mod cpal_stream;
mod health;
mod heartbeat;
mod host;
mod keeper;
#[cfg(target_os = "linux")]
mod pulse;
#[cfg(target_os = "linux")]
mod realtime_kit;
mod routing;
mod sample;
mod system;
mod virtual_mic;

pub use backend::{Backend, BufferRequest, Callback, Choice};
pub use catalog::{HostInfo, hosts};
pub use host::{JACK, PULSE_AUDIO};
pub use keeper::{Keeper, Keepers};
pub use system::SystemBackend;
#[cfg(test)]
pub use {backend::Endpoint, health::Health};
