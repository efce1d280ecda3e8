//! Runs the built-in effects between an input device and an output device.
//!
//! A [`Session`] opens the devices, follows the drift between their clocks and reopens them when
//! they fail. [`hosts`] lists what there is to choose from.

mod balance;
mod bridge;
mod calm;
mod capture;
mod description;
mod devices;
mod engine;
mod error;
mod event;
mod meters;
mod options;
mod playback;
mod recorder;
mod session;
mod shared;
mod side;
mod status;
mod supervisor;
#[cfg(test)]
mod tests;
mod watchdog;

pub use description::{DeviceInfo, Direction, StreamFormat, StreamInfo};
pub use devices::{HostInfo, hosts};
pub use error::LiveError;
pub use event::{Event, Muted};
pub use options::SessionOptions;
pub use session::Session;
pub use status::{CallbackTimes, DropoutCounts, Latency, Status};
