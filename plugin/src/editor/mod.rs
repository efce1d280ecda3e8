//! The window: a header, the live picture with its meters, and a panel for each effect.
//!
//! `app` lays out each frame. Every change goes through `edits`, so that the host sees it and it can be undone.

mod app;
mod browser;
mod closing;
mod edits;
mod files;
mod header;
mod jobs;
mod latency;
mod learning;
mod meters;
mod notice;
mod panels;
mod plot;
mod presets;
mod selection;
mod signs;
mod theme;
mod widgets;
mod window;
#[cfg(target_os = "linux")]
mod x11;

pub use window::Window;
