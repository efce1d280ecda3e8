//! Runs the built-in effects between an input device and an output device.
//!
//! A [`Session`] opens the devices, follows the drift between their clocks and reopens them when
//! they fail. [`hosts`] lists what there is to choose from.
//!
//! The input's callback (`capture`) runs the engine and sends its sound over the `bridge` to the output's
//! (`playback`). The `supervisor` opens and watches both on a thread of its own, through `devices`.

mod balance;
mod bridge;
mod capture;
mod description;
mod devices;
mod engine_control;
mod error;
mod event;
mod halving;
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
