//! The VST3: in pedalboard, in Ardour, and in a host of our own that can do what those will not.

#[cfg(target_os = "linux")]
mod ardour;
#[cfg(target_os = "linux")]
mod buses;
#[cfg(target_os = "linux")]
mod callbacks;
#[cfg(target_os = "linux")]
pub mod host;
mod pedalboard;
#[cfg(target_os = "linux")]
mod threads;
#[cfg(target_os = "linux")]
mod transport;
#[cfg(target_os = "linux")]
mod window;
