//! Runs the built-in effects between an input device and an output device.
//!
//! A [`Session`] opens the devices, follows the drift between their clocks and reopens them when
//! they fail. [`hosts`] lists what there is to choose from.

mod bridge;
mod capture;
mod devices;
mod error;
mod meters;
mod options;
mod playback;
mod recorder;
mod session;
mod side;
mod status;
mod supervisor;
#[cfg(test)]
mod tests;
mod watchdog;

pub use devices::{DeviceInfo, Direction, HostInfo, StreamFormat, hosts};
pub use error::LiveError;
pub use options::SessionOptions;
pub use session::{Event, Session};
pub use status::{CallbackTimes, DropoutCounts, Latency, Status, StreamInfo};
