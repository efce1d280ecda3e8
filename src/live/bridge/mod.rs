//! Carries sound from the input device's clock to the output device's.
//!
//! Nothing here knows a device or reads a clock. Times arrive as arguments, in seconds from any
//! fixed origin, so tests can simulate an hour of drift in moments.

mod cadence;
mod drift;
mod fade;
mod receiver;
mod ring;
mod target;

pub use cadence::Cadence;
#[cfg(test)]
pub use receiver::Dropouts;
pub use receiver::Receiver;
pub use ring::{Bridge, Sender};
