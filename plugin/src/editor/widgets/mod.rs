//! The controls, each drawn in a rectangle that its caller chooses.

mod buttons;
mod knob;
mod pointer;

pub use buttons::{button, dropdown, idle_button, menu, options, power, toggle};
pub use knob::knob;
pub use pointer::{dragged_point, turn_with_wheel, wheel_notches};
