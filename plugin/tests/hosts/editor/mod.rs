//! The editor, embedded in a window on a virtual screen and worked with xdotool.

mod basics;
mod hidden;
mod history;
mod jobs;
mod picture;
mod truth;
mod user;
