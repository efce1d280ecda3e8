//! A CLAP host, test signals, and the whereabouts of what was built.

mod callbacks;
mod host;
pub mod paths;
pub mod python;
#[cfg(target_os = "linux")]
pub mod screen;
pub mod signal;
#[cfg(target_os = "linux")]
pub mod window;

pub use host::{Change, Host, Layout, parameter_id};
